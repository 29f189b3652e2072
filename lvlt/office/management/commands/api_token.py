from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.core.management import BaseCommand, CommandError

from lvlt.formats.values.parsing import parse_name
from lvlt.office.desk import api_tokens
from lvlt.office.desk.api_tokens import MOST_DAYS, NAME_CHARACTERS, USUAL_DAYS
from lvlt.office.models import ApiToken
from lvlt.office.refusals import Refused


class Command(BaseCommand):
    help = "Make a token for the API and print it, or list or revoke a user's tokens."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", help="whose role the token gets")
        parser.add_argument("--name", default="Command line", help="what the token is for")
        parser.add_argument("--days", type=int, default=USUAL_DAYS, help=f"default: {USUAL_DAYS}")
        instead = parser.add_mutually_exclusive_group()
        instead.add_argument("--write", action="store_true", help="let it import cell lists too")
        instead.add_argument("--list", action="store_true", help="list the tokens in force")
        instead.add_argument("--revoke", type=int, metavar="NUMBER", help="as --list gives it")

    def handle(self, *args: Any, **options: Any) -> None:
        if (user := User.objects.filter(username=options["user"]).first()) is None:
            raise CommandError(f"There is no user {options['user']!r}.")
        tokens, number = ApiToken.objects.in_force().filter(user=user), options["revoke"]
        if options["list"]:
            for token in tokens:
                rights = "write" if token.may_write else "read"
                self.stdout.write(f"{token.pk}\t{rights}\t{token.valid_until}\t{token.name}")
        elif number is None:
            self.stdout.write(_issue(user, options))
        elif found := tokens.filter(pk=number).first():
            api_tokens.revoke(found)
        else:
            raise CommandError(f"{user} has no token {number} in force. See --list.")


def _issue(user: User, options: dict[str, Any]) -> str:
    name = parse_name(options["name"])
    if not 1 <= len(name) <= NAME_CHARACTERS:
        raise CommandError(f"--name must have 1 to {NAME_CHARACTERS} characters.")
    if not 1 <= options["days"] <= MOST_DAYS:
        raise CommandError(f"--days must be between 1 and {MOST_DAYS}.")
    try:
        return api_tokens.issue(user, name, options["days"], options["write"])
    except Refused as refusal:
        raise CommandError(str(refusal)) from refusal

from typing import Any

from django.core.management import BaseCommand, CommandError

from lvlt.office.inbox.trial import try_the_mail
from lvlt.office.models import Office

VERDICTS = {True: "works", False: "FAILS", None: "not set up"}


class Command(BaseCommand):
    help = "Try both mail servers, and name what is wrong. Nothing is sent or stored."

    def handle(self, *args: Any, **options: Any) -> None:
        Office.current()
        findings = try_the_mail()
        for found in findings:
            self.stdout.write(f"{found.part} {VERDICTS[found.ok]}: {found.words}")
            if found.detail:
                self.stdout.write(f"    {found.detail}")
        if failed := [found.part for found in findings if found.ok is False]:
            raise CommandError(f"The mail does not work: {', '.join(failed)}")

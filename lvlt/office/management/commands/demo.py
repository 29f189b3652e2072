from typing import Any

import time_machine
from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import BaseCommand, CommandError
from django.db import transaction

from lvlt.audit.models import Entry
from lvlt.office.accounts.access import give_role, let_back_in, new_password
from lvlt.office.demo import player
from lvlt.office.models import Administration, Office, Profile
from lvlt.office.operations.database import migrate
from lvlt.office.roles import Role

CAST = {
    "officer": ("Demo", "Officer", Role.OFFICER),
    "approver": ("Demo", "Approver", Role.APPROVER),
    "viewer": ("Demo", "Viewer", Role.VIEWER),
}


class Command(BaseCommand):
    help = "Fill an empty database with invented records, made by the real workflows."

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        if (
            User.objects.exists()
            or Entry.objects.exclude(about__startswith="office.").exclude(about="").exists()
        ):
            raise CommandError("The database is not empty. The demo only fills an empty one.")
        if not Office.objects.exists():
            settings.LVLT_PARTY = settings.LVLT_PARTY or "LVA"
        # Invented letters must never leave, whatever servers are set.
        settings.LVLT_SMTP, settings.LVLT_IMAP_URL = None, ""
        password = new_password()
        with transaction.atomic():
            with time_machine.travel(player.morning(player.FIRST_DAY)):
                cast = set_up_office(password)
            player.play(cast)
        self.stdout.write(login_line(password))


def login_line(password: str) -> str:
    return f"Log in as {', '.join(CAST)} or admin. Password: {password}"


def renew_logins() -> str:
    """Only hashes are stored, so a demo that starts again needs a new password to print."""
    password = new_password()
    for user in User.objects.filter(username__in=[*CAST, "admin"]):
        let_back_in(user, password)
    return login_line(password)


def set_up_office(password: str) -> player.Cast:
    office = Office.current()
    office.number_pattern = "4.1-2/{year}/{n}"
    office.save()
    for administration in Administration.objects.all():
        administration.email = f"spectrum@{administration.party.lower()}.example.org"
        administration.save()
    User.objects.create_superuser("admin", "admin@example.org", password)
    users = {}
    for username, (first_name, last_name, role) in CAST.items():
        users[username] = User.objects.create_user(
            username,
            f"{username}@example.org",
            password,
            first_name=first_name,
            last_name=last_name,
        )
        give_role(users[username], role)
    Profile.objects.create(user=users["approver"], post="Head of Spectrum Planning")
    return player.Cast(users["officer"], users["approver"])

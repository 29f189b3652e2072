from typing import Any

from django.core.management import BaseCommand, CommandError

from lvlt.office.workflow.sweep import sweep


class Command(BaseCommand):
    help = "Do everything that is due: read the mailbox, remind, deem, warn and send."

    def handle(self, *args: Any, **options: Any) -> None:
        if failed := sweep():
            raise CommandError(f"The sweep went on past failures in: {', '.join(failed)}")
        self.stdout.write("Everything that was due is done.")

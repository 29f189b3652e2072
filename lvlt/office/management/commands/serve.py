import io
import os
import socket
import sys
from contextlib import redirect_stdout
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import connection
from django_q.tasks import async_task

from lvlt import environment
from lvlt.audit import trail
from lvlt.office.accounts.access import new_password
from lvlt.office.management.commands import demo
from lvlt.office.models import Office
from lvlt.office.models.parties import Country, WrongParty
from lvlt.office.operations import database, processes
from lvlt.office.workflow.sweep import sweep


class Command(BaseCommand):
    help = "Migrate the database, then run the web server and the worker until Ctrl-C."

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        # lvlt.cli must recognise --demo before the settings are read.
        return super().create_parser(prog_name, subcommand, allow_abbrev=False, **kwargs)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000")
        parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
        choice = parser.add_mutually_exclusive_group()
        choice.add_argument("--only", choices=["web", "worker"], help="run one of the two")
        choice.add_argument(
            "--demo",
            action="store_true",
            help="serve invented records from the demo's own directory, with no mail server",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        only = options["only"]
        if not 0 <= options["port"] <= 65535:
            raise CommandError("--port must be between 0 and 65535.")
        if options["demo"] and not settings.LVLT_DATA_DIR.name.startswith("demo-"):
            raise CommandError(f"Start the demo with `{environment.COMMAND} serve --demo`.")
        require_pango()
        listener = None if only == "worker" else processes.listen(options["host"], options["port"])
        if not settings.LVLT_PARTY and not database.stored_party():
            settings.LVLT_PARTY = ask_for_party()
        database.migrate()
        login = self.fill_demo() if options["demo"] else ""
        lines = [f"lvlt is running for {Office.current().get_party_display()}"]
        if listener:
            if not os.environ.get("LVLT_URL"):
                settings.LVLT_URL = address_of(listener)
            lines[0] += f" at {settings.LVLT_URL}/"
            lines.append(login or first_login(may_print_password=not only))
        lines += [f"Database: {database.location()}", "Stop with Ctrl-C."]

        running = [processes.start_web_server(listener)] if listener else []
        if only != "web":
            async_task(sweep)  # the schedule would first run it half a minute from now
            running.append(processes.start_worker())
        connection.close()
        processes.supervise(running, lambda: self.say(*filter(None, lines)))

    def say(self, *lines: str) -> None:
        self.stdout.write("\n".join(lines))
        self.stdout.flush()

    def fill_demo(self) -> str:
        if User.objects.exists():
            return demo.renew_logins()
        self.say("Filling the demo by playing its records through the workflows…")
        call_command("demo", stdout=(printed := io.StringIO()))
        return printed.getvalue().strip()


def require_pango() -> None:
    try:
        with redirect_stdout(io.StringIO()):  # WeasyPrint prints advice of its own
            import weasyprint  # noqa: F401
    except OSError as error:
        raise CommandError(
            "Letters need Pango and the DejaVu fonts. On Debian or Ubuntu, install them with:\n"
            "    sudo apt-get install "
            "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core"
        ) from error


def ask_for_party() -> str:
    while sys.stdin and sys.stdin.isatty():
        try:
            answer = input("Whose office is this? It cannot be changed later. Type LVA or LTU: ")
        except (EOFError, KeyboardInterrupt):
            break
        if (party := answer.strip().upper()) in Country.values:
            return party
    start = "lvlt serve" if environment.INSTALLED else "make run"
    raise WrongParty(
        "At the first start, say whose office this is:\n"
        f"    LVLT_PARTY=LVA {start}    (Latvia)\n"
        f"    LVLT_PARTY=LTU {start}    (Lithuania)"
    )


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def first_login(*, may_print_password: bool) -> str:
    """What a service prints ends up in a log, where no password belongs."""
    with trail.writing():
        if User.objects.exists():
            return ""
        if not may_print_password:
            return f"There is no user yet. Run `{environment.COMMAND} createsuperuser`."
        User.objects.create_superuser("admin", "", password := new_password())
    return f"Log in as admin. Password: {password}\nIt is shown only this once."

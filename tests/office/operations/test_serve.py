import os
import pty
import signal
import socket
import stat

import pytest

from tests.fixtures.installation import living_processes, wait_until
from tests.fixtures.pdf import without_typesetting


def wait_until_gone(groups):
    def gone():
        return not [process for process in living_processes() if process[2] in groups]

    wait_until(gone, "every process to end", seconds=30)


def groups_of(server):
    return [server.group_of("gunicorn"), server.group_of("qcluster")]


def test_the_first_start_asks_for_the_party_and_prints_a_login_once(install):
    office = install(LVLT_PARTY="")
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"Estonia\nltu\n")
    server = office.serve(stdin=terminal)
    assert "running for Lithuania" in server.output
    visitor = server.visitor().log_in("admin", server.password)
    assert visitor.get("/static/lvlt/theme.css").status == 200
    for name in ("secret_key", "lvlt.sqlite3"):
        assert stat.S_IMODE((office.data_dir / name).stat().st_mode) == 0o600
    groups = groups_of(server)
    assert server.stop(signal.SIGINT) == 0
    wait_until_gone(groups)
    assert "Traceback" not in server.output

    again = office.serve()
    assert "Password" not in again.output
    again.visitor().log_in("admin", server.password)
    assert again.stop(signal.SIGTERM) == 0

    office.variables["LVLT_PARTY"] = "LVA"
    for command in (["serve", "--port=0"], ["sweep"], ["migrate"]):
        assert "belongs to LTU, but LVLT_PARTY is LVA" in office.refusal(*command)
    os.close(keyboard)
    os.close(terminal)


def test_without_a_terminal_the_first_start_names_the_command(install):
    assert "LVLT_PARTY=LTU make run" in install(LVLT_PARTY="").refusal("serve", "--port=0")


def test_a_busy_port_is_refused(install):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in install().refusal("serve", "--port", port)


@pytest.mark.parametrize(("word", "name"), [("gunicorn", "web server"), ("qcluster", "worker")])
def test_when_one_process_dies_the_other_stops(install, migrated, word, name):
    server = migrated(install()).serve()
    groups = groups_of(server)
    os.killpg(server.group_of(word), signal.SIGKILL)
    assert server.process.wait(60) == 1
    assert f"The {name} stopped" in server.output
    wait_until_gone(groups)


def test_nothing_outlives_a_killed_serve(install, migrated):
    server = migrated(install()).serve()
    groups = groups_of(server)
    server.stop(signal.SIGKILL)
    wait_until_gone(groups)


def test_the_demo_keeps_away_from_the_office_and_starts_twice(install, smtp):
    office = install(EMAIL_URL=smtp.url, LVLT_URL="https://lvlt.example.org")
    office.variables["DATABASE_URL"] = f"sqlite:///{office.folder}/office.sqlite3"
    office.first = without_typesetting  # the same letters are typeset for the fixture `played`
    first = office.serve("--demo")
    first.visitor().log_in("approver", first.password)
    first.stop()
    second = office.serve("--demo")
    second.visitor().log_in("officer", second.password)
    assert second.password != first.password
    assert {path.name for path in office.folder.iterdir() if path.suffix != ".log"} == {"demo-lva"}
    assert smtp.envelopes == []

"""Every example of docs/api.md, run by a shell and the real curl against a real server."""

import json
import os
import re
import shutil
import subprocess

from lvlt.formats.cells.export import cells_csv
from tests.api.test_permissions import operations
from tests.fixtures.installation import PATIENCE_SECONDS, wait_until
from tests.fixtures.services import program
from tests.radio.network import network
from tests.shared import ROOT

MANUAL = (ROOT / "docs" / "api.md").read_text()
SET_UP = """
    import sys
    from django.core.management import call_command
    from lvlt.office.accounts.access import give_role
    from tests.fixtures.cases import received_case

    give_role(User.objects.create_user("licensing"), "Officer")
    received_case()
    call_command("check", verbosity=0)
    result = sorted({"ninja", "pydantic"} & set(sys.modules))
"""


def holds(actual, shown):
    """The manual leaves keys and later items out."""
    if isinstance(shown, dict):
        return all(key in actual and holds(actual[key], part) for key, part in shown.items())
    if isinstance(shown, list):
        return len(actual) >= len(shown) and all(map(holds, actual, shown))
    return actual == shown or (isinstance(shown, str) and shown.endswith("…"))


def test_the_examples(install, migrated):
    program("curl", "curl")
    office = migrated(install(LVLT_WEB_PROCESSES="1", LVLT_WORKER_PROCESSES="1"))
    assert office.python(SET_UP) == [], "Commands must start without these"
    [token] = office.run("api_token", "licensing", "--write").splitlines()
    (office.folder / "cells.csv").write_bytes(cells_csv(network(201)))
    variables = {"API": f"{office.serve().url}/api/v1", "TOKEN": token, "PATH": os.environ["PATH"]}

    def run(example):
        return subprocess.run(
            [shutil.which("sh"), "-ec", example],
            env=variables,
            cwd=office.folder,
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
            check=True,
        ).stdout

    examples = re.findall(r"```sh\n(curl .*?)```\n+```json\n(.*?)```", MANUAL, re.DOTALL)
    assert len(examples) == len(re.findall("^curl ", MANUAL, re.MULTILINE)) > 5
    for example, shown in examples:
        if '"imported"' in shown:  # the one that polls
            wait_until(lambda example=example: '"importing"' not in run(example), "the worker")
        answer = run(example)
        assert holds(json.loads(answer), json.loads(shown)), f"{example}{answer[:2000]}"

    # Only the real server makes requests in its own way. Java's clients name a charset like this.
    for charset in ("ISO-8859-1", "hex"):
        headers = f'-H "Authorization: Bearer $TOKEN" -H "Content-Type: a/b; charset={charset}"'
        answer = json.loads(run(f'curl -sS {headers} "$API/cells?%C4%80=1"'))
        assert answer["errors"][0]["field"] == "Ā"


def test_every_operation_is_in_the_manual():
    for method, path in operations().values():
        assert f"`{method.upper()} {path.removeprefix('/api/v1')}`" in MANUAL

"""Keeps this release's demo for later ones to open. Run with `python -m tests.releases.keep`."""

import lzma
import secrets
import sqlite3
import tempfile
import tomllib
from contextlib import closing
from pathlib import Path

from tests.fixtures.installation import Installation
from tests.shared import ROOT

FOLDER = Path(__file__).parent
SUFFIX = ".sqlite3.xz"
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
THIS_RELEASE = FOLDER / f"{VERSION}{SUFFIX}"
# Queued tasks are signed with the key. No password matches a hash that begins with "!".
WITHOUT_SECRETS = """
    UPDATE auth_user SET password = '!';
    DELETE FROM django_q_ormq;
    PRAGMA journal_mode = DELETE;
    VACUUM;
"""


def keep(target):
    with tempfile.TemporaryDirectory() as folder:
        office = Installation(folder, LVLT_SECRET_KEY=secrets.token_urlsafe(50))
        office.run("demo")
        office.run("verify_audit")
        path = office.data_dir / "lvlt.sqlite3"
        with closing(sqlite3.connect(path)) as database:
            database.executescript(WITHOUT_SECRETS)
        target.write_bytes(lzma.compress(path.read_bytes()))


if __name__ == "__main__":
    keep(THIS_RELEASE)
    print(f"Wrote {THIS_RELEASE.relative_to(ROOT)}, {THIS_RELEASE.stat().st_size:,} bytes.")

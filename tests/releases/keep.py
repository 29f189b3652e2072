"""Keeps this release's demo, and its list of names. Run with `python -m tests.releases.keep`."""

import json
import lzma
import os
import secrets
import sqlite3
import tempfile
import tomllib
from contextlib import closing
from importlib import import_module
from pathlib import Path

import django

from tests.fixtures.installation import Installation
from tests.shared import ROOT

FOLDER = Path(__file__).parent
SUFFIX = ".sqlite3.xz"
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
THIS_RELEASE = FOLDER / f"{VERSION}{SUFFIX}"
THIS_SURFACE = FOLDER / f"{VERSION}.surface.json"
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


def keep_surface(target):
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    target.write_text(json.dumps(import_module("tests.releases.surface").today()) + "\n")


if __name__ == "__main__":
    keep(THIS_RELEASE)
    keep_surface(THIS_SURFACE)
    for path in (THIS_RELEASE, THIS_SURFACE):
        print(f"Wrote {path.relative_to(ROOT)}, {path.stat().st_size:,} bytes.")

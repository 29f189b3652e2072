"""Both ways of installing give an `lvlt` command that needs nothing from the checkout.

Apart from `make test`, because it downloads every dependency into a new environment.
"""

import re
import subprocess
import sys
import venv

import pytest

from tests.fixtures.installation import Installation
from tests.shared import DATA, ROOT

SHIPPED = ["lvlt", "coordination", "interference", "notifications", "templates", "static"]


def built_wheel(folder):
    """By way of a source distribution, which must therefore be whole too."""
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", folder, ROOT], check=True
    )
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module", params=["wheel", "git"])
def environment(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    source = built_wheel(folder) if request.param == "wheel" else f"git+{ROOT.as_uri()}"
    venv.create(folder / "venv", with_pip=True)
    pinned = ["--constraint", ROOT / "requirements.txt"]
    subprocess.run([folder / "venv/bin/pip", "install", "--quiet", *pinned, source], check=True)
    return folder / "venv"


@pytest.fixture
def installed(environment, tmp_path):
    defaults = {"HOME": str(tmp_path), "LVLT_DATA_DIR": "", "LVLT_DEMO_DIR": "", "LVLT_PARTY": ""}
    with Installation(tmp_path, [environment / "bin/lvlt"], **defaults) as installation:
        yield installation


def test_every_file_is_shipped_and_every_translation_is_compiled(environment):
    [packages] = environment.glob("lib/python*/site-packages")
    tracked = subprocess.check_output(["git", "ls-files", *SHIPPED], cwd=ROOT, text=True).split()
    places = [
        packages / ("lvlt" if name.startswith(("templates/", "static/")) else "") / name
        for name in tracked
    ]
    places += [place.with_suffix(".mo") for place in places if place.suffix == ".po"]
    assert [place for place in places if not place.is_file()] == []


def test_the_demo_is_served(installed):
    server = installed.serve("--demo")
    visitor = server.visitor().log_in("admin", server.password)
    home = visitor.get("/admin/").text
    links = set(re.findall(r'(?:href|src)="(/(?:admin|static)/[^"?#]*)', home))
    assert {"/static/lvlt/theme.css", "/admin/auth/user/"} <= links
    statuses = {link: visitor.get(link).status for link in links | {"/static/leaflet/leaflet.js"}}
    assert statuses == dict.fromkeys(statuses, 200)
    assert server.stop() == 0
    assert (installed.folder / ".local/share/lvlt/demo-lva/lvlt.sqlite3").is_file()


def test_cells_are_assessed_with_no_data_directory(installed):
    assert "border_dbuvm" in installed.run("assess", DATA / "cells.csv")
    assert not (installed.folder / ".local").exists()

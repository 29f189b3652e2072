"""The catalogues hold every text of today's source, translated and compiled."""

import re
import shutil
import subprocess
import sys

import polib
import pytest

from tests.fixtures.services import program
from tests.shared import ROOT

LANGUAGES = ["lv", "lt"]
SOURCES = ["lvlt", "coordination", "interference", "notifications", "templates"]
PLACEHOLDER = re.compile(r"%\(\w+\)[-.\d]*[a-z]|%[sd%]|\{[\w:.!]*\}|</?\w[^>]*>")


def catalogue(language, root=ROOT):
    return root / "lvlt" / "locale" / language / "LC_MESSAGES" / "django.po"


def texts(entries):
    return {
        (entry.msgctxt, entry.msgid, entry.msgid_plural): (
            [form for _, form in sorted(entry.msgstr_plural.items())] or [entry.msgstr]
        )
        for entry in entries
    }


def test_every_text_of_the_source_is_in_the_catalogues(tmp_path):
    program("xgettext", "gettext")
    for name in SOURCES:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    catalogue("lv", tmp_path).unlink()
    script = (
        "from django.conf import settings; settings.configure(LOCALE_PATHS=['lvlt/locale']);"
        "from django.core.management import call_command; import django; django.setup();"
        "call_command('makemessages', locale=['lv'])"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    in_the_source = texts(polib.pofile(catalogue("lv", tmp_path))).keys()
    for language in LANGUAGES:
        differing = in_the_source ^ texts(polib.pofile(catalogue(language))).keys()
        assert differing == set(), "Run `make messages`, and translate what is new."


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_text_is_translated(language):
    entries = polib.pofile(catalogue(language))
    assert len(entries) > 0
    assert [entry.msgid for entry in entries if not entry.translated()] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_translations_keep_their_placeholders_and_markup(language):
    assert [
        form
        for (_, singular, plural), forms in texts(polib.pofile(catalogue(language))).items()
        for form in forms
        if sorted(PLACEHOLDER.findall(form)) != sorted(PLACEHOLDER.findall(plural or singular))
    ] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_compiled_catalogue_is_current(language):
    source = catalogue(language)
    compiled = polib.mofile(source.with_suffix(".mo"))
    assert texts(compiled) == texts(polib.pofile(source)), "Run `make messages`."

"""A program written against a release keeps working. Each release leaves a `*.surface.json`."""

import ast
import json
from enum import EnumType
from importlib import import_module
from pydoc import locate

import pytest
from django.template.loader import get_template
from django_q.models import Schedule

from lvlt.office.workflow import sweep
from lvlt.released import MOVED, TEMPLATES
from tests.releases.keep import FOLDER, THIS_SURFACE
from tests.releases.surface import flags, parameters_of, routes
from tests.shared import ROOT


@pytest.fixture(
    params=sorted({*FOLDER.glob("*.surface.json"), THIS_SURFACE}), ids=lambda path: path.name
)
def surface(request):
    return json.loads(request.param.read_text())


def found_at(path):
    module, _, name = path.partition(":")
    return getattr(import_module(module), name)


def breaks(thing, then):
    """What would fail in a call that was right for the arguments of the release."""
    if isinstance(thing, EnumType):  # its arguments are Python's, and differ between versions
        return []
    now = parameters_of(thing)
    places = [name for name, p in now.items() if p.kind is not p.KEYWORD_ONLY]
    positional = [name for name, kind, _ in then if kind != "KEYWORD_ONLY"]
    was_required = {name for name, _, required in then if required}
    return [
        *(f"{name} is gone" for name, *_ in then if name not in now),
        *(f"{name} has moved" for i, name in enumerate(positional) if places[i : i + 1] != [name]),
        *(
            f"{n} is required"
            for n, p in now.items()
            if p.default is p.empty and n not in was_required
        ),
    ]


def test_every_name_takes_the_arguments_that_it_took(surface):
    broken = {path: breaks(found_at(path), then) for path, then in surface["names"].items()}
    assert {path: faults for path, faults in broken.items() if faults} == {}


def test_an_argument_that_is_lost_moved_or_newly_required_is_noticed():
    then = [["a", "POSITIONAL_OR_KEYWORD", True], ["b", "KEYWORD_ONLY", False]]
    assert breaks(lambda c, a: None, then) == ["b is gone", "a has moved", "c is required"]


def test_every_route_is_there(surface):
    assert set(surface["routes"]) - set(routes()) == set()


def test_every_flag_is_there(surface):
    assert set(surface["flags"]) - set(flags()) == set()


def defined_in(module):
    things = vars(import_module(module)).items()
    own = [name for name, thing in things if getattr(thing, "__module__", "") == module]
    return [name for name in own if not name.startswith("_")]


def test_an_old_path_gives_the_same_object_as_the_new_one():
    for old, new in MOVED.items():
        module, _, name = old.partition(":")
        names = defined_in(new) if name == "*" else [name]
        if name:
            assert all(found_at(f"{module}:{n}") is found_at(f"{new}:{n}") for n in names), old
        elif new:
            assert import_module(old) is import_module(new)
    for old, new in TEMPLATES.items():
        assert get_template(old).origin.name == get_template(new).origin.name


def test_the_task_that_a_released_database_schedules_is_found(db):
    sweep.schedule()
    assert Schedule.objects.get().func == "lvlt.office.sweep.sweep"
    assert locate(Schedule.objects.get().func) is sweep.sweep


def imports_in(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module
            for alias in node.names:
                yield from (f"{node.module}.{alias.name}", f"{node.module}:{alias.name}")
                is_module = (
                    (ROOT / node.module.replace(".", "/") / alias.name).with_suffix(".py").exists()
                )
                yield None if is_module else f"{node.module}:*"


def test_nothing_in_the_project_imports_by_an_old_path():
    folders = ("lvlt", "coordination", "interference", "notifications", "tests")
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    assert [
        (str(path.relative_to(ROOT)), name)
        for path in sources
        if "migrations" not in path.parts
        for name in imports_in(path)
        if name in MOVED
    ] == []

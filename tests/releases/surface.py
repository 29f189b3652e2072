"""What a program can be written against today: names with their arguments, routes and flags."""

import inspect
import re
from contextlib import suppress
from importlib import import_module

from django.core.management import get_commands, load_command_class
from django.urls import get_resolver

from lvlt.office.workflow.runner import Step
from tests.shared import ROOT

PACKAGES = ("lvlt", "coordination", "interference", "notifications")
VARIABLE = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def parameters_of(thing):
    with suppress(ValueError):  # a class that has no arguments of its own
        signature = inspect.signature(thing.work if isinstance(thing, Step) else thing)
        return {name: p for name, p in signature.parameters.items() if p.kind not in VARIABLE}
    return {}


def names():
    paths = sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    modules = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths]
    found = {}
    for module in modules:
        if ".migrations." in module or module.endswith(("__main__", ".wsgi")):
            continue
        module = module.removesuffix(".__init__")
        for name, thing in vars(import_module(module)).items():
            source = thing.work if type(thing) is Step else thing
            if (
                name[0] != "_"
                and callable(source)
                and inspect.getmodule(source) is import_module(module)
            ):
                found[f"{module}:{name}"] = [
                    [p.name, p.kind.name, p.default is p.empty]
                    for p in parameters_of(thing).values()
                ]
    return found


def routes(patterns=None, prefix=""):
    for pattern in get_resolver("lvlt.api_urls").url_patterns if patterns is None else patterns:
        route = f"{prefix}{pattern.pattern}"
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns, route)
        else:
            yield re.sub(r"<[^>]*>", "<>", route)


def flags():
    for name, app in get_commands().items():
        if app.startswith(PACKAGES):
            parser = load_command_class(app, name).create_parser("lvlt", name)
            yield from (f"{name} {flag}" for flag in parser._option_string_actions)


def today():
    return {"names": names(), "routes": sorted(set(routes())), "flags": sorted(flags())}

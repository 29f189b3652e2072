"""Keeps every import path of earlier releases working. Only released migrations may rely on it.

`MOVED` is the whole table. A key without a colon is a module, and one with a colon a name in it.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

MOVED = {
    "coordination.cases.their_cells": "coordination.register.their_cells",
    "coordination.cases.clock:Answer": "lvlt.arrangement.acts",
    "coordination.cases.clock:begin_round": "coordination.cases.acts",
    "coordination.cases.clock:refuse_before": "coordination.cases.acts",
    "coordination.cases.clock:set_receipt": "coordination.cases.superseded",
    "coordination.cases.clock:decide": "coordination.cases.superseded",
    "coordination.cases.clock:withdraw_cells": "coordination.cases.superseded",
    "coordination.cases.clock:cancel_unsent": "coordination.cases.superseded",
    "coordination.cases.incoming:correct_receipt": "coordination.cases.corrections",
    "coordination.cases.outgoing:strike_reply": "coordination.cases.corrections",
    "coordination.admin.case_forms:StrikingForm": "coordination.admin.act_forms",
    "coordination.admin.case_forms:CorrectionForm": "coordination.admin.act_forms",
    "coordination.register.assessing:ROUNDING_DB": "coordination.register.covering",
}


def _names_that_left() -> dict[str, dict[str, str]]:
    """By the module that has the rest of their old one today."""
    names: dict[str, dict[str, str]] = {}
    for old, new in MOVED.items():
        module, colon, name = old.partition(":")
        if colon:
            names.setdefault(MOVED.get(module, module), {})[name] = new
    return names


_LEFT = _names_that_left()


class _Alias(Loader):
    """Puts today's module under the old name."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


class _Completing(Loader):
    """Loads a module as usual, and lets it answer for the names that have left it."""

    def __init__(self, loader: Any) -> None:
        self.loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self.loader, name)

    def exec_module(self, module: ModuleType) -> None:
        def find(name: str) -> Any:
            if name not in _LEFT[module.__name__]:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return getattr(import_module(_LEFT[module.__name__][name]), name)

        vars(module)["__getattr__"] = find
        self.loader.exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, _Alias())
        if name in _LEFT and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _Completing(spec.loader)
            return spec
        return None


def install() -> None:
    sys.meta_path.insert(0, _Finder())

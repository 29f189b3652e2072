"""Keeps every import path of earlier releases working. Only released migrations may rely on it.

In `MOVED`, a key is an old module, `module:name` a name that has left it, and `module:*` the names
of a module that has become a package. The value is today's module, or nothing for a bare folder.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from types import ModuleType
from typing import Any

MOVED = {
    "coordination.admin.case_forms:CorrectionForm": "coordination.admin.act_forms",
    "coordination.admin.case_forms:StrikingForm": "coordination.admin.act_forms",
    "coordination.atlas": "coordination.register.atlas",
    "coordination.cases": "",
    "coordination.cases.clock": "coordination.steps.clock",
    "coordination.cases.clock:Answer": "lvlt.arrangement.acts",
    "coordination.cases.clock:begin_round": "coordination.steps.acts",
    "coordination.cases.clock:cancel_unsent": "coordination.steps.superseded",
    "coordination.cases.clock:decide": "coordination.steps.superseded",
    "coordination.cases.clock:refuse_before": "coordination.steps.acts",
    "coordination.cases.clock:set_receipt": "coordination.steps.superseded",
    "coordination.cases.clock:withdraw_cells": "coordination.steps.superseded",
    "coordination.cases.following": "coordination.steps.following",
    "coordination.cases.from_mail": "coordination.desk.mail",
    "coordination.cases.incoming": "coordination.steps.incoming",
    "coordination.cases.incoming:correct_receipt": "coordination.steps.corrections",
    "coordination.cases.letters": "coordination.letters",
    "coordination.cases.outgoing": "coordination.steps.outgoing",
    "coordination.cases.outgoing:strike_reply": "coordination.steps.corrections",
    "coordination.cases.overview": "coordination.desk.home",
    "coordination.cases.proposals": "coordination.register.proposals",
    "coordination.cases.reading": "coordination.register.reading",
    "coordination.cases.their_cells": "coordination.register.their_cells",
    "coordination.demo:*": "coordination.demo.stories",
    "coordination.demo_network": "coordination.demo.network",
    "coordination.models.cases:FOLLOWS_THE_CELLS": "coordination.steps.superseded",
    "coordination.models.cases:NO_ANSWER_ON_ITS_WAY": "coordination.steps.superseded",
    "coordination.models.cases:RESTING_ON_THE_CLOCK": "coordination.steps.superseded",
    "coordination.models.cases:UNACKNOWLEDGED": "coordination.steps.superseded",
    "coordination.models.cases:WITHOUT_CELLS": "coordination.steps.superseded",
    "coordination.register.assessing:ROUNDING_DB": "coordination.register.covering",
    "coordination.register.first_step": "coordination.desk.home",
    "coordination.register.missing_notices": "coordination.desk.missing_notices",
    "interference.findings": "interference.evidence.findings",
    "interference.leads": "interference.evidence.leads",
    "interference.needs": "interference.models.needs",
    "interference.readings": "",
    "interference.readings.columns": "interference.evidence.columns",
    "interference.readings.files": "interference.evidence.files",
    "interference.readings.keeping": "interference.evidence.keeping",
    "interference.readings.received": "interference.evidence.received",
    "interference.readings.uploads": "interference.evidence.uploads",
    "lvlt.formats.cell_checks": "lvlt.formats.cells.checks",
    "lvlt.formats.cell_export": "lvlt.formats.cells.export",
    "lvlt.formats.cell_rows": "lvlt.formats.cells.rows",
    "lvlt.formats.cell_table": "lvlt.formats.cells.table",
    "lvlt.formats.cells:*": "lvlt.formats.cell_lists",
    "lvlt.formats.coordinates": "lvlt.formats.values.coordinates",
    "lvlt.formats.dates": "lvlt.formats.values.dates",
    "lvlt.formats.decoding": "lvlt.formats.tables.decoding",
    "lvlt.formats.delimited": "lvlt.formats.tables.delimited",
    "lvlt.formats.emission": "lvlt.formats.values.emission",
    "lvlt.formats.headers": "lvlt.formats.tables.headers",
    "lvlt.formats.layout": "lvlt.formats.tables.layout",
    "lvlt.formats.msi": "lvlt.formats.antennas",
    "lvlt.formats.numerals": "lvlt.formats.values.numerals",
    "lvlt.formats.positions": "lvlt.formats.tables.positions",
    "lvlt.formats.ranges": "lvlt.formats.values.ranges",
    "lvlt.formats.rows": "lvlt.formats.tables.rows",
    "lvlt.formats.sheet": "lvlt.formats.tables.sheet",
    "lvlt.formats.spreadsheet": "lvlt.formats.tables.spreadsheet",
    "lvlt.formats.t12:*": "lvlt.formats.t12.writing",
    "lvlt.formats.t12_antenna": "lvlt.formats.t12.antenna",
    "lvlt.formats.t12_keys": "lvlt.formats.t12.keys",
    "lvlt.formats.t12_notice": "lvlt.formats.t12.notice",
    "lvlt.formats.t12_reading": "lvlt.formats.t12.reading",
    "lvlt.formats.t12_remarks": "lvlt.formats.t12.remarks",
    "lvlt.formats.t12_sections": "lvlt.formats.t12.sections",
    "lvlt.formats.table": "lvlt.formats.tables.table",
    "lvlt.formats.values:*": "lvlt.formats.values.parsing",
    "lvlt.formats.vocabulary": "lvlt.formats.tables.vocabulary",
    "lvlt.formats.workbook": "lvlt.formats.tables.workbook",
    "lvlt.formats.worksheet": "lvlt.formats.tables.worksheet",
    "lvlt.office.accounts.forms": "lvlt.office.accounts.admin.forms",
    "lvlt.office.admin": "",
    "lvlt.office.admin.base": "lvlt.office.pages.base",
    "lvlt.office.admin.columns": "lvlt.office.pages.columns",
    "lvlt.office.admin.dossier": "lvlt.office.pages.dossier",
    "lvlt.office.admin.drafts": "lvlt.office.pages.drafts",
    "lvlt.office.admin.exporting": "lvlt.office.pages.exporting",
    "lvlt.office.admin.files": "lvlt.office.pages.downloads",
    "lvlt.office.admin.forms": "lvlt.office.pages.forms",
    "lvlt.office.admin.home": "lvlt.office.desk.admin.home",
    "lvlt.office.admin.inbox": "lvlt.office.inbox.admin.incoming",
    "lvlt.office.admin.inbox_advice": "lvlt.office.inbox.admin.advice",
    "lvlt.office.admin.inbox_forms": "lvlt.office.inbox.admin.forms",
    "lvlt.office.admin.initiative_forms": "lvlt.office.versions.admin.forms",
    "lvlt.office.admin.initiatives": "lvlt.office.versions.admin.initiatives",
    "lvlt.office.admin.mail": "lvlt.office.inbox.admin.messages",
    "lvlt.office.admin.maps": "lvlt.office.pages.maps",
    "lvlt.office.admin.outbox": "lvlt.office.inbox.admin.outgoing",
    "lvlt.office.admin.parties": "lvlt.office.operations.admin.parties",
    "lvlt.office.admin.preferences": "lvlt.office.desk.admin.preferences",
    "lvlt.office.admin.records": "lvlt.office.pages.records",
    "lvlt.office.admin.search": "lvlt.office.desk.admin.search",
    "lvlt.office.admin.tasks": "lvlt.office.pages.tasks",
    "lvlt.office.admin.terms": "lvlt.office.versions.admin.terms",
    "lvlt.office.admin.trail": "lvlt.office.trail.admin",
    "lvlt.office.admin.trail_filter": "lvlt.office.trail.filters",
    "lvlt.office.admin.two_step": "lvlt.office.accounts.admin.two_step",
    "lvlt.office.admin.users": "lvlt.office.accounts.admin.users",
    "lvlt.office.admin.worker": "lvlt.office.operations.admin.worker",
    "lvlt.office.admin.workflows": "lvlt.office.pages.workflows",
    "lvlt.office.admin.yearly": "lvlt.office.desk.admin.yearly",
    "lvlt.office.agenda": "lvlt.office.desk.agenda",
    "lvlt.office.alerts": "lvlt.office.desk.alerts",
    "lvlt.office.calendar_feed": "lvlt.office.desk.calendar_feed",
    "lvlt.office.condition": "lvlt.office.operations.condition",
    "lvlt.office.demo:*": "lvlt.office.demo.stories",
    "lvlt.office.digest": "lvlt.office.desk.digest",
    "lvlt.office.django_texts": "lvlt.office.pages.django_texts",
    "lvlt.office.dossier": "lvlt.office.workflow.dossier",
    "lvlt.office.downloads": "lvlt.office.pages.downloads",
    "lvlt.office.errors": "lvlt.office.pages.errors",
    "lvlt.office.features": "lvlt.office.pages.features",
    "lvlt.office.fields": "lvlt.office.pages.fields",
    "lvlt.office.history": "lvlt.office.pages.history",
    "lvlt.office.holds": "lvlt.office.workflow.holds",
    "lvlt.office.letters": "lvlt.office.workflow.letters",
    "lvlt.office.links": "lvlt.office.pages.presenting",
    "lvlt.office.middleware": "lvlt.office.pages.middleware",
    "lvlt.office.notes": "lvlt.office.workflow.notes",
    "lvlt.office.pdf": "lvlt.office.workflow.pdf",
    "lvlt.office.presenting": "lvlt.office.pages.presenting",
    "lvlt.office.previews": "lvlt.office.desk.previews",
    "lvlt.office.registry": "lvlt.office.desk.registry",
    "lvlt.office.runner": "lvlt.office.workflow.runner",
    "lvlt.office.searching": "lvlt.office.pages.searching",
    "lvlt.office.signals": "lvlt.office.workflow.signals",
    "lvlt.office.site": "lvlt.office.pages.site",
    "lvlt.office.stories": "lvlt.office.demo.player",
    "lvlt.office.sweep": "lvlt.office.workflow.sweep",
    "lvlt.office.verification": "lvlt.office.trail.verification",
    "lvlt.office.yearly": "lvlt.office.desk.yearly",
    "notifications.chart": "notifications.use.chart",
    "notifications.drafts": "notifications.use.suggestions",
    "notifications.followed": "notifications.admin.followed",
    "notifications.in_force": "notifications.use.in_force",
    "notifications.ledger": "notifications.use.ledger",
    "notifications.register": "notifications.admin.register_pdf",
    "notifications.spans": "notifications.use.spans",
}


TEMPLATES = {
    "accounts/confirm.html": "office/accounts/confirm.html",
    "accounts/locked.html": "office/accounts/locked.html",
    "accounts/recovery_codes.html": "office/accounts/recovery_codes.html",
    "accounts/two_step_off.html": "office/accounts/two_step_off.html",
    "accounts/two_step_on.html": "office/accounts/two_step_on.html",
    "audit/entry.html": "office/trail/entry.html",
    "audit/trail.html": "office/trail/trail.html",
    "audit/verification.html": "office/trail/verification.html",
    "mail/handlings.html": "office/inbox/handlings.html",
    "mail/inbox.html": "office/inbox/inbox.html",
    "mail/incoming.html": "office/inbox/incoming.html",
    "mail/message.html": "office/inbox/message.html",
    "mail/upload.html": "office/inbox/upload.html",
    "office/breadcrumbs.html": "office/pages/breadcrumbs.html",
    "office/columns.html": "office/pages/columns.html",
    "office/consequences.html": "office/desk/consequences.html",
    "office/deadlines.html": "office/desk/deadlines.html",
    "office/digest.txt": "office/desk/digest.txt",
    "office/documents.html": "office/pages/documents.html",
    "office/dossier.txt": "office/workflow/dossier.txt",
    "office/draft.html": "office/pages/draft.html",
    "office/entry.html": "office/pages/entry.html",
    "office/error.html": "office/pages/error.html",
    "office/field.html": "office/pages/field.html",
    "office/fields.html": "office/pages/fields.html",
    "office/form.html": "office/pages/form.html",
    "office/from_mail.html": "office/pages/from_mail.html",
    "office/gate.html": "office/pages/gate.html",
    "office/header.html": "office/pages/header.html",
    "office/home.html": "office/desk/home.html",
    "office/home/alerts.html": "office/desk/home/alerts.html",
    "office/home/deadlines.html": "office/desk/home/deadlines.html",
    "office/home/first_steps.html": "office/desk/home/first_steps.html",
    "office/home/queue.html": "office/desk/home/queue.html",
    "office/list.html": "office/pages/list.html",
    "office/map.html": "office/pages/map.html",
    "office/page.html": "office/pages/page.html",
    "office/preferences.html": "office/desk/preferences.html",
    "office/previews.html": "office/desk/previews.html",
    "office/record.html": "office/pages/record.html",
    "office/record/comments.html": "office/pages/record/comments.html",
    "office/record/facts.html": "office/pages/record/facts.html",
    "office/record/history.html": "office/pages/record/history.html",
    "office/record/mail.html": "office/pages/record/mail.html",
    "office/record/steps.html": "office/pages/record/steps.html",
    "office/review.html": "office/pages/review.html",
    "office/search.html": "office/desk/search.html",
    "office/step.html": "office/pages/step.html",
    "office/task.html": "office/pages/task.html",
    "office/yearly.html": "office/desk/yearly.html",
    "office/yearly_table.html": "office/desk/yearly_table.html",
}


def _names_that_left() -> dict[str, dict[str, str]]:
    """By the module that answers for their old one today."""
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
        if new := MOVED[module.__name__]:
            sys.modules[module.__name__] = import_module(new)


class _Completing(Loader):
    """Loads a module as usual, and lets it answer for the names that have left it."""

    def __init__(self, loader: Any) -> None:
        self.loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self.loader, name)

    def exec_module(self, module: ModuleType) -> None:
        def find(name: str) -> Any:
            left = _LEFT[module.__name__]
            # `from package import module` asks here before it looks for the file.
            is_foreign = name.startswith("_") or (
                "*" in left and find_spec(f"{module.__name__}.{name}")
            )
            if is_foreign or not (new := left.get(name) or left.get("*")):
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return getattr(import_module(new), name)

        vars(module)["__getattr__"] = find
        self.loader.exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, _Alias(), is_package=not MOVED[name])
        if name in _LEFT and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _Completing(spec.loader)
            return spec
        return None


def install() -> None:
    sys.meta_path.insert(0, _Finder())

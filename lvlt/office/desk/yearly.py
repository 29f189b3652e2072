"""The year in figures, for the Parties' meetings. Each app supplies its own tables."""

from dataclasses import replace
from typing import Any

from django.utils import timezone, translation
from django.utils.formats import localize

from lvlt.mail.documents import File
from lvlt.office.desk import registry
from lvlt.office.models import our_party
from lvlt.office.pages.presenting import decimal
from lvlt.office.workflow.pdf import render_pdf

FIRST_YEAR = 2014  # of the Arrangement


def years() -> range:
    return range(timezone.localdate().year, FIRST_YEAR - 1, -1)


def report(year: int) -> dict[str, Any]:
    today = timezone.localdate()
    tables = sorted(registry.yearly_tables.collect(year), key=lambda table: table.rank)
    return {
        "year": str(year),
        "unfinished_on": today if year == today.year else None,
        "tables": [
            replace(table, rows=[[*map(_shown, row)] for row in table.rows]) for table in tables
        ],
    }


def report_pdf(year: int) -> File:
    with translation.override("en"):
        context = report(year) | {"title": f"Yearly report {year}", "today": timezone.localdate()}
        content = render_pdf("letters/yearly.html", context)
    return File(f"{our_party()}-yearly-report-{year}.pdf", content)


def _shown(value: object) -> object:
    if value is None:
        return "–"
    return decimal(value) if isinstance(value, float) else localize(value)

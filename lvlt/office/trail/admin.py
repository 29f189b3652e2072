"""The audit trail: its list, the page of one entry, and its exports."""

from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import urlencode

from django.contrib import admin
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import EXPORTED, sentence
from lvlt.audit.export import json_lines
from lvlt.audit.keys import record_for
from lvlt.audit.models import GENESIS_HASH, Entry
from lvlt.formats.tables.spreadsheet import csv_lines, write_xlsx
from lvlt.mail.documents import File
from lvlt.office.pages.downloads import download, streamed
from lvlt.office.pages.history import changes_in_words
from lvlt.office.pages.presenting import url_for
from lvlt.office.pages.site import MenuItem, Section, desk
from lvlt.office.refusals import Refused
from lvlt.office.trail import verification
from lvlt.office.trail.filters import TrailFilter

TITLE = _("Audit trail")
PAGE_ROWS = 50
WORKBOOK_ROWS = 50_000  # a workbook cannot be streamed
CSV_COLUMNS = [
    *("number", "at", "effective_on", "actor", "kind", "about", "about_label"),
    *("sentence", "data", "previous_hash", "hash"),
]


@dataclass(frozen=True)
class Page:
    """Found by entry number. Counting, or skipping rows, would slow down as the trail grows."""

    entries: list[Entry]  # the newest first
    has_newer: bool
    has_older: bool


def _number(request: HttpRequest, name: str) -> int | None:
    text = request.GET.get(name, "")
    return int(text) if text.isdecimal() and len(text) < 19 else None


def _page(entries: QuerySet[Entry], before: int | None, after: int | None) -> Page:
    if after is not None:
        rows = list(entries.filter(number__gt=after)[: PAGE_ROWS + 1])
        return Page(rows[:PAGE_ROWS][::-1], len(rows) > PAGE_ROWS, has_older=after > 0)
    older = entries if before is None else entries.filter(number__lt=before)
    rows = list(older.reverse()[: PAGE_ROWS + 1])
    return Page(rows[:PAGE_ROWS], before is not None, len(rows) > PAGE_ROWS)


def _page_of_record(request: HttpRequest, key: str) -> str:
    """Nothing if the record is gone, or is not for this user to see."""
    url = url_for(key)
    record = record_for(key) if url else None
    if record and admin.site.get_model_admin(type(record)).has_view_permission(request):
        return url
    return ""


@desk.page("audit/", "audit_trail", menu=MenuItem(Section.AUDIT, TITLE, 10))
def audit_trail(request: HttpRequest) -> HttpResponse:
    form = TrailFilter(request.GET)
    page = _page(form.entries(), _number(request, "before"), _number(request, "after"))
    about = form.asked.get("about", "")
    latest = Entry.objects.filter(about=about).last() if about else None
    return desk.render(
        request,
        "office/trail/trail.html",
        title=TITLE,
        form=form,
        query=urlencode(form.asked),
        page=page,
        one_record=latest and latest.about_label,
        record_url=latest and _page_of_record(request, about),
        head=trail.head(),
        verified=verification.last_result(),
    )


@desk.page("audit/<int:number>/", "audit_entry")
def audit_entry(request: HttpRequest, number: int) -> HttpResponse:
    entry = get_object_or_404(Entry, number=number)
    previous = Entry.objects.filter(number__lt=number).last()
    return desk.render(
        request,
        "office/trail/entry.html",
        title=gettext("Entry %(number)s") % {"number": number},
        entry=entry,
        changes=changes_in_words(entry, in_full=True),
        previous=previous,
        next=Entry.objects.filter(number__gt=number).first(),
        is_linked=entry.previous_hash == (previous.hash if previous else GENESIS_HASH),
        record_url=_page_of_record(request, entry.about),
    )


@desk.page("audit/export.<slug:kind>", "audit_export")
def audit_export(request: HttpRequest, kind: str) -> HttpResponseBase:
    if kind not in ("csv", "xlsx", "jsonl"):
        raise Http404
    form = TrailFilter(request.GET)
    if not form.is_valid():
        return redirect(f"{reverse('admin:audit_trail')}?{request.GET.urlencode()}")
    if kind == "xlsx" and form.entries().count() > WORKBOOK_ROWS:
        too_many = gettext(
            "A workbook takes up to %(most)s entries. Narrow the filter, or take CSV."
        )
        raise Refused(too_many % {"most": WORKBOOK_ROWS})
    name = f"audit-{'extract' if form.asked else 'trail'}-{timezone.localdate()}.{kind}"
    # The file ends with the entry of its own export, whatever is written while it streams.
    logged = trail.log(EXPORTED, name=name, filter=form.asked)
    entries = form.entries().filter(number__lte=logged.number)
    if kind == "jsonl":
        return streamed(name, json_lines(entries))
    rows = _rows(entries, translation.get_language())
    if kind == "xlsx":
        return download(File(name, write_xlsx(CSV_COLUMNS, rows)))
    return streamed(name, csv_lines(CSV_COLUMNS, rows))


def _rows(entries: QuerySet[Entry], language: str | None) -> Iterator[list[object]]:
    with translation.override(language):  # the rows are made after the view has returned
        for entry in entries.iterator(2000):
            yield [
                sentence(entry) if column == "sentence" else getattr(entry, column)
                for column in CSV_COLUMNS
            ]

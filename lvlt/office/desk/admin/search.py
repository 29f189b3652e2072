"""One search over every kind of record. Each kind shows the first columns of its own list."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

from django.apps import apps
from django.contrib.admin.utils import (
    display_for_field,
    display_for_value,
    label_for_field,
    lookup_field,
)
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from lvlt.mail.models import IncomingMessage
from lvlt.office.models import Correspondence, Record
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.pages.searching import LONGEST_QUERY, referred_to
from lvlt.office.pages.site import desk

ROWS = 10
COLUMNS = 6


@desk.page("search/", "search")
def search(request: HttpRequest) -> HttpResponse:
    query = request.GET.get("q", "").replace("\0", " ").strip()[:LONGEST_QUERY]
    if record := referred_to(query):
        return redirect(record)
    groups = [_group(request, kind, query) for kind in _kinds(request)] if query else []
    return desk.render(
        request,
        "office/desk/search.html",
        title=_("Results for “%(query)s”") % {"query": query} if query else _("Search"),
        search_query=query,
        groups=list(filter(None, groups)),
    )


def _kinds(request: HttpRequest) -> Iterator[RecordAdmin]:
    models: list[Any] = [model for model in apps.get_models() if issubclass(model, Record)]
    models.sort(key=lambda model: not issubclass(model, Correspondence))
    for model in [*models, IncomingMessage]:
        kind = desk.get_model_admin(model) if desk.is_registered(model) else None
        if isinstance(kind, RecordAdmin) and kind.has_view_permission(request):
            yield kind


def _group(request: HttpRequest, kind: RecordAdmin, query: str) -> dict[str, Any]:
    records = kind.get_search_results(request, kind.get_queryset(request), query)[0]
    if kind.model is IncomingMessage:  # other mail is found through its record, or waits on Home
        records = records.filter(state=IncomingMessage.State.ARCHIVED)
    if not (total := records.count()):
        return {}
    if isinstance(related := kind.get_list_select_related(request), list | tuple):
        records = records.select_related(*related)
    elif not records.query.select_related:
        records = records.select_related()
    if not records.ordered:
        records = records.order_by("-pk")
    columns: Any = kind.get_list_display(request)[:COLUMNS]
    return {
        "title": kind.opts.verbose_name_plural,
        "total": total,
        "url": f"{reverse(kind.url_name('changelist'))}?{urlencode({'q': query})}",
        "header": [label_for_field(column, kind.model, kind) for column in columns],
        "rows": [
            (record.get_absolute_url(), [_shown(kind, record, column) for column in columns])
            for record in records[:ROWS]
        ],
    }


def _shown(kind: RecordAdmin, record: Record, column: str) -> str:
    field, _attribute, value = lookup_field(column, record, kind)
    empty = kind.get_empty_value_display()
    return display_for_field(value, field, empty) if field else display_for_value(value, empty)

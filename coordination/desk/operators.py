"""What statements and files for the Bureau put on Home."""

from collections.abc import Iterator
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Count, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from coordination.models import Statement, Submission
from coordination.operators.changes import overtaken
from coordination.steps import statements, submissions
from lvlt.audit.prepared import prepared
from lvlt.office.desk import registry
from lvlt.office.desk.registry import Queue, Row
from lvlt.office.desk.waiting import next_step, stored
from lvlt.office.pages.presenting import Link
from lvlt.office.roles import PREPARE


@prepared
def _changes_by_operator() -> QuerySet[Any]:
    """An operator with a draft has its row among those."""
    drafted = Statement.objects.filter(state=Statement.State.DRAFT).values("operator")
    lines = overtaken().exclude(cell__station__operator__in=drafted)
    columns = "cell__station__operator__name", "cell__station__operator"
    return lines.values_list(*columns).annotate(Count("pk")).order_by(*columns)


@stored(Statement, "reference", "state", "operator")
def _draft_statements() -> QuerySet[Statement]:
    return Statement.objects.filter(state=Statement.State.DRAFT).order_by("pk")


@stored(Submission, "reference", "state")
def _unsubmitted_files() -> QuerySet[Submission]:
    return Submission.objects.filter(state=Submission.State.DRAFT).order_by("pk")


@registry.queues.register
def operators_to_tell(user: User) -> Iterator[Queue]:
    if user.has_perm(PREPARE) and (changed := list(_changes_by_operator())):
        url = f"{reverse('admin:coordination_statement_add')}?changed="
        note, step = _("Cells changed since its last statement: %(count)s"), _("Tell the operator")
        rows = [
            Row(name, f"{url}{pk}", note % {"count": count}, step=Link(step, f"{url}{pk}"))
            for name, pk, count in changed
        ]
        yield Queue(_("Operators to tell"), 58, rows, len(rows), f"{url}all")


@registry.queues.register
def statements_and_files(user: User) -> Iterator[Queue]:
    def row(record: Statement | Submission) -> Row:
        step = (
            statements.release if isinstance(record, Statement) else submissions.record_submission
        )
        page = record.get_absolute_url()
        note = record.operator.name if isinstance(record, Statement) else ""
        return Row(record.reference, page, note, step=next_step(record, page, user, step))

    query = "state__exact=draft"
    yield _draft_statements().queue(_("Statements to release"), 57, query, row)
    yield _unsubmitted_files().queue(_("Files to submit to the Bureau"), 75, query, row)

"""What statements and files for the Bureau put on Home."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext as _

from coordination.models import Statement, Submission
from coordination.operators.changes import overtaken
from lvlt.office.desk import registry
from lvlt.office.desk.registry import Queue, Row, first_and_total
from lvlt.office.roles import PREPARE


@registry.queues.register
def operators_to_tell(user: User) -> Iterator[Queue]:
    """One with a draft has its row among those."""
    if not user.has_perm(PREPARE):
        return
    drafted = Statement.objects.filter(state=Statement.State.DRAFT).values("operator")
    lines = overtaken().exclude(cell__station__operator__in=drafted)
    columns = "cell__station__operator__name", "cell__station__operator"
    url = f"{reverse('admin:coordination_statement_add')}?changed="
    rows = [
        Row(
            name,
            f"{url}{pk}",
            _("Cells changed since its last statement: %(count)s") % {"count": n},
        )
        for name, pk, n in lines.values_list(*columns).annotate(Count("pk")).order_by(*columns)
    ]
    if rows:
        yield Queue(_("Operators to tell"), 58, rows, len(rows), f"{url}all")


@registry.queues.register
def statements_to_release(user: User) -> Iterator[Queue]:
    drafts = Statement.objects.filter(state=Statement.State.DRAFT).select_related("operator")
    first, total = first_and_total(drafts.defer("chosen").order_by("pk"))
    if rows := [Row(str(draft), draft.get_absolute_url(), draft.operator.name) for draft in first]:
        url = f"{reverse('admin:coordination_statement_changelist')}?state__exact=draft"
        yield Queue(_("Statements to release"), 57, rows, total, url)


@registry.queues.register
def files_to_submit(user: User) -> Iterator[Queue]:
    drafts = Submission.objects.filter(state=Submission.State.DRAFT)
    first, total = first_and_total(drafts.order_by("pk"))
    if rows := [Row(str(draft), draft.get_absolute_url()) for draft in first]:
        url = f"{reverse('admin:coordination_submission_changelist')}?state__exact=draft"
        yield Queue(_("Files to submit to the Bureau"), 75, rows, total, url)

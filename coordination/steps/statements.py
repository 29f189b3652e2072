"""Telling an operator how its cells stand."""

from collections import Counter, defaultdict
from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils import timezone, translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell, Item, Outcome, Standing, StatedCell, Statement
from coordination.operators.letter import statement_letter
from coordination.operators.wording import lines_for
from coordination.register.days import standings_on
from coordination.register.judging import BATCH
from lvlt.audit import trail
from lvlt.mail.models import OutgoingMessage
from lvlt.office import models as office
from lvlt.office.refusals import Refused
from lvlt.office.workflow.runner import step, step_taken

MOST_CELLS = 500  # typesetting takes its time, so more make further statements


def tellable(cells: QuerySet[Cell]) -> QuerySet[Cell]:
    return Cell.objects.ours().filter(pk__in=cells.order_by().values("pk"))


def draft_statements(cells: QuerySet[Cell]) -> list[Statement]:
    """One for each operator, so that none sees another's cells. Asking twice makes no more."""
    with trail.writing():
        by_operator = defaultdict(list)
        ordered = tellable(cells).order_by("station__operator__name", "station__name", "pk")
        for operator, pk in ordered.values_list("station__operator", "pk"):
            by_operator[operator].append(pk)
        if not by_operator:
            raise Refused(gettext("A statement is about our own cells, and none is among these."))
        return [
            _draft(operator, sorted(pks[start : start + MOST_CELLS]))
            for operator, pks in by_operator.items()
            for start in range(0, len(pks), MOST_CELLS)
        ]


def _draft(operator: int, chosen: list[int]) -> Statement:
    for draft in Statement.objects.filter(operator=operator, state=Statement.State.DRAFT):
        if draft.chosen == chosen:
            return draft
    # Drawn here, because operators must be told also after the Arrangement has ended.
    reference = office.Counter.next_reference(Statement.reference_letter)
    return Statement.objects.create(reference=reference, operator_id=operator, chosen=chosen)


def _cells_guard(statement: Statement) -> str:
    if not statement.cells().exists():
        return gettext("All its cells have gone to another operator.")
    if cell := statement.cells().filter(standing=Standing.UNASSESSED).first():
        return gettext("%(cell)s is still being assessed.") % {"cell": cell}
    return ""


def _release_guard(statement: Statement) -> str:
    operator = statement.addressee
    if not operator.addresses:
        text = gettext("Enter an e-mail address on the page of %(operator)s first.")
        return text % {"operator": operator}
    return operator.doubt_about_addresses() or _cells_guard(statement)


def _find_the_ways_to_comply(statement: Statement) -> None:
    with translation.override(statement.addressee.written_in):
        lines_for(statement.cells())


@step(
    Statement.release,
    _("Release the statement"),
    _("%(actor)s released the statement to %(addressee)s. Cells in it: %(count)s."),
    guard=_release_guard,
    letter=statement_letter,
    prepare=_find_the_ways_to_comply,
)
def release(statement: Statement) -> dict[str, Any]:
    return {"addressee": statement.addressee.name, "count": _freeze(statement)}


@step(
    Statement.waive,
    _("The operator need not be told"),
    _("%(actor)s noted that the operator need not be told: %(reason)s"),
    guard=_cells_guard,
)
def waive(statement: Statement, reason: str) -> None:
    _freeze(statement)


@step(Statement.discard, _("Discard"), _("%(actor)s discarded the statement."))
def discard(statement: Statement) -> None:
    """Its reference stays accounted for."""


def _freeze(statement: Statement) -> int:
    cells = statement.cells()
    answers = Item.objects.filter(cell__in=cells.values("pk"), outcome=Outcome.CONDITIONS)
    counts = Counter(answers.values_list("cell", flat=True))
    lines = [
        StatedCell(
            statement=statement,
            cell_id=stands.cell.pk,
            assessment=stands.assessment,
            standing=stands.ruling.standing,
            pci_standing=stands.ruling.pci_standing,
            item=stands.ruling.item,
            max_erp_dbw=stands.max_erp_dbw,
            conditions=stands.ruling.item.remark if stands.ruling.item else "",
            conditional_answers=counts[stands.cell.pk],
        )
        for stands in standings_on(cells, timezone.localdate())
    ]
    return len(StatedCell.objects.bulk_create(lines, BATCH))


@receiver(step_taken, sender=Statement)
def _keep_the_letter(record: Statement, message: OutgoingMessage | None, **kwargs: Any) -> None:
    if message:
        record.message = message
        record.save()

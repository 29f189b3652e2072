"""Keeps each cell's stored standing in line with its assessment, the notices and its cases."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from coordination.models import Assessment, Cell, Standing
from coordination.models.assessments import inputs_of
from coordination.register.assessing import predict, requests_still_covering, with_verdict
from coordination.register.rules import Rules, Ruling, requests_of
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.models import Entry
from lvlt.audit.tracking import changes_between
from lvlt.formats.records import CellRecord

BATCH = 2000

ASSESSED = Event(
    "cell.assessed",
    _("The cell was assessed at %(border_dbuvm)s dBµV/m on the border: %(standing)s."),
    passive=True,
)
REJUDGED = Event(
    "cell.rejudged", _("The cell was judged again: %(standing)s; %(pci_standing)s."), passive=True
)
REVIEWED = Event("cell.reviewed", _("%(actor)s noted the change of standing."), passive=True)


def reassess(cells: QuerySet[Cell], *, by_rules: bool = False) -> list[Cell]:
    """Predicts again, as the cells now are, and returns those that officers must look at."""
    loaded = cells.select_related("station__operator", "assessment").prefetch_related(
        "transmitters"
    )
    fresh: dict[CellRecord, Assessment] = {}
    if not trail.has_turn():  # then others need not wait for the prediction
        records = [cell.as_record() for cell in loaded]
        fresh = dict(zip(records, predict(records, Rules.on()), strict=True))
    with trail.writing():
        # Loaded again, because an officer may have been quicker than the prediction.
        pairs = [(cell, cell.as_record()) for cell in loaded.all()]
        return adopt(pairs, fresh, by_rules=by_rules)


def adopt(
    pairs: Sequence[tuple[Cell, CellRecord]],
    predicted: Mapping[CellRecord, Assessment],
    *,
    by_rules: bool = False,
) -> list[Cell]:
    """Gives each cell a new assessment of its record, predicting those not yet in `predicted`."""
    rules = Rules.on()
    missing = [r for _cell, r in pairs if r not in predicted or not rules.fits(predicted[r])]
    predicted = {**predicted, **dict(zip(missing, predict(missing, rules), strict=True))}
    moved = []
    for batch in _batches(pairs):
        requests = requests_of(cell for cell, _record in batch)
        rulings = []
        for cell, record in batch:
            assessment, items = predicted[record], requests[cell.pk]
            assessment.cell = cell
            assessment.stays_within = requests_still_covering(record, items, rules)
            cell.index_for_search()
            rulings.append((cell, assessment, rules.rule(cell, assessment, items)))
        moved += _apply(rulings, rules, ASSESSED, by_rules)
    return moved


def compare_again(cells: QuerySet[Cell]) -> None:
    """For cells that have gained requests of the past. Their own field is not predicted again."""
    pairs = [
        (cell, cell.assessed.record)
        for cell in cells.select_related("station__operator", "assessment")
    ]
    for batch in _batches(pairs):
        adopt(batch, {record: unsaved(cell.assessed) for cell, record in batch})


def relabel(cells: QuerySet[Cell]) -> None:
    """For cells whose station or operator has another name. The field is not predicted again."""
    pairs, predicted = [], {}
    for cell in cells.select_related("station__operator", "assessment"):
        station, assessment = cell.station, unsaved(cell.assessed)
        record = replace(assessment.record, operator=station.operator.name, station=station.name)
        assessment.inputs, assessment.record = inputs_of(record), record
        pairs.append((cell, record))
        predicted[record] = assessment
    adopt(pairs, predicted, by_rules=True)  # a change that nobody has noted yet stays marked


def unsaved(assessment: Assessment) -> Assessment:
    """The same prediction, to be stored as a row of its own."""
    twin = copy(assessment)
    twin.pk, twin.made_at, twin._state.adding = None, timezone.now(), True
    return twin


def rulings_under(rules: Rules, cells: QuerySet[Cell]) -> Iterator[tuple[Cell, Assessment, Ruling]]:
    requests = requests_of(cells)
    for cell in cells.select_related("assessment", "station").order_by("pk").iterator(BATCH):
        if cell.assessment:
            yield cell, cell.assessment, rules.rule(cell, cell.assessment, requests[cell.pk])


def rejudge(
    cells: QuerySet[Cell], *, by_rules: bool = False, effective_on: date | None = None
) -> list[Cell]:
    """Judges again without predicting. A change `by_rules` is one that no officer intended:
    such cells are marked until one has looked, and returned.
    """
    with trail.writing():
        rules = Rules.on()
        outdated = [
            (cell, assessment, ruling)
            for cell, assessment, ruling in rulings_under(rules, cells)
            if (cell.standing, cell.pci_standing) != (ruling.standing, ruling.pci_standing)
            or with_verdict(assessment, rules, ruling.judgement) is not assessment
        ]
        return _apply(outdated, rules, REJUDGED, by_rules, effective_on)


def note_as_reviewed(cells: QuerySet[Cell]) -> int:
    with trail.writing():
        marked = list(cells.exclude(was_standing="").select_related("station"))
        for cell in marked:
            cell.was_standing = cell.was_pci_standing = ""
        _save_judged(marked)
        trail.append(trail.draft_entry(REVIEWED, cell) for cell in marked)
    return len(marked)


def _apply(
    rulings: Sequence[tuple[Cell, Assessment, Ruling]],
    rules: Rules,
    event: Event,
    by_rules: bool,
    effective_on: date | None = None,
) -> list[Cell]:
    assessments = [with_verdict(a, rules, ruling.judgement) for _cell, a, ruling in rulings]
    Assessment.objects.bulk_create([a for a in assessments if a.pk is None], BATCH)
    entries: list[Entry] = []
    moved = []
    for (cell, _old, ruling), assessment in zip(rulings, assessments, strict=True):
        before = _judged(cell)
        known = (cell.was_standing or cell.standing, cell.was_pci_standing or cell.pci_standing)
        now = (ruling.standing, ruling.pci_standing)
        marked = by_rules and known != now
        if (
            marked
            and ruling.standing != Standing.UNASSESSED
            and now != (cell.standing, cell.pci_standing)
        ):
            moved.append(cell)
        cell.was_standing, cell.was_pci_standing = known if marked else ("", "")
        cell.assessment, cell.verdict = assessment, assessment.verdict
        cell.standing, cell.pci_standing = now
        details = {"assessment": assessment.pk, "border_dbuvm": round(assessment.border_dbuvm, 1)}
        details |= _judged(cell)
        changes = changes_between(before, _judged(cell)) if before else {}
        entries.append(
            trail.draft_entry(
                event, cell, details=details, changes=changes, effective_on=effective_on
            )
        )
    _save_judged(cell for cell, _assessment, _ruling in rulings)
    trail.append(entries)
    return moved


def _judged(cell: Cell) -> dict[str, Any]:
    if cell.assessment_id is None:
        return {}
    return {"verdict": cell.verdict, "standing": cell.standing, "pci_standing": cell.pci_standing}


def _save_judged(cells: Iterable[Cell]) -> None:
    # An upsert: bulk_update writes a CASE for each row and field, and takes many times as long.
    Cell.objects.bulk_create(
        cells,
        BATCH,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=[*Cell.JUDGED, "search_text"],
    )


def _batches(pairs: Sequence[Any]) -> Iterator[Sequence[Any]]:
    return (pairs[start : start + BATCH] for start in range(0, len(pairs), BATCH))

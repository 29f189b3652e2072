"""Writes earlier cases and notices as they were. It sends nothing, and raises no alert."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.utils import timezone

from coordination.history.reading import Reading
from coordination.models import Act, Assessment, Case, Cell, Item, Station
from coordination.models.acts import stored_cells
from coordination.models.states import COORDINATING
from coordination.register import importing, near_misses, their_cells
from coordination.register.assessing import Progress, predict
from coordination.register.judging import BATCH, adopt, compare_again, rejudge, unsaved
from coordination.register.names import under_present_names
from coordination.register.power import held_to
from coordination.register.rules import Rules
from coordination.steps.acts import columns_of
from lvlt.arrangement.acts import Kind, Round, conclude
from lvlt.arrangement.clock import Clock
from lvlt.audit import trail
from lvlt.audit.tracking import row_change
from lvlt.formats.history import HistoryList, PastCase, PastCell, PastNotice, PastRound
from lvlt.formats.records import CellRecord
from lvlt.office.models import Direction, Version, our_party
from lvlt.office.models.afterwards import RECORDED_AFTERWARDS, marks
from notifications.models import Notice, State

Predicted = Mapping[CellRecord, Assessment]
Key = tuple[str, str, str]  # operator, station, cell


def predict_cells(found: HistoryList, progress: Progress | None = None) -> Predicted:
    """The slow part, to be done before `store` takes the lock. It also names missing operators."""
    _name_operators(found.cases)
    _use_present_names(found.cases)
    cells = [cell for case in found.cases for one in case.rounds for cell in one.cells]
    records = list(dict.fromkeys(r for cell in cells for r in (cell.record, _as_agreed(cell))))
    return dict(zip(records, predict(records, Rules.on(), progress), strict=True))


def store(reading: Reading, predicted: Predicted, source: str) -> tuple[list[Case], list[Notice]]:
    with trail.writing():
        notices = [_store_notice(notice, source) for notice in reading.found.notices]
        known = _known_cells()
        new = importing.store_rows(list(_new_cells(reading.found.cases, known)))
        known |= {_key(planned.record): cell.pk for cell, planned in new}
        cases = _store_cases(reading.found.cases, known, predicted, source)
        adopt([(cell, p.record) for cell, p in new], _spare(predicted, [p.record for _, p in new]))
        named = Cell.objects.filter(pk__in=Item.objects.filter(case__in=cases).values("cell"))
        if new:
            named = named.filter(pk__lt=new[0][0].pk)
        compare_again(named)
        settle([case for case in cases if case.is_incoming], predicted, every_cell=bool(notices))
    return cases, notices


def settle(theirs: Sequence[Case], predicted: Predicted, every_cell: bool) -> None:
    """What follows for the register. Nobody is alerted: the Approver has seen it beforehand."""
    their_cells.bring_in_line(theirs, predicted)
    near_misses.review()
    in_doubt = Cell.objects.filter(pci_standing__in=["warning", "breach"])
    if not theirs:  # only the other Party's cells bear on a PCI (footnote 3)
        in_doubt = in_doubt.theirs()
    rejudge(Cell.objects.all() if every_cell else in_doubt)


def _spare(predicted: Predicted, records: Sequence[CellRecord]) -> Predicted:
    return {record: unsaved(predicted[record]) for record in records if record in predicted}


def _store_notice(past: PastNotice, source: str) -> Notice:
    is_ours = past.party == our_party()
    notice = Notice(
        reference=past.reference,
        their_reference="" if is_ours else past.reference,
        direction=Direction.OUTGOING if is_ours else Direction.INCOMING,
        state=State.ISSUED if is_ours else State.RECEIVED,
        **{name: getattr(past, name) for name in ("kind", "event", "bands", "effective_on")},
        opened_on=past.sent_on,
        told_on=past.sent_on,
        **marks(),
    )
    notice.save_afterwards(source)
    return notice


def _key(record: CellRecord) -> Key:
    return record.operator, record.station, record.cell


def _known_cells() -> dict[Key, int]:
    rows = Cell.objects.ours().values_list("station__operator__name", "station__name", "name", "pk")
    return {(operator, station, name): pk for operator, station, name, pk in rows}


def _name_operators(cases: Sequence[PastCase]) -> None:
    """A row that names none is of the one operator that has such a cell."""
    operators = defaultdict(list)
    columns = ("station__country", "station__name", "name", "station__operator__name")
    for *cell, operator in Cell.objects.values_list(*columns):
        operators[tuple(cell)].append(operator)
    for one in (one for case in cases for one in case.rounds):
        for index, cell in enumerate(one.cells):
            if not (record := cell.record).operator:
                found = operators[record.country, record.station, record.cell]
                name = found[0] if len(found) == 1 else importing.UNNAMED_OPERATOR
                one.cells[index] = replace(cell, record=replace(record, operator=name))


def _use_present_names(cases: Sequence[PastCase]) -> None:
    """Old papers name the operator of their day, whose cells the register may hold already."""
    rounds = [one for case in cases for one in case.rounds]
    records = iter(under_present_names(cell.record for one in rounds for cell in one.cells))
    for one in rounds:
        one.cells[:] = [replace(cell, record=next(records)) for cell in one.cells]


def _as_agreed(cell: PastCell) -> CellRecord:
    return held_to(cell.record, cell.answer.cap_dbw if cell.answer else None)


def _new_cells(cases: Sequence[PastCase], known: Mapping[Key, int]) -> Iterator[importing.Planned]:
    """Each as it was last agreed, or else as last asked for. No station that is there is moved."""
    asked = [
        (bool(cell.answer and cell.answer.outcome in COORDINATING), one.received_on, cell)
        for case in cases
        if case.party == our_party()
        for one in case.rounds
        for cell in one.cells
        if _key(cell.record) not in known
    ]
    last = {_key(c.record): _as_agreed(c) for *_, c in sorted(asked, key=lambda found: found[:2])}
    sites = {key[:2]: (record.latitude, record.longitude) for key, record in last.items()}
    stations = Station.objects.filter(country=our_party())
    columns = ("operator__name", "name", "latitude", "longitude")
    sites |= {(row[0], row[1]): (row[2], row[3]) for row in stations.values_list(*columns)}
    for key, record in last.items():
        latitude, longitude = sites[key[:2]]
        placed = replace(record, latitude=latitude, longitude=longitude, out_of_use=False)
        yield importing.Planned(placed, None, {}, from_history=True)


def _store_cases(
    pasts: Sequence[PastCase], known: Mapping[Key, int], predicted: Predicted, source: str
) -> list[Case]:
    """In bulk: the acts are concluded first, with each cell's place in its round for its item."""
    version_on, rank = Version.by_day(), trail.head().number
    built = [_Built(past, known, predicted, version_on, rank) for past in pasts]
    cases = Case.objects.bulk_create([one.case for one in built], BATCH)
    items = [item for one in built for item in one.items]
    Assessment.objects.bulk_create([item.shown for item in items], BATCH)
    Item.objects.bulk_create(items, BATCH)
    Act.objects.bulk_create([act for one in built for act in one.acts_by_item()], BATCH)
    for start in range(0, len(built), 200):
        trail.append(one.entry(source) for one in built[start : start + 200])
    return cases


class _Built:
    """One case with its items and acts, none of them saved."""

    def __init__(
        self,
        past: PastCase,
        known: Mapping[Key, int],
        predicted: Predicted,
        version_on: Any,
        rank: int,
    ) -> None:
        self.version_on, self.rank, self.is_ours = version_on, rank, past.party == our_party()
        self.items: list[Item] = []
        self.acts: list[Act] = []
        self.case = case = Case(
            reference=past.reference,
            direction=Direction.OUTGOING if self.is_ours else Direction.INCOMING,
            opened_on=past.rounds[0].sent_on if self.is_ours else past.rounds[0].received_on,
            round=len(past.rounds),
            **marks(),
        )
        for number, one in enumerate(past.rounds, 1):
            concluded = self._add_round(number, one, known, predicted)
        vars(case).update(columns_of(case, concluded, self.acts, version_on))
        case.index_as([cell.record for cell in past.rounds[-1].cells])

    def _add_round(
        self, number: int, one: PastRound, known: Mapping[Key, int], predicted: Predicted
    ) -> Round:
        cells = dict(enumerate(one.cells, len(self.items)))
        first = len(self.acts)
        self._act(number, Kind.REQUEST, one.received_on, reference=one.their_reference)
        self.acts[-1].issued_on = one.sent_on if self.is_ours else None
        deemed_on = Clock(one.received_on, self.version_on(one.received_on).terms).deemed_on
        said: defaultdict[tuple[Kind, date], dict[int, Any]] = defaultdict(dict)
        for place, cell in cells.items():
            if cell.answer:
                kinds = {"deemed": Kind.DEEMING, "withdrawn": Kind.WITHDRAWAL}
                kind = kinds.get(cell.answer.outcome, Kind.ANSWER)
                answer = cell.answer if kind is Kind.ANSWER else None
                said[kind, cell.answered_on or deemed_on][place] = answer
        for (kind, day), answers in sorted(said.items(), key=lambda found: found[0][1]):
            is_ours = kind is (Kind.WITHDRAWAL if self.is_ours else Kind.ANSWER)
            given = {"cells": stored_cells(answers), "issued_on": day if is_ours else None}
            self._act(number, kind, day, **given)
        plain = [act.plain for act in self.acts[first:]]
        concluded = conclude(plain, cells, lambda day: self.version_on(day).terms)
        for place, cell in cells.items():
            cell_pk = known[_key(cell.record)] if self.is_ours else None
            assessment = unsaved(predicted[cell.record])
            item = Item(case=self.case, round=number, cell_id=cell_pk, assessment=assessment)
            item.notice_reference = cell.record.reference
            vars(item).update(item.columns_by(concluded, place))
            self.items.append(item)
        return concluded

    def _act(self, number: int, kind: Kind, day: date, **values: Any) -> None:
        self.acts.append(
            Act(
                case=self.case,
                round=number,
                kind=kind,
                effective_on=day,
                rank=self.rank
                + len(self.acts)
                - 1_000_000_000,  # before all that lvlt saw that day
                afterwards_on=timezone.localdate(),
                recorded_by=self.case.afterwards_by,
                **values,
            )
        )

    def acts_by_item(self) -> list[Act]:
        for act in self.acts:
            act.cells = {str(self.items[int(place)].pk): said for place, said in act.cells.items()}
        return self.acts

    def entry(self, source: str) -> Any:
        rows = [row_change(row, {}) for row in (self.case, *self.items, *self.acts)]
        details = {"source": source, "opened_on": self.case.opened_on, "rows": rows}
        return trail.draft_entry(RECORDED_AFTERWARDS, self.case, details=details)

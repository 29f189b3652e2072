"""Which standings a cell list or a new border line would change. Nothing here writes."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace

from coordination.models import AntennaPattern, Assessment, Cell, PciStanding, Standing
from coordination.register.assessing import assessment_of, requests_still_covering
from coordination.register.consequences import stored_badges
from coordination.register.importing import Planned
from coordination.register.judging import unsaved
from coordination.register.requests import parameters_of
from coordination.register.rules import Rules, Ruling, requests_of
from lvlt.arrangement.bands import to_khz
from lvlt.formats.records import CellRecord, Technology, Withdrawal
from lvlt.office.desk.registry import Consequence
from lvlt.office.geography import current_border, current_terrain, has_terrain, terrain_trouble
from lvlt.office.models import our_party
from lvlt.radio.border import Border
from lvlt.radio.prediction import Predictor
from lvlt.radio.terrain import TerrainError

MOST_PREDICTIONS = 2000  # for one page
MOST_WITH_TERRAIN = 30


@dataclass(frozen=True)
class Foresight:
    moved: list[Consequence]  # those that may no longer go on air first
    going_off_air: int
    unforeseen: list[Cell]  # too many to predict now, so they may change too


def foresee_list(planned: Sequence[Planned], withdrawals: Iterable[Withdrawal] = ()) -> Foresight:
    """For the cells that the register has: those listed, and those that the list bears on."""
    wanted = {p.cell: p.record for p in planned if p.cell and p.changes}
    wanted = _moving_along(planned) | wanted
    references = {withdrawal.target_reference for withdrawal in withdrawals} - {""}
    for cell in Cell.objects.ours().in_use().filter(notice_reference__in=references).assessed():
        wanted[cell] = replace(cell.assessed.record, out_of_use=True)
    rules = Rules.on()
    rulings, unforeseen = _rule(wanted, rules, current_border())
    new = [p.record for p in planned if p.cell is None]
    return _foresight(rulings | _their_pcis(wanted, new, rules), unforeseen)


def foresee_border(border: Border) -> Foresight:
    """The cells nearest to the present line are predicted first."""
    cells = Cell.objects.in_use().assessed().order_by("station__border_km", "pk")
    rules = replace(Rules.on(), border_digest=border.digest)
    return _foresight(*_rule({cell: cell.assessed.record for cell in cells}, rules, border))


def _moving_along(planned: Sequence[Planned]) -> dict[Cell, CellRecord]:
    """A station that one row moves takes its other cells with it."""
    sites = {(p.record.operator, p.record.station): p.record for p in planned if not p.is_unchanged}
    theirs = Cell.objects.ours().in_use()
    theirs = theirs.filter(station__operator__name__in={operator for operator, _name in sites})
    places = theirs.values_list(
        "pk", "station__operator__name", "station__name", "station__latitude", "station__longitude"
    )
    moving = {
        pk: listed
        for pk, operator, name, *place in places
        if (listed := sites.get((operator, name))) and [listed.latitude, listed.longitude] != place
    }
    return {
        cell: replace(
            cell.assessed.record, latitude=moving[pk].latitude, longitude=moving[pk].longitude
        )
        for pk, cell in Cell.objects.assessed().in_bulk(moving).items()
    }


def _rule(
    wanted: dict[Cell, CellRecord], rules: Rules, border: Border
) -> tuple[dict[Cell, Ruling], list[Cell]]:
    """Where not all can be predicted, those that have something to lose come first."""
    anew = [cell for cell, record in wanted.items() if _needs_prediction(cell, record, rules)]
    anew.sort(key=lambda cell: not Standing(cell.standing).allows_use)
    most = 0 if terrain_trouble() else MOST_WITH_TERRAIN if has_terrain() else MOST_PREDICTIONS
    predicted = _predict({cell: wanted[cell] for cell in anew[:most]}, rules, border)
    unforeseen = [cell for cell in anew if cell not in predicted]
    requests = requests_of(wanted)
    rulings = {}
    for cell in wanted.keys() - set(unforeseen):
        record, items, then = wanted[cell], requests[cell.pk], copy(cell)
        assessment = predicted.get(cell) or unsaved(cell.assessed)
        assessment.record, then.retired = record, record.out_of_use
        assessment.stays_within = requests_still_covering(record, items, rules)
        rulings[cell] = rules.rule(then, assessment, items)
    return rulings, unforeseen


def _needs_prediction(cell: Cell, record: CellRecord, rules: Rules) -> bool:
    is_same = parameters_of(record) == parameters_of(cell.assessed.record)
    return not record.out_of_use and not (is_same and rules.fits(cell.assessed))


def _predict(
    wanted: dict[Cell, CellRecord], rules: Rules, border: Border
) -> dict[Cell, Assessment]:
    if not wanted:
        return {}
    terrain, patterns = current_terrain(), AntennaPattern.used_by(wanted.values())
    predictor = Predictor(border, terrain, rules.terms.line_distance_km)
    predictions = predictor.predict_many(record.emitter(patterns) for record in wanted.values())
    try:
        return {
            cell: assessment_of(record, prediction, rules, border, terrain)
            for (cell, record), prediction in zip(wanted.items(), predictions, strict=True)
        }
    except TerrainError:  # the import will name the file
        return {}


def _their_pcis(
    wanted: dict[Cell, CellRecord], new: Sequence[CellRecord], rules: Rules
) -> dict[Cell, Ruling]:
    """Footnote 3: our LTE centres decide whether a wrong PCI of theirs is a breach."""
    doubts = [PciStanding.WARNING, PciStanding.BREACH]
    doubtful = Cell.objects.theirs().filter(pci_standing__in=doubts)
    if not (cells := list(doubtful.assessed())):
        return {}
    staying = Cell.objects.ours().in_use().filter(technology=Technology.LTE)
    staying = staying.exclude(pk__in=[cell.pk for cell in wanted])
    centres = {to_khz(mhz) for mhz in staying.values_list("frequency_mhz", flat=True)}
    centres |= {
        to_khz(record.frequency_mhz)
        for record in (*wanted.values(), *new)
        if record.technology == Technology.LTE and not record.out_of_use
    }
    rules = replace(rules, has_lte_cell=lambda party, khz: party == our_party() and khz in centres)
    requests = requests_of(doubtful)
    return {cell: rules.rule(cell, cell.assessed, requests[cell.pk]) for cell in cells}


def _foresight(rulings: dict[Cell, Ruling], unforeseen: list[Cell]) -> Foresight:
    moved, lost = [], set()
    for cell, ruling in rulings.items():
        before = stored_badges(cell.standing, cell.pci_standing)
        after = stored_badges(ruling.standing, ruling.pci_standing)
        if before != after:
            moved.append(Consequence(str(cell), cell.get_absolute_url(), before, after))
        if cell.may_go_on_air and not ruling.on_air:
            lost.add(cell.get_absolute_url())
    moved.sort(key=lambda one: (one.url not in lost, one.label, one.url))
    return Foresight(moved, len(lost), unforeseen)

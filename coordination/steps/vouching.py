"""Reads the entries of release 0.1.0, which name neither a transmitter nor an item by its id."""

import re
from collections import defaultdict

from coordination.models import Assessment, Case, Cell, Item, Station, Transmitter
from lvlt.audit.events import CHANGED, CREATED
from lvlt.audit.models import Entry
from lvlt.audit.replay import Replay, audited_fields, readers
from lvlt.audit.told import UNKNOWN, Told, Vague
from lvlt.audit.tracking import Changes

COLUMN = re.compile(r"(\w+)(?: \((\d+)\))?")  # `erp_dbw`, or `erp_dbw (2)`


def _read_cell(replay: Replay, entry: Entry) -> bool:
    """An import wrote one entry for a cell and its transmitters, by the columns of a cell list."""
    details, changes, cell = entry.details, entry.changes, replay.subject
    if cell and cell.values.get("retired") is UNKNOWN and "standing" in details:
        cell.values["retired"] = details["standing"] == "retired"
    if "id" in details or details.get("model") != Cell._meta.label_lower:
        return False
    if entry.kind == CREATED.kind and "cell" in changes:
        cell = replay.rows[Cell][replay.pk] = Told(Cell, entry.about_label, replay.pk)
        cell.values = dict.fromkeys(["owner", "retired"], UNKNOWN)
        cell.values |= {"name": changes["cell"][1], "station": _named(changes["station"][1])}
    elif entry.kind != CHANGED.kind or cell is None:
        return False
    cell.values["notice_reference"] = UNKNOWN
    replay.apply(cell, {name: pair for name, pair in changes.items() if name != "station"}, entry)
    transmitters = replay.unnamed[Transmitter]
    for index, columns in sorted(_by_transmitter(changes).items()):
        if index >= len(transmitters):
            if not columns.get("erp_dbw") or columns["erp_dbw"][1] is None:
                continue  # its deletion has an entry of its own
            transmitters.append(Told(Transmitter, "", values={"cell": replay.pk}))
        replay.apply(transmitters[min(index, len(transmitters) - 1)], columns, entry)
    return True


def _by_transmitter(changes: Changes) -> dict[int, Changes]:
    found: dict[int, Changes] = defaultdict(dict)
    for column, pair in changes.items():
        parts = COLUMN.fullmatch(column)
        if parts and parts[1] != "cell" and parts[1] in audited_fields(Transmitter):
            found[int(parts[2] or 1) - 1][parts[1]] = pair
    return found


def _named(name: str) -> Vague:
    """A station that once had this name."""
    entries = Entry.objects.filter(about_label=name)
    return Vague(
        lambda pk: entries.filter(about=f"{Station._meta.label_lower}:{pk}").exists(), name
    )


def _read_item(replay: Replay, entry: Entry) -> bool:
    """Only the latest round could change. In it, an item goes by its label or by its cell."""
    details, changes = entry.details, entry.changes
    if "id" in details or details.get("model") != Item._meta.label_lower:
        return False
    items, label = replay.unnamed[Item], details["label"]
    latest = items[-1].values.get("round") if items else None
    among = replay.notes.get((latest, "label", label), [])
    if "case" not in changes and "assessment" in changes:  # a draft's cell may have been renamed
        frozen = Assessment.objects.filter(pk=changes["assessment"][1])
        among = replay.notes.get((latest, "cell", frozen.values_list("cell", flat=True).first()))
    elif changes.get("case", [None])[0] is not None:  # and likewise before it is taken out
        among = replay.notes.get((latest, "cell", changes.get("cell", [None])[0]))
    item = replay.apply_without_id(Item, changes, entry, among or items)
    # Indexed, since a request may have thousands of cells.
    for key in replay.notes.pop(item, ()):
        replay.notes[key].remove(item)
    if changes.get("case", [None, replay.pk])[1] is not None:
        item.label, number = label, item.values.get("round")
        replay.notes[item] = [(number, "label", label), (number, "cell", item.values.get("cell"))]
        for key in replay.notes[item]:
            replay.notes.setdefault(key, []).append(item)
    return True


readers[Cell] = _read_cell
readers[Case] = _read_item

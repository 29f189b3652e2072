"""The letter on the measures makes them all known, and its one entry says so."""

from interference.models import Complaint, Measure
from interference.steps.incoming import tell_measures
from lvlt.audit.models import Entry
from lvlt.audit.replay import Replay, readers


def _read_telling(replay: Replay, entry: Entry) -> bool:
    if entry.kind == tell_measures.event.kind:
        for measure in replay.parts(Measure):
            measure.values["told"] = True
    return False


readers[Complaint] = _read_telling

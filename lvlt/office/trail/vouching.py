"""What the trail says of the office's rows other than by a plain before and after."""

from dataclasses import asdict, astuple

from lvlt.arrangement.terms import ENTRY_INTO_FORCE, TERMS_2014
from lvlt.audit.models import Entry
from lvlt.audit.replay import Replay, Values, readers, seeds
from lvlt.audit.told import UNKNOWN
from lvlt.office.models import Administration, Record, Version
from lvlt.office.workflow.notes import HANDED_OVER

FIRST_NAMES = {
    "LVA": "Electronic Communications Office of the Republic of Latvia",
    "LTU": "Communications Regulatory Authority of the Republic of Lithuania",
}


def _read_handing_over(replay: Replay, entry: Entry) -> bool:
    """Release 0.1.0 gave only the owner's name, which may have changed since."""
    if entry.kind == HANDED_OVER.kind and not entry.changes and replay.subject:
        replay.subject.values["owner"] = UNKNOWN
    return False


def _first_administration(row: Values) -> Values | None:
    name = FIRST_NAMES.get(row["party"])
    return {"party": row["party"], "name": name} if name else None


def _first_version(row: Values) -> Values | None:
    if row["number"] != 1:
        return None
    return asdict(TERMS_2014) | {
        "number": 1,
        "effective_on": ENTRY_INTO_FORCE,
        "band_low_mhz": TERMS_2014.band.low_mhz,
        "band_high_mhz": TERMS_2014.band.high_mhz,
        "pci_sets": [list(astuple(pci_set)) for pci_set in TERMS_2014.pci_sets],
    }


readers[Record] = _read_handing_over
seeds[Administration] = _first_administration
seeds[Version] = _first_version

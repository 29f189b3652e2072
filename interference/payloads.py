"""What two installations tell each other about a complaint, beside the letter.

Nothing vouches for what arrives: it only fills in a form, which an officer checks and confirms.
"""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any

from interference.appendix10.items import LABELS, NATURE
from interference.evidence.files import runs
from interference.evidence.findings import Measurement
from interference.models import Measure
from lvlt.mail.models import IncomingMessage
from lvlt.office.workflow.letters import Payload

MOST_MEASURES = 50
MOST_EXCLUSIONS = 1000
_OF_A_MEASURE = ("taken_on", "cell_name", "action", "effect")


class Kind(StrEnum):
    REPORT = "complaint.report"
    FOLLOW_UP = "complaint.follow_up"
    PERSISTING = "complaint.persisting"
    REFERRAL = "complaint.referral"
    RESOLVED = "complaint.resolved"
    WITHDRAWAL = "complaint.withdrawal"
    ACKNOWLEDGEMENT = "complaint.acknowledgement"
    INVESTIGATION = "complaint.investigation"
    MEASURES = "complaint.measures"
    DENIAL = "complaint.denial"


def of_report(
    measurement: Measurement, revision: int, items: Mapping[str, str], file_names: Sequence[str]
) -> Payload:
    complaint = measurement.complaint
    return Payload(
        Kind.REPORT,
        {
            "revision": revision,
            "place": complaint.place,
            "frequency_mhz": measurement.evidence.frequency_mhz,
            "bandwidth_mhz": complaint.bandwidth_mhz,
            "safety": complaint.safety,
            "items": items,
            "readings": file_names,
            # Counted from 1 through the rows of those files.
            "left_out": runs(enumerate(measurement.reasons[measurement.members], start=1)),
        },
    )


def of_measures(measures: Iterable[Measure], note: str) -> Payload:
    told = [{name: getattr(measure, name) for name in _OF_A_MEASURE} for measure in measures]
    return Payload(Kind.MEASURES, {"measures": told, "note": note})


def kind_of(mail: IncomingMessage) -> Kind | None:
    return next((kind for kind in Kind if mail.payload.get("kind") == kind), None)


def text(data: object, name: str) -> str:
    """A value as a form field would hold it. Whatever is neither text nor number is nothing."""
    value = data.get(name) if isinstance(data, dict) else None
    is_plain = isinstance(value, str | int | float) and not isinstance(value, bool)
    return str(value).replace("\0", "").encode(errors="replace").decode() if is_plain else ""


def listed(data: Mapping[str, Any], name: str, most: int) -> list[Any]:
    value = data.get(name)
    return value[:most] if isinstance(value, list) else []


def report_in(mail: IncomingMessage) -> dict[str, Any]:
    if not (data := mail.data_of(Kind.REPORT)):
        return {}
    items = {letter: text(data.get("items"), letter) for letter in LABELS}
    return {name: text(data, name) for name in ("place", "frequency_mhz", "bandwidth_mhz")} | {
        "safety": data.get("safety") is True,
        "nature": items.pop(NATURE),
        "items": items,
    }


def measures_in(mail: IncomingMessage) -> list[dict[str, str]]:
    told = listed(mail.data_of(Kind.MEASURES), "measures", MOST_MEASURES)
    return [{name: text(measure, name) for name in _OF_A_MEASURE} for measure in told]


def note_in(mail: IncomingMessage) -> str:
    return text(mail.payload.get("data"), "note") if kind_of(mail) else ""


def left_out_in(mail: IncomingMessage) -> list[tuple[int, int, str]]:
    found = []
    for run in listed(mail.data_of(Kind.REPORT), "left_out", MOST_EXCLUSIONS):
        match run:
            case [int(first), int(last), str(reason)] if 0 < first <= last:
                found.append((first, last, text({"reason": reason}, "reason")[:200]))
    return found

"""A notice as data, for another installation to fill in its form with."""

from typing import Any

from lvlt.arrangement.notices import Span
from lvlt.mail.models import IncomingMessage
from lvlt.office.models import Direction
from notifications.models import CONTENT_FIELDS, STANDING, Notice

NOTICE = "notice.notice"
ACKNOWLEDGEMENT = "notice.acknowledgement"

_PLAIN_FIELDS = [name for name in [*CONTENT_FIELDS, "note"] if name != "bands"]


def data_of(notice: Notice) -> dict[str, Any]:
    return {name: getattr(notice, name) for name in _PLAIN_FIELDS} | {
        "bands": [_span_data(span) for span in notice.spans],
        "corrects": notice.corrects.reference if notice.corrects else None,
    }


def initial_from(mail: IncomingMessage) -> dict[str, Any]:
    """Nothing is checked here but the shape: the form checks it as if it had been typed."""
    data = mail.data_of(NOTICE)
    if not data:
        return {}
    # What is unreadable stays empty, lest the form's own default pass for what they said.
    initial = {
        name: str(data[name]) if isinstance(data.get(name), str | int | float) else ""
        for name in _PLAIN_FIELDS
    }
    if isinstance(spans := data.get("bands"), list):
        initial["bands"] = "\n".join(map(_span_line, spans))
    return initial


def corrected_reference(mail: IncomingMessage) -> str:
    reference = mail.data_of(NOTICE).get("corrects")
    return reference if isinstance(reference, str) and reference.isprintable() else ""


def corrected_by(mail: IncomingMessage) -> Notice | None:
    theirs = Notice.objects.filter(direction=Direction.INCOMING, state__in=STANDING)
    reference = corrected_reference(mail)
    return theirs.filter(their_reference=reference).first() if reference else None


def _span_data(span: Span) -> dict[str, float]:
    if span.is_channel:
        return {"centre_mhz": span.band.centre_mhz, "width_mhz": span.band.width_mhz}
    return {"low_mhz": span.band.low_mhz, "high_mhz": span.band.high_mhz}


def _span_line(data: object) -> str:
    if not isinstance(data, dict):
        return "?"
    is_channel = "centre_mhz" in data
    names = ("centre_mhz", "width_mhz") if is_channel else ("low_mhz", "high_mhz")
    numbers = (str(data.get(name, "?")).removesuffix(".0") for name in names)
    return ("/" if is_channel else "-").join(numbers)

"""Putting a mistyped reading right.

A slip that never left the office is simply replaced. One that the other Party may hold stays in
view, left out, so that our next letter tells them of it. The trail keeps both kinds.
"""

from dataclasses import fields

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from interference.evidence import columns, keeping
from interference.evidence.findings import readings_of
from interference.models import Complaint, ReadingSet, State
from interference.models.readings import mistyped
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of
from lvlt.formats.readings import ReadingRecord
from lvlt.language import in_english
from lvlt.mail.documents import File, store
from lvlt.mail.models import OutgoingMessage
from lvlt.office.geography import current_border
from lvlt.office.refusals import Refused
from lvlt.office.workflow.runner import check_unchanged

CORRECTED = Event(
    "complaint.reading_corrected",
    _("%(actor)s corrected reading no. %(number)s from %(before)s to %(after)s."),
)
_AS_WRITTEN = {
    "latitude": "{}° N",
    "longitude": "{}° E",
    "measured_at": "{:%F %T} UTC",
    "height_m": "{:g} m",
    "frequency_mhz": "{:.10g} MHz",
    "bandwidth_mhz": "{:g} MHz",
    "field_dbuvm": "{:g} dBµV/m",
    "bearing_deg": "QTE {:g}°",
    "pci": "PCI {}",
}


def reading_numbered(complaint: Complaint, number: int) -> ReadingRecord:
    """Refuses one that cannot be corrected."""
    readings = readings_of(complaint)
    if not 1 <= number <= len(readings):
        text = gettext("This complaint has no readings numbered %(numbers)s.")
        raise Refused(text % {"numbers": number})
    if complaint.exclusions.filter(first__lte=number, last__gte=number).exists():
        text = gettext("Reading %(number)s is left out. To correct it, let it count again first.")
        raise Refused(text % {"number": number})
    return next(readings.records(slice(number - 1, number)))


def may_be_known_to_them(complaint: Complaint, number: int) -> bool:
    if complaint.is_incoming or (complaint.written_outside_on and complaint.state != State.DRAFT):
        return True
    letters = OutgoingMessage.objects.filter(about=key_of(complaint))
    return letters.filter(raw__gt=_set_of(complaint, number).columns_id).exists()  # stored later


def correct(
    complaint: Complaint, number: int, right: ReadingRecord, seen: int | None = None
) -> int:
    """Returns the number that the right reading has."""
    encoded = columns.encode([right], current_border())
    with trail.writing():
        complaint = Complaint.objects.get(pk=complaint.pk)
        keeping.refuse_if_closed(complaint)
        check_unchanged(complaint, seen)
        wrong, readings = reading_numbered(complaint, number), readings_of(complaint)
        if right == wrong:
            raise Refused(gettext("Nothing was changed."))
        at_that_time = (readings["measured_at"] == right.measured_at.timestamp()).nonzero()[0]
        for index, other in zip(at_that_time, readings.records(at_that_time), strict=True):
            if other == right:
                text = gettext("That is already reading %(number)s.")
                raise Refused(text % {"number": index + 1})

        document = store(File(f"{complaint} readings.json", encoded))
        if may_be_known_to_them(complaint, number):
            now = len(readings) + 1
            measurement = _set_of(complaint, number).measurement
            complaint.reading_sets.create(
                measurement=measurement, first=now, last=now, columns=document
            )
            reason = in_english(mistyped(now))
            complaint.exclusions.create(first=number, last=number, reason=reason, corrected_as=now)
        else:
            now = complaint.corrections.create(number=number, columns=document).number
        details = {"number": number, "now": now, **_difference(wrong, right)}
        vouched = [document.fingerprint()]
        trail.append([trail.draft_entry(CORRECTED, complaint, details=details, documents=vouched)])
        if (wrong.latitude, wrong.longitude) != (right.latitude, right.longitude):
            keeping.place_among(complaint, [right])
    return now


def _set_of(complaint: Complaint, number: int) -> ReadingSet:
    return complaint.reading_sets.get(first__lte=number, last__gte=number)


def _difference(wrong: ReadingRecord, right: ReadingRecord) -> dict[str, str]:
    names = [f.name for f in fields(right) if f.compare]
    changed = [name for name in names if getattr(wrong, name) != getattr(right, name)]

    def written(reading: ReadingRecord) -> str:
        values = ((_AS_WRITTEN.get(name, "{}"), getattr(reading, name)) for name in changed)
        return ", ".join("–" if v in (None, "") else shape.format(v) for shape, v in values)

    return {"before": written(wrong), "after": written(right)}

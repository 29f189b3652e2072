"""Adding readings and leaving them out. What was stored is never changed or deleted."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from interference.evidence import columns
from interference.evidence.findings import as_entered, measurements_of, readings_of
from interference.models import Complaint, Exclusion, ReadingSet
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of
from lvlt.audit.models import Entry
from lvlt.formats.readings import ReadingRecord
from lvlt.mail.documents import File, store
from lvlt.office.geography import current_border
from lvlt.office.refusals import OutOfTurn, Refused

ADDED = Event(
    "complaint.readings_added",
    _("%(actor)s added readings to measurement %(measurement)s: no. %(numbers)s."),
)
LEFT_OUT = Event(
    "complaint.readings_left_out", _("%(actor)s left out readings no. %(numbers)s: %(reason)s")
)
RESTORED = Event(
    "complaint.readings_restored", _("%(actor)s let readings no. %(numbers)s count again.")
)
# The kinds of these steps' audit entries. The steps import this module, so it cannot import them.
_TURNING_POINTS = [
    f"complaint.{step}" for step in ("record_measures", "record_denial", "tell_measures", "reopen")
]


@dataclass(frozen=True)
class Addition:
    """Readings made ready for storing, which is slow and so comes before the transaction."""

    held: int  # how many the complaint had
    numbers: list[int]  # of each reading given, be it new or known
    new: list[ReadingRecord]
    encoded: bytes

    @property
    def known(self) -> list[int]:
        return [number for number in self.numbers if number <= self.held]


def prepare(
    complaint: Complaint | None, records: Sequence[ReadingRecord], measurement: int | None = None
) -> Addition:
    """A reading that the complaint already has is passed over, so a repeat changes nothing.

    One that was left out of another measurement is taken, which is how a reading is moved.
    """
    stored = list(readings_of(complaint).records()) if complaint else []
    freed = _left_out_elsewhere(complaint, measurement) if complaint and measurement else set()
    known = {record: index + 1 for index, record in enumerate(stored) if index not in freed}
    if complaint and complaint.corrections.exists():  # the same file again brings no slip back
        entered = enumerate(as_entered(complaint).records())
        known = {record: index + 1 for index, record in entered if index not in freed} | known
    numbers, new = [], []
    for record in records:
        if (number := known.get(record)) is None:
            new.append(record)
        numbers.append(number or len(stored) + len(new))
    encoded = columns.encode(new, current_border()) if new else b""
    return Addition(len(stored), numbers, new, encoded)


def _left_out_elsewhere(complaint: Complaint, measurement: int) -> set[int]:
    others = (one for one in measurements_of(complaint) if one.number != measurement)
    return {i for one in others for i in one.members[one.reasons[one.members] != ""].tolist()}


def latest_possible_time() -> datetime:
    """Leaves room for an instrument whose clock is fast."""
    return timezone.now() + timedelta(minutes=10)


def not_yet() -> str:
    return gettext("This time has not come yet. Are the date and the time zone right?")


def last_measurement_number(complaint: Complaint) -> int:
    return complaint.reading_sets.aggregate(last=Max("measurement"))["last"] or 0


def proposed_measurement(complaint: Complaint) -> int:
    """Readings from before an answer or a reopening must not be mixed with those after it."""
    last = last_measurement_number(complaint)
    if complaint.is_outgoing and not complaint.reported_on:
        return last or 1
    kinds = [ADDED.kind, *_TURNING_POINTS]
    latest = Entry.objects.filter(about=key_of(complaint), kind__in=kinds).last()
    return last if latest and latest.kind == ADDED.kind else last + 1


def add(
    complaint: Complaint,
    addition: Addition,
    measurement: int | None = None,
    file: File | None = None,
) -> None:
    """`file` is the one that the readings came from, and is kept with the complaint."""
    if not addition.new:
        return
    with trail.writing():
        refuse_if_closed(complaint)
        if (complaint.reading_sets.aggregate(last=Max("last"))["last"] or 0) != addition.held:
            raise OutOfTurn(gettext("Someone else has just added readings. Please try again."))
        documents = [store(File(f"{complaint} readings.json", addition.encoded))]
        documents += [store(file, complaint)] if file else []
        added = ReadingSet.objects.create(
            complaint=complaint,
            measurement=measurement or proposed_measurement(complaint),
            first=addition.held + 1,
            last=addition.held + len(addition.new),
            columns=documents[0],
        )
        details = {"numbers": _numbers(added.first, added.last), "measurement": added.measurement}
        vouched = [document.fingerprint() for document in documents]
        trail.append([trail.draft_entry(ADDED, complaint, details=details, documents=vouched)])
        place_among(complaint, addition.new)


def place_among(complaint: Complaint, latest: Sequence[ReadingRecord]) -> None:
    """By the latest readings, so that a mistyped first one does not fix the place for good."""
    middle = np.median([(r.latitude, r.longitude) for r in latest], axis=0).tolist()
    complaint.latitude, complaint.longitude = middle
    Complaint.objects.filter(pk=complaint.pk).update(latitude=middle[0], longitude=middle[1])


def add_readings(complaint: Complaint, records: Sequence[ReadingRecord]) -> None:
    add(complaint, prepare(complaint, records))


def leave_out(
    complaint: Complaint, first: int, last: int, reason: str, *, from_their_report: bool = False
) -> None:
    with trail.writing():
        refuse_if_closed(complaint)
        if first > last or first < 1 or not complaint.reading_sets.filter(last__gte=last).exists():
            raise Refused(
                gettext("This complaint has no readings numbered %(numbers)s.")
                % {"numbers": _numbers(first, last)}
            )
        values = {"first": first, "last": last, "reason": reason}
        origin = {"from_their_report": from_their_report}
        if complaint.exclusions.get_or_create(**values, defaults=origin)[1]:
            trail.log(LEFT_OUT, complaint, numbers=_numbers(first, last), reason=reason)


def restore(exclusion: Exclusion) -> None:
    with trail.writing():
        refuse_if_closed(exclusion.complaint)
        if Exclusion.objects.filter(pk=exclusion.pk).delete()[0]:
            numbers = _numbers(exclusion.first, exclusion.last)
            trail.log(RESTORED, exclusion.complaint, numbers=numbers)


def _numbers(first: int, last: int) -> str:
    return str(Exclusion(first=first, last=last))


def refuse_if_closed(complaint: Complaint) -> None:
    if not Complaint.objects.open().filter(pk=complaint.pk).exists():
        raise Refused(gettext("The complaint is closed. Reopen it to change its readings."))

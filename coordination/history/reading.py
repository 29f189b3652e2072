"""A history file, held against the terms and against what is on record already."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from django.db.models import Max, Min
from django.utils import timezone
from django.utils.translation import gettext as _

from coordination.models import AntennaPattern, Case, History
from coordination.models.assessments import inputs_of
from lvlt.arrangement.bands import Band, BandSet
from lvlt.arrangement.clock import Clock
from lvlt.arrangement.notices import Span
from lvlt.audit.models import canonical_json
from lvlt.formats.cells.rows import Setting
from lvlt.formats.faults import Fault, shown
from lvlt.formats.history import HistoryList, PastCase, PastNotice, read_history
from lvlt.formats.tables.rows import Remarks
from lvlt.office.geography import current_border
from lvlt.office.models import Office, Version
from notifications.use.spans import as_typed, parse_spans


@dataclass(frozen=True)
class Reading:
    found: HistoryList  # its cases and notices are only the new ones
    digests: dict[str, str]
    unchanged: int

    @property
    def counts(self) -> dict[str, int]:
        cells = sum(len(one.cells) for case in self.found.cases for one in case.rounds)
        new = {"cases": len(self.found.cases), "cells": cells, "notices": len(self.found.notices)}
        return new | {"unchanged": self.unchanged}


def read(content: bytes, mapping: Mapping[str, str]) -> HistoryList:
    edges = Version.objects.aggregate(low=Min("band_low_mhz"), high=Max("band_high_mhz"))
    patterns = set(AntennaPattern.objects.values_list("name", flat=True))
    setting = Setting(Band.between(*edges.values()), current_border(), None, patterns)
    found = read_history(content, setting, timezone.localdate(), mapping)
    found.notices = _with_their_bands(found)
    found.faults += _against_the_terms(found)
    return found


def against_the_records(found: HistoryList) -> Reading:
    known, taken = _on_record()
    new = replace(found, cases=[], notices=[], faults=list(found.faults))
    digests, unchanged = {}, 0
    matters: list[PastCase | PastNotice] = [*found.cases, *found.notices]
    for matter in matters:
        key, digest = _key_and_digest(matter)
        if known.get(key) == digest:
            unchanged += 1
        elif key in known or key in taken:
            new.faults.append(Fault(_clash(matter.reference), matter.row))
        else:
            digests[key] = digest
            new.cases += [matter] if isinstance(matter, PastCase) else []
            new.notices += [matter] if isinstance(matter, PastNotice) else []
    return Reading(new, digests, unchanged)


def overtaken(reading: Reading) -> list[Fault]:
    """Whether another import has brought some of the same since this one was read."""
    known, taken = _on_record()
    clashes = [key.partition("\n")[0] for key in reading.digests if key in known or key in taken]
    return [Fault(_clash(reference)) for reference in clashes]


def _on_record() -> tuple[dict[str, str], set[str]]:
    known: dict[str, str] = {}
    for stored in History.objects.filter(state=History.State.IMPORTED).values_list("digests"):
        known |= stored[0]
    return known, set(Case.objects.filter(struck_out=False).values_list("reference", flat=True))


def _clash(reference: str) -> str:
    return _(
        "%(reference)s is on record already, and not as it is here. Put it right on its "
        "own page, or strike out the import that brought it."
    ) % {"reference": shown(reference)}


def _key_and_digest(matter: PastCase | PastNotice) -> tuple[str, str]:
    """Neither the order of rows nor the form of the file changes them."""
    said: object
    if isinstance(matter, PastNotice):
        key = [matter.reference, matter.party, matter.kind, matter.event, str(matter.effective_on)]
        said = matter.sent_on, matter.bands
    else:
        key = [matter.reference]
        said = sorted(
            canonical_json(
                [
                    (one.received_on, one.sent_on, one.their_reference, cell.answered_on),
                    cell.answer and vars(cell.answer),
                    {n: v for n, v in inputs_of(cell.record).items() if v is not None},
                ]
            )
            for one in matter.rounds
            for cell in one.cells
        )
    return "\n".join(key), hashlib.sha256(canonical_json(said).encode()).hexdigest()[:20]


def _with_their_bands(found: HistoryList) -> list[PastNotice]:
    """Rows that differ only in their bands are one notice."""
    bands: dict[PastNotice, list[Span]] = {}
    for notice in found.notices:
        try:
            bands.setdefault(replace(notice, bands=""), []).extend(parse_spans(notice.bands))
        except ValueError as error:
            found.faults.append(Fault(str(error), notice.row, "bands"))
    notices = [replace(notice, bands=as_typed(spans)) for notice, spans in bands.items()]
    return sorted(notices, key=lambda notice: notice.sent_on)


def _against_the_terms(found: HistoryList) -> Iterator[Fault]:
    version_on, today, office = Version.by_day(), timezone.localdate(), Office.current()
    late = Remarks()
    for notice in found.notices:
        band = version_on(notice.effective_on).terms.band
        named = BandSet.of(span.band for span in parse_spans(notice.bands))
        if not named:
            yield Fault(_("A value is needed."), notice.row, "bands")
        elif notice.event == "beginning" and (outside := named - BandSet.of([band])):
            text = _("%(bands)s lies outside the band of the Arrangement, %(band)s.")
            yield Fault(text % {"bands": outside, "band": band}, notice.row, "bands")
    for one in (one for case in found.cases for one in case.rounds):
        clock = Clock(one.received_on, version_on(one.received_on).terms)
        for cell in one.cells:
            row = cell.record.row
            if office.has_ended_by(one.received_on):
                yield Fault(_("The Arrangement had ended by that day (§4.2)."), row)
            elif cell.answer and cell.answer.outcome == "deemed" and not clock.has_run_out(today):
                cause = _("It cannot be deemed coordinated yet: its last day is %(day)s.")
                yield Fault(cause % {"day": clock.last_day}, row)
            elif cell.answered_on and not clock.in_time(cell.answered_on):
                text = _(
                    "The answer is dated after the last day, and is taken as given. If the Parties "
                    "held the cell to be deemed coordinated, write deemed."
                )
                late.add(text, row)
    found.remarks += late.sentences()

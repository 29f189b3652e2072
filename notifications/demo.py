"""Notices in each state. From 150 days ago, both Parties are synchronised in 2300–2340 MHz."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.utils import timezone

from lvlt.arrangement.parties import Party
from lvlt.office.demo.player import Cast, story
from lvlt.office.models import Direction, our_party
from notifications import steps
from notifications.models import Change, Notice, Use

FRAME = {"uplink_downlink": 2, "special_subframe": 7, "time_reference": "UTC"}
NETWORKS = {
    Party.LVA: {"operator": "Zemgales Viļņi SIA", "area": "Bauska, Eleja and Rucava"},
    Party.LTU: {"operator": "Šiaurės Bangos UAB", "area": "Joniškis, Žagarė and Skuodas"},
}


def _draft(party: Party, kind: Use, bands: str, in_days: int = 0, **said: Any) -> Notice:
    effective_on = timezone.localdate() + timedelta(in_days)
    return Notice.objects.create(
        kind=kind, bands=bands, effective_on=effective_on, **NETWORKS[party], **said
    )


def _issue(cast: Cast, kind: Use, bands: str, in_days: int = 0, **said: Any) -> Notice:
    notice = steps.release(_draft(our_party(), kind, bands, in_days, **said), cast.approver)
    cast.post_letters()
    return notice


def _their_reference(number: int) -> str:
    return f"{our_party().other}-N-{timezone.localdate().year}-{number:04d}"


def _receive(cast: Cast, number: int, kind: Use, bands: str, in_days: int, **said: Any) -> Notice:
    party = our_party().other
    receipt = {
        "direction": Direction.INCOMING,
        "their_reference": _their_reference(number),
        "told_on": timezone.localdate(),
        "signatory": f"spectrum@{party.lower()}.example.org",
    }
    return steps.record(_draft(party, kind, bands, in_days, **receipt, **said), cast.officer)


@story
def both_parties_synchronise(cast: Cast) -> Iterator[int]:
    yield 160
    ours = _issue(cast, Use.SYNCHRONISED, "2300-2340", 10, **FRAME)
    _issue(cast, Use.LTE, "2300-2360")
    yield 150
    steps.record_acknowledgement(
        ours, cast.officer, received_on=timezone.localdate(), their_reference=_their_reference(1)
    )
    theirs = _receive(cast, 2, Use.SYNCHRONISED, "2300-2340", 0, **FRAME)
    steps.acknowledge(theirs, cast.approver)
    cast.post_letters()
    _receive(cast, 3, Use.LTE, "2350/20", 0)


@story
def a_correction_and_a_cut(cast: Cast) -> Iterator[int]:
    yield 100
    wrong = _issue(cast, Use.LTE, "2360-2380")
    _issue(cast, Use.LTE, "2360-2390", corrects=wrong, note="The upper edge was mistyped.")
    yield 30
    _issue(cast, Use.LTE, "2370-2380", event=Change.CANCELLATION)
    _receive(cast, 4, Use.LTE, "2380-2390", 0, event=Change.CANCELLATION)  # never begun: flagged


@story
def what_lies_ahead(cast: Cast) -> Iterator[int]:
    yield 0
    _receive(cast, 5, Use.SYNCHRONISED, "2360-2390", 21, **FRAME)
    steps.withdraw(_draft(our_party(), Use.SYNCHRONISED, "2340-2390", 21), cast.officer)
    _draft(our_party(), Use.SYNCHRONISED, "2340-2360", 21, **FRAME)
    steps.release(_draft(our_party(), Use.SYNCHRONISED, "2380-2390", 21, **FRAME), cast.approver)


@story
def given_by_ordinary_mail(cast: Cast) -> Iterator[int]:
    yield 1
    draft = _draft(our_party(), Use.LTE, "2370-2380", 60)
    steps.record_sent(draft, cast.approver, sent_on=timezone.localdate() - timedelta(3))

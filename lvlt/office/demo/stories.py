"""Two proposals under §4.1, neither consented to, a colleague without a role, and an API token."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.utils import timezone

from lvlt.office.accounts.identities import admit
from lvlt.office.accounts.provider import Person
from lvlt.office.demo.player import Cast, story
from lvlt.office.desk import api_tokens
from lvlt.office.models import Direction, Revision, Version, our_party
from lvlt.office.models.versions import TERM_FIELDS
from lvlt.office.refusals import Refused
from lvlt.office.versions import steps


def _draft(**said: Any) -> Revision:
    version = Version.on()
    terms = {name: getattr(version, name) for name in TERM_FIELDS}
    return Revision.objects.create(
        effective_on=timezone.localdate() + timedelta(90), **terms | said
    )


@story
def a_refused_and_an_open_proposal(cast: Cast) -> Iterator[int]:
    yield 160
    ours = _draft(reply_days=30, reasons="Most requests are now answered within two weeks.")
    steps.release(ours, cast.approver)
    cast.post_letters()
    yield 150
    steps.record_refusal(
        ours,
        cast.officer,
        received_on=timezone.localdate(),
        reason="Thirty days are too few to consult our operators in summer.",
    )
    yield 0
    theirs = _draft(
        direction=Direction.INCOMING,
        their_reference=f"{our_party().other}-R-{timezone.localdate().year}-0002",
        told_on=timezone.localdate(),
        border_dbuvm=45,
        pci_dbuvm=36,
        reasons="Villages on both sides lack coverage, and few cells cause complaints.",
    )
    steps.record(theirs, cast.officer)


@story
def a_first_single_sign_on(cast: Cast) -> Iterator[int]:
    yield 0
    with suppress(Refused):  # until an administrator gives the account a role
        admit(Person("https://login.example.org", "4711", "newcomer", "Demo", "Newcomer"))


@story
def the_licensing_system_is_connected(cast: Cast) -> Iterator[int]:
    yield 0
    api_tokens.issue(cast.officer, "Licensing system", may_write=True)

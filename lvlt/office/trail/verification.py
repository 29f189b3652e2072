"""Verifies the trail and all that it vouches for, daily and on demand, and keeps the result."""

import json
import logging
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import datetime

from django.utils.translation import gettext_noop

from lvlt.audit import chain, freezing, records
from lvlt.audit.faults import Fault
from lvlt.audit.models import Head
from lvlt.mail import integrity
from lvlt.mail.models import Document
from lvlt.office.desk import registry
from lvlt.office.inbox.vouching import message_faults
from lvlt.office.models import Pulse
from lvlt.office.operations.condition import AUDIT_PULSE
from lvlt.office.trail import vouching  # noqa: F401
from lvlt.office.workflow.sweep import Job, Stage, duty, ran_today

logger = logging.getLogger(__name__)

FAULTS_KEPT = 20
UNGUARDED = gettext_noop(
    "A trigger that guards the table %(table)s is missing, switched off or altered."
)
MORE = gettext_noop("Further faults: %(count)s.")


@dataclass(frozen=True)
class Verification:
    head: Head
    documents: int
    faults: list[Fault]  # the first broken entry comes first


@dataclass(frozen=True)
class LastResult:
    at: datetime
    faults: list[Fault]


def verify() -> Verification:
    stored = list(Document.objects.values_list("pk", flat=True))
    walk = chain.walk()
    faults = [
        *walk.faults,
        *integrity.document_faults(walk.vouchers, stored),
        *integrity.message_faults(walk.vouchers, walk.head.number),
        *integrity.quoted_head_faults(),
        *(Fault(UNGUARDED, words={"table": table}) for table in freezing.unguarded_tables()),
        *registry.checks.collect(),
    ]
    if not walk.faults:  # a broken chain vouches for nothing
        faults += [*records.record_faults(), *message_faults()]
    faults.sort(key=lambda fault: (fault.entry is None, fault.entry))
    return Verification(walk.head, len(walk.vouchers), faults)


def verify_and_keep() -> Verification:
    result = verify()
    kept = result.faults[:FAULTS_KEPT]
    if more := len(result.faults) - len(kept):
        kept.append(Fault(MORE, words={"count": more}))
    Pulse.beat(AUDIT_PULSE, json.dumps([asdict(fault) for fault in kept]) if kept else "")
    return result


def last_result() -> LastResult | None:
    pulse = Pulse.objects.filter(name=AUDIT_PULSE).first()
    if pulse is None:
        return None
    return LastResult(pulse.at, [Fault(**fault) for fault in json.loads(pulse.fault or "[]")])


@duty(Stage.SLOW)
def verify_daily() -> Iterator[Job]:
    if not ran_today(AUDIT_PULSE):
        yield _verify_and_log


def _verify_and_log() -> None:
    if faults := verify_and_keep().faults:
        logger.error("The audit trail failed its verification. %s", faults[0])

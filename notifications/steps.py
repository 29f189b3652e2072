"""What officers do with a notice, and what the outbox does to it."""

from datetime import date
from typing import Any

from django.dispatch import receiver
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import record_for
from lvlt.language import joined
from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models.records import reason_after_the_end
from lvlt.office.refusals import Refused
from lvlt.office.workflow.particulars import signer_of
from lvlt.office.workflow.runner import Step, step, step_taken
from lvlt.office.workflow.signals import rules_changed
from notifications import letters
from notifications.models import STANDING, Notice
from notifications.use.ledger import Ledger

RECORDED_WITH_FLAG = Event(
    "notice.record_flagged",
    _("%(actor)s recorded their notice, received on %(told_on)s, with a flag: %(flags)s"),
)
NOT_DELIVERED = Event("notice.undelivered", _("The notice did not reach the other Party."))


def _already_corrected(notice: Notice) -> str:
    if notice.corrects and notice.corrects.state not in STANDING:
        return gettext(
            "%(earlier)s has been corrected meanwhile. Withdraw this draft, and correct the "
            "correction instead."
        ) % {"earlier": notice.corrects}
    return ""


def _faults(notice: Notice) -> str:
    return joined(fault.text for fault in Ledger.read().supposing(notice).faults(notice))


def _unfit_to_go(notice: Notice) -> str:
    return reason_after_the_end() or _already_corrected(notice) or _faults(notice)


def _give(notice: Notice) -> None:
    actor = trail.current_actor()
    notice.recorded_by = actor.get_username() if actor else ""
    if notice.is_outgoing and actor:
        notice.signatory = signer_of(actor)[0]
    if notice.corrects:
        supersede(notice.corrects, None, correction=notice.reference)


@step(
    Notice.release,
    _("Release the notice"),
    _("%(actor)s released the notice."),
    guard=_unfit_to_go,
    letter=letters.notice_letter,
)
def release(notice: Notice) -> None:
    _give(notice)


@step(
    Notice.record,
    _("Record the notice"),
    _("%(actor)s recorded their notice, received on %(told_on)s."),
    guard=_already_corrected,
)
def record(notice: Notice) -> dict[str, Any]:
    """No fault stops it: they have said it, whatever we make of it."""
    flags = _faults(notice)
    _give(notice)
    flagged = {"event": RECORDED_WITH_FLAG, "flags": flags} if flags else {}
    return {"told_on": notice.told_on} | flagged


@step(
    Notice.record_sent,
    _("Record as sent outside lvlt"),
    _("%(actor)s recorded afterwards that the notice went outside lvlt on %(sent_on)s."),
    guard=_unfit_to_go,
)
def record_sent(notice: Notice, sent_on: date) -> None:
    _give(notice)
    notice.told_on, notice.opened_on, notice.signatory = sent_on, min(sent_on, notice.opened_on), ""
    notice.afterwards_at, notice.afterwards_by = timezone.now(), notice.recorded_by


@step(Notice.strike_out, _("Strike out"), _("It was struck out with its import: %(reason)s"))
def strike_out(notice: Notice, reason: str) -> None:
    notice.struck_out = True


@step(Notice.withdraw, _("Withdraw the draft"), _("%(actor)s withdrew the draft."))
def withdraw(notice: Notice) -> None:
    notice.told_on = None


@step(Notice.supersede, _("Replace"), _("The correction %(correction)s replaced this notice."))
def supersede(notice: Notice, correction: str) -> None:
    """Nothing but its state changes: the first stays in view as it was given."""


@step(
    Notice.acknowledge,
    _("Acknowledge receipt"),
    _("%(actor)s acknowledged the notice."),
    letter=letters.acknowledgement_letter,
)
def acknowledge(notice: Notice) -> None:
    notice.acknowledged_on = timezone.localdate()


@step(
    Notice.record_acknowledgement,
    _("Record their acknowledgement"),
    _("%(actor)s recorded their acknowledgement, received on %(received_on)s."),
)
def record_acknowledgement(notice: Notice, received_on: date, their_reference: str = "") -> None:
    if received_on < (earliest := notice.told_on or notice.opened_on):
        raise Refused(
            gettext("They cannot have acknowledged the notice before %(day)s.")
            % {"day": date_format(earliest)}
        )
    notice.acknowledged_on, notice.their_reference = received_on, their_reference
    notice.told_on = notice.told_on or received_on  # it proves delivery, whatever the outbox says


@step(Notice.follow_letter, _("Issue"), _("The notice went to the other Party on %(sent_on)s."))
def follow_letter(notice: Notice, sent_on: date | None) -> dict[str, Any]:
    notice.told_on = sent_on
    return {} if sent_on else {"event": NOT_DELIVERED}


@receiver([outbox.message_sent, outbox.message_failed])
def _follow_the_outbox(message: OutgoingMessage, **kwargs: Any) -> None:
    notice = record_for(message.about) if message.purpose == release.event.kind else None
    if isinstance(notice, Notice) and not notice.acknowledged_on:
        follow_letter(notice, None, sent_on=message.sent_on)


@receiver(step_taken, sender=Notice)
def _tell_of_changed_rules(record: Notice, step: Step[Notice], **kwargs: Any) -> None:
    if step not in (withdraw, supersede, acknowledge, strike_out):
        rules_changed.send(Notice, cause=record)

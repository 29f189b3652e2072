"""What officers do with a revision or a cancellation, and what the outbox and the sweep do."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from django.db.models import Max, Min
from django.dispatch import receiver
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit.events import Event
from lvlt.audit.keys import key_of, record_for
from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.desk.alerts import alert, settle
from lvlt.office.models import Cancellation, Office, Revision, Version
from lvlt.office.models.initiatives import BINDING, Initiative, State
from lvlt.office.models.records import reason_after_the_end
from lvlt.office.models.versions import TERM_FIELDS
from lvlt.office.refusals import Refused
from lvlt.office.versions import checks, letters
from lvlt.office.workflow.runner import Step, step, step_taken
from lvlt.office.workflow.signals import rules_changed
from lvlt.office.workflow.sweep import Job, Stage, duty

NOT_DELIVERED = Event("initiative.undelivered", _("The letter did not reach the other Party."))
NEW_TERMS = Event(
    "alert.new_terms", _("The revised terms are in force from %(applies_on)s."), passive=True
)
END_SET = Event(
    "alert.end_set", _("The Arrangement no longer applies from %(applies_on)s."), passive=True
)


def _unfit_to_go(initiative: Initiative) -> str:
    return (
        reason_after_the_end()
        or checks.fault_of_the_day(initiative)
        or checks.changes_nothing(initiative)
    )


def _note_the_base(initiative: Initiative) -> None:
    if isinstance(initiative, Revision):
        initiative.base = initiative.replaces


def _bind(initiative: Initiative) -> dict[str, Any]:
    """The version is stored at once, so that it holds from its day even if no sweep runs."""
    initiative.applies_on = initiative.first_day
    if isinstance(initiative, Revision):
        initiative.version = Version.objects.create(
            number=Version.objects.aggregate(last=Max("number"))["last"] + 1,
            effective_on=initiative.applies_on,
            **{name: getattr(initiative, name) for name in TERM_FIELDS},
        )
    return {"applies_on": initiative.applies_on}


def _refuse_before_the_proposal(initiative: Initiative, day: date) -> None:
    if day < (earliest := initiative.told_on or initiative.opened_on):
        text = gettext("This cannot have come before the proposal of %(day)s.")
        raise Refused(text % {"day": date_format(earliest)})


def _note_their_answer(initiative: Initiative, received_on: date, their_reference: str) -> None:
    _refuse_before_the_proposal(initiative, received_on)
    initiative.answered_on, initiative.their_reference = received_on, their_reference
    initiative.told_on = initiative.told_on or received_on  # an answer proves delivery


def _stop_unsent_letters(initiative: Initiative) -> None:
    for message in OutgoingMessage.objects.filter(about=key_of(initiative)):
        outbox.cancel(message)


@step(Initiative.withdraw, _("Withdraw the draft"), _("%(actor)s withdrew the draft."))
def withdraw(initiative: Initiative) -> None:
    _note_the_base(initiative)


@step(
    Initiative.release,
    _("Release the letter"),
    _("%(actor)s released the letter."),
    guard=_unfit_to_go,
    letter=letters.opening,
)
def release(initiative: Initiative) -> None:
    _note_the_base(initiative)


@step(Initiative.follow_letter, _("Issue"), _("The letter went to the other Party on %(sent_on)s."))
def follow_letter(initiative: Initiative, sent_on: date | None) -> dict[str, Any]:
    initiative.told_on, initiative.applies_on = sent_on, None
    if not sent_on:
        return {"event": NOT_DELIVERED}
    return {} if initiative.needs_consent else _bind(initiative)


@step(
    Initiative.record_consent,
    _("Record their consent"),
    _("%(actor)s recorded their consent, received on %(received_on)s."),
    guard=lambda initiative: reason_after_the_end(),
)
def record_consent(
    initiative: Initiative, received_on: date, their_reference: str = ""
) -> dict[str, Any]:
    _note_their_answer(initiative, received_on, their_reference)
    return _bind(initiative)


@step(
    Initiative.record_refusal,
    _("Record their refusal"),
    _("%(actor)s recorded their refusal, received on %(received_on)s: %(reason)s"),
)
def record_refusal(
    initiative: Initiative, received_on: date, their_reference: str = "", reason: str = ""
) -> None:
    _note_their_answer(initiative, received_on, their_reference)


@step(
    Initiative.retract,
    _("Withdraw the proposal"),
    _("%(actor)s withdrew the proposal: %(reason)s"),
    letter=letters.retraction,
)
def retract(initiative: Initiative, reason: str) -> None:
    """It goes even if the proposal is still in the outbox, which may be sending it now."""


@step(
    Initiative.record,
    _("Record their letter"),
    _("%(actor)s recorded their letter, received on %(told_on)s."),
)
def record(initiative: Initiative) -> dict[str, Any]:
    _note_the_base(initiative)
    return {"told_on": initiative.told_on} | ({} if initiative.needs_consent else _bind(initiative))


@step(
    Initiative.consent,
    _("Consent"),
    _("%(actor)s released our consent."),
    guard=checks.overtaken_by_the_end,
    letter=letters.consent,
)
def consent(initiative: Initiative, remarks: str = "") -> None:
    """It binds only once the letter has gone."""


@step(
    Initiative.follow_consent, _("Issue"), _("Our consent went to the other Party on %(sent_on)s.")
)
def follow_consent(initiative: Initiative, sent_on: date) -> dict[str, Any]:
    initiative.answered_on = sent_on
    return _bind(initiative)


@step(
    Initiative.decline,
    _("Decline"),
    _("%(actor)s declined the proposal: %(reason)s"),
    letter=letters.refusal,
)
def decline(initiative: Initiative, reason: str) -> None:
    initiative.answered_on = timezone.localdate()


@step(
    Initiative.record_retraction,
    _("Record that they withdrew it"),
    _("%(actor)s recorded their withdrawal, received on %(received_on)s."),
)
def record_retraction(initiative: Initiative, received_on: date) -> None:
    _refuse_before_the_proposal(initiative, received_on)
    _stop_unsent_letters(initiative)


@step(
    Cancellation.acknowledge,
    _("Acknowledge receipt"),
    _("%(actor)s acknowledged the notice."),
    letter=letters.acknowledgement,
)
def acknowledge(cancellation: Cancellation) -> None:
    """The letter tells them the day on which we hold it to end."""


@step(
    Cancellation.call_off,
    _("Call off the cancellation"),
    _("%(actor)s recorded that the cancellation no longer stands: %(reason)s"),
)
def call_off(cancellation: Cancellation, reason: str) -> None:
    cancellation.applies_on = None
    _stop_unsent_letters(cancellation)


@step(Initiative.take_effect, _("Take effect"), _("It took effect on %(applies_on)s."))
def take_effect(initiative: Initiative) -> dict[str, Any]:
    return {"applies_on": initiative.applies_on}


@duty(Stage.RULES)
def apply_revisions_and_cancellations() -> Iterator[Job]:
    for model in (Revision, Cancellation):
        for initiative in model.objects.filter(state=State.SETTLED).order_by("applies_on", "pk"):
            if _is_due(initiative):
                yield partial(take_effect, initiative, None, due_on=initiative.applies_on)


def _is_due(initiative: Initiative) -> bool:
    """A revision whose day lies beyond the end never takes effect."""
    if not take_effect.is_next_for(initiative) or initiative.first_day > timezone.localdate():
        return False
    return isinstance(initiative, Cancellation) or not checks.overtaken_by_the_end(initiative)


@receiver([outbox.message_sent, outbox.message_failed])
def _follow_the_outbox(message: OutgoingMessage, **kwargs: Any) -> None:
    following = {release.event.kind: follow_letter}
    if message.sent_on:
        following[consent.event.kind] = follow_consent
    if follow := following.get(message.purpose):
        initiative = record_for(message.about)
        if follow.is_next_for(initiative):
            follow(initiative, None, sent_on=message.sent_on)


@receiver(step_taken, sender=Revision)
def _apply_the_terms(record: Revision, step: Step[Any], **kwargs: Any) -> None:
    day = record.applies_on
    if step is take_effect:
        alert(NEW_TERMS, record, f"terms:{record.pk}", effective_on=day, applies_on=day)
        rules_changed.send(Revision, cause=record, day=day)
    elif _is_due(record):
        take_effect(record, None, due_on=day)


@receiver(step_taken, sender=Cancellation)
def _set_the_end(record: Cancellation, **kwargs: Any) -> None:
    office, today = Office.current(), timezone.localdate()
    had_ended = office.has_ended_by(today)
    binding = Cancellation.objects.filter(state__in=BINDING)
    office.ends_on = binding.aggregate(first=Min("applies_on"))["first"]
    office.save()
    if office.has_ended_by(today) != had_ended:
        rules_changed.send(Cancellation, cause=record)
    if (day := record.applies_on) and day == office.ends_on:
        alert(END_SET, record, f"end:{record.pk}:{day}", applies_on=day)
    else:
        settle(record, END_SET)
    if _is_due(record):
        take_effect(record, None, due_on=day)

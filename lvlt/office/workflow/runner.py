"""The transition runner: every change of state, by a button, the sweep or a command."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import date
from inspect import signature
from typing import Any, Generic, TypeVar

from django.core.exceptions import PermissionDenied
from django.dispatch import Signal
from django.utils import translation
from django.utils.translation import gettext as _
from django_fsm import can_proceed, has_transition_perm

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.trail import Actor
from lvlt.mail import outbox
from lvlt.mail.documents import File, attach
from lvlt.mail.filing import file_under
from lvlt.mail.models import Document, IncomingMessage
from lvlt.office.models import Office, Proof, Record
from lvlt.office.refusals import OutOfTurn, Refused
from lvlt.office.roles import nobody
from lvlt.office.text import Text
from lvlt.office.workflow import four_eyes
from lvlt.office.workflow.letters import Letter, missing_addresses
from lvlt.office.workflow.particulars import (
    Particulars,
    lacks_signer,
    refuse_if_taken,
    remember_signer,
)

R = TypeVar("R", bound=Record)

# Sent by the record's class with `record`, `step` and the outgoing `message` if there is one,
# once all is saved and before the transaction ends.
step_taken = Signal()

STEPS: dict[str, "Step[Any]"] = {}


@dataclass(frozen=True)
class Evidence:
    """What a step rests on. A work gets it by having an argument called `evidence`."""

    mail: IncomingMessage | None = None
    document: Document | None = None
    message_id: str | None = None  # of the letter that the step sends


NO_EVIDENCE = Evidence()


@dataclass(frozen=True, eq=False)  # a hash of its texts would change with the language
class Step(Generic[R]):
    """A django-fsm transition with what belongs to it. Calling it goes through `run`.

    `work(record, **data)` makes the changes, may raise `Refused`, and may return details for the
    sentence, or under "event" another event that tells it better. `guard(record)` gives the
    reason why the step must wait, if any.
    `letter(record, **data)` sees the record as it is before the work. So does `condition(record)`,
    unlike the transition's own conditions, which must still hold after it.
    `prepared_by` are the kinds of the entries that tell who prepared the letter, for four eyes.
    `prepare(record)` runs before the lock is taken, to fill caches. Nothing may depend on it.
    """

    transition: str
    label: Text
    event: Event
    work: Callable[..., Mapping[str, Any] | None]
    guard: Callable[[R], str] | None = None
    letter: Callable[..., Letter] | None = None
    condition: Callable[[R], bool] | None = None
    prepared_by: Collection[str] = ()
    prepare: Callable[[R], None] | None = None

    do_not_call_in_templates = True

    def __call__(self, record: R, actor: Actor, /, **options: Any) -> R:
        return run(self, record, actor, **options)

    @property
    def sends_a_letter(self) -> bool:
        """For templates, which would call `letter`."""
        return self.letter is not None

    def is_next_for(self, record: R) -> bool:
        is_possible = can_proceed(getattr(record, self.transition))
        return is_possible and (self.condition is None or self.condition(record))

    def is_open_to(self, record: R, actor: Actor) -> bool:
        transition = getattr(record, self.transition)
        return self.is_next_for(record) and (not actor or has_transition_perm(transition, actor))

    def obstacle(self, record: R) -> str:
        reason = self.guard(record) if self.guard else ""
        return reason or (missing_addresses() if self.letter else "")

    def objection(self, record: R, actor: Actor, data: Mapping[str, Any]) -> str:
        """Why somebody else must release the letter, if so."""
        return four_eyes.objection(record, self.event.kind, self.prepared_by, actor, data)

    def needs_signature(self, record: R) -> bool:
        """A letter that only the product itself sends never waits for one."""
        transitions = getattr(record, self.transition)._django_fsm.transitions.values()
        is_automatic = all(transition.permission is nobody for transition in transitions)
        return not is_automatic and Office.current().signs_letters

    def letter_for(self, record: R, data: Mapping[str, Any]) -> Letter | None:
        with translation.override("en"):
            return self.letter(record, **data) if self.letter else None


def step(
    transition: Callable[..., Any],
    label: Text,
    sentence: Text,
    *,
    guard: Callable[[Any], str] | None = None,
    letter: Callable[..., Letter] | None = None,
    condition: Callable[[Any], bool] | None = None,
    prepared_by: Collection[str] = (),
    prepare: Callable[[Any], None] | None = None,
) -> Callable[[Callable[..., Mapping[str, Any] | None]], Step[Any]]:
    """Makes the decorated function the work of `Model.transition`.

    The kind of its audit entry, and the purpose of its message, is `model.transition`.
    """

    def declare(work: Callable[..., Mapping[str, Any] | None]) -> Step[Any]:
        event = Event(transition.__qualname__.lower(), sentence)
        STEPS[event.kind] = Step(
            transition.__name__, label, event, work, guard, letter, condition, prepared_by, prepare
        )
        return STEPS[event.kind]

    return declare


def run(
    step: Step[R],
    record: R,
    actor: Actor,
    /,
    *,
    seen: int | None = None,
    proof: Proof | None = None,
    mail: IncomingMessage | None = None,
    attachment: File | None = None,
    due_on: date | None = None,
    particulars: Particulars | None = None,
    **data: Any,
) -> R:
    """Takes the step whole or not at all, and returns the record as it now is.

    `seen` is the revision that the actor had in view, and `proof` the message that they were
    shown. `mail` and `attachment` are filed as the evidence. `due_on` is the day that a step of
    the sweep fell due. `particulars` are for a letter without a proof, which has its own.
    """
    if step.prepare:
        step.prepare(record)
    with trail.writing(), trail.acting_as(actor):
        record = type(record)._default_manager.select_for_update().get(pk=record.pk)
        check(step, record, actor, seen)
        letter = step.letter_for(record, data)
        if letter:
            letter = letter.issued(
                Particulars.from_stored(proof.particulars) if proof else particulars
            )
            _clear_for_release(step, record, actor, data, letter)
        if letter and proof and proof.fingerprint != letter.fingerprint():
            raise OutOfTurn(_("The letter has changed since you read it. Nothing was sent."))
        if letter and not proof:
            proof = letter.prove()

        details: dict[str, Any] = {name: value for name, value in data.items() if _is_plain(value)}
        document = attach(attachment, record) if attachment else None
        if "evidence" in signature(step.work).parameters:
            message_id = outbox.message_id_of(bytes(proof.raw)) if letter and proof else None
            data["evidence"] = Evidence(mail, document, message_id)
        details |= step.work(record, **data) or {}
        getattr(record, step.transition)()
        changes = record.save_and_compare()
        event = details.pop("event", step.event)
        entry = trail.draft_entry(
            event, record, details=details, changes=changes, effective_on=due_on
        )
        trail.append([entry])

        if mail:
            file_under(mail, record)
        message = None
        if letter and proof:
            message = outbox.queue(
                bytes(proof.raw),
                record,
                step.event.kind,
                quoted_head=proof.quoted_head,
                last_day=letter.last_day,
                number=proof.particulars["number"],
                unsigned=step.needs_signature(record),
            )
        step_taken.send(type(record), record=record, step=step, message=message)
    return record


def _clear_for_release(
    step: Step[R], record: R, actor: Actor, data: Mapping[str, Any], letter: Letter
) -> None:
    """The signer is stored before the work, which may write further letters in that name."""
    assert letter.particulars is not None
    if reason := step.objection(record, actor, data):
        raise Refused(reason)
    if step.needs_signature(record) and lacks_signer(actor, letter.particulars):
        raise Refused(_("A letter that is to be signed needs the signer's name and post."))
    refuse_if_taken(letter.particulars.number)
    remember_signer(actor, letter.particulars)


def check(step: Step[R], record: R, actor: Actor, seen: int | None = None) -> None:
    if not step.is_next_for(record):
        raise OutOfTurn(
            _("“%(step)s” is not possible for %(record)s now. A colleague may have been first.")
            % {"step": step.label, "record": record}
        )
    if not step.is_open_to(record, actor):
        raise PermissionDenied
    check_unchanged(record, seen)
    if reason := step.obstacle(record):
        raise Refused(reason)


def check_unchanged(record: Any, seen: int | None) -> None:
    if seen is not None and seen != trail.revision_of(record):
        raise OutOfTurn(
            _(
                "%(record)s was changed while you had this page open. Nothing of yours was "
                "saved. Open it again to see the change."
            )
            % {"record": record}
        )


def _is_plain(value: object) -> bool:
    return isinstance(value, str | int | float | date)

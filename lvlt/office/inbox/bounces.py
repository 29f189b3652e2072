"""A bounce fails our message, and so stops its clock. One that is unclear waits for an officer."""

from collections.abc import Sequence

from lvlt.audit.keys import record_for
from lvlt.mail import outbox
from lvlt.mail.filing import file_under, set_aside
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.mail.reading.machines import Bounce
from lvlt.office.inbox.delays import warn_of_delay


def letter_among(message_ids: Sequence[str]) -> OutgoingMessage | None:
    candidates = OutgoingMessage.objects.in_bulk(message_ids, field_name="message_id")
    return next((candidates[key] for key in message_ids if key in candidates), None)


def apply(bounce: Bounce, report: IncomingMessage) -> None:
    if (letter := letter_among(bounce.message_ids)) is None:
        return
    if report.kind == IncomingMessage.Kind.DELAY:
        warn_of_delay(letter, report)
    elif _fails(letter, bounce, report) and (record := record_for(letter.about)):
        file_under(report, record)
        return
    if letter.internal or (letter.state == OutgoingMessage.State.FAILED and not letter.about):
        set_aside(report)  # an alert about it would only come back again


def _fails(letter: OutgoingMessage, bounce: Bounce, report: IncomingMessage) -> bool:
    # Behind an alias, one member may have left while the others got the letter.
    failed_for = set(bounce.recipients) - ({letter.sender.lower()} - {letter.recipient.lower()})
    if not bounce.is_final or failed_for != {letter.recipient.lower()}:
        return False
    if letter.state != OutgoingMessage.State.FAILED and not _is_of_an_earlier_attempt(
        report, letter
    ):
        outbox.mark_failed(letter, bounce.reason)
        letter.refresh_from_db()
    return letter.state == OutgoingMessage.State.FAILED


def _is_of_an_earlier_attempt(report: IncomingMessage, letter: OutgoingMessage) -> bool:
    """The letter has failed and gone again since this report came."""
    failure = outbox.history_of(letter).filter(kind=outbox.FAILED.kind).last()
    # IMAP gives the time of receipt in whole seconds.
    return failure is not None and report.received_at < failure.at.replace(microsecond=0)

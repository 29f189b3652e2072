"""A bounce fails our message, and so stops its clock. One that is unclear waits for an officer."""

from lvlt.audit.keys import record_for
from lvlt.mail import outbox
from lvlt.mail.filing import file_under, set_aside
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.mail.reading.machines import Bounce


def apply(bounce: Bounce, report: IncomingMessage) -> None:
    candidates = OutgoingMessage.objects.in_bulk(bounce.message_ids, field_name="message_id")
    letter = next((candidates[key] for key in bounce.message_ids if key in candidates), None)
    if letter is None or (bounce.recipients and letter.recipient.lower() not in bounce.recipients):
        return
    if letter.state != OutgoingMessage.State.FAILED and (
        _is_of_an_earlier_attempt(report, letter) or not outbox.mark_failed(letter, bounce.reason)
    ):
        return
    if record := record_for(letter.about):
        file_under(report, record)
    else:
        set_aside(report)


def _is_of_an_earlier_attempt(report: IncomingMessage, letter: OutgoingMessage) -> bool:
    """The letter has failed and gone again since this report came."""
    failure = outbox.history_of(letter).filter(kind=outbox.FAILED.kind).last()
    # IMAP gives the time of receipt in whole seconds.
    return failure is not None and report.received_at < failure.at.replace(microsecond=0)

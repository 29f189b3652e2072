"""What the page of an incoming message tells the officer, and offers to do with it."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.http import HttpRequest
from django.utils.translation import gettext as _

from lvlt.audit.keys import key_of
from lvlt.mail.models import IncomingMessage
from lvlt.mail.reading.messages import read_message
from lvlt.mail.reading.problems import explain
from lvlt.office.desk import registry
from lvlt.office.inbox import bounces, matching
from lvlt.office.inbox.attention import REPORTS
from lvlt.office.models import Correspondence
from lvlt.office.pages.forms import ReceivedForm
from lvlt.office.pages.presenting import Link, Note, Tone
from lvlt.office.pages.site import desk
from lvlt.office.pages.workflows import WorkflowAdmin
from lvlt.office.workflow.third_parties import is_from_others

Kind = IncomingMessage.Kind

MOST_RECORDS = 20


@dataclass(frozen=True)
class Offer:
    """The steps of one record, or without a record the ways to open a new one."""

    record: Correspondence | None
    proposed: list[Link]
    others: list[Link]


def offers(request: HttpRequest, message: IncomingMessage) -> list[Offer]:
    """Those with a proposal first. Even a matched message may be a new request in an old thread."""
    if is_from_others(message):
        return []
    records = matching.records_of(message)
    found = [_steps_of(record, request, message) for record in records[:MOST_RECORDS]]
    if intakes := list(registry.intakes.collect(message)):
        is_new = message.state == IncomingMessage.State.UNFILED and message.kind not in REPORTS
        likely = [intake for intake in intakes if intake.likely and is_new]
        others = [Link(i.label, i.url) for i in intakes if i not in likely]
        found.append(Offer(None, [Link(i.label, i.url) for i in likely], others))
    return sorted(found, key=lambda offer: not offer.proposed)


def _steps_of(record: Correspondence, request: HttpRequest, message: IncomingMessage) -> Offer:
    offer, pages = Offer(record, [], []), desk.get_model_admin(type(record))
    if isinstance(pages, WorkflowAdmin):
        is_news = key_of(record) not in message.filings() and message.kind not in REPORTS
        step = pages.proposed_step(record, message) if is_news and not record.is_closed else None
        for button in pages.buttons(request, record):
            # Our own moves are not taken from their mail: that would file it unanswered.
            records_their_word = issubclass(pages.steps[button.step], ReceivedForm)
            if not button.obstacle and (records_their_word or button.step is step):
                link = Link(button.label, f"{button.url}?mail={message.pk}")
                (offer.proposed if button.step is step else offer.others).append(link)
    return offer


def notes(message: IncomingMessage) -> Iterator[Note]:
    for code, name in message.problems:
        yield Note(explain(code, name), Tone.BAD)
    if is_from_others(message):
        text = _(
            "This concerns %(record)s, and is not from the other Party. It counts as no reply in "
            "any case, and holds back no deadline."
        )
        yield Note(text % {"record": message.about_label}, Tone.QUIET)
    elif message.kind == Kind.LETTER and not message.from_other_party:
        yield Note(_doubt_about_sender(message))
    if message.kind == Kind.BOUNCE and message.state == IncomingMessage.State.UNFILED:
        text = _(
            "This bounce could not be tied to a letter for certain, so nothing was marked as "
            "failed. If one of our letters did not arrive, open it in the outbox and record that."
        )
        yield Note(text, Tone.BAD)
        yield from _about_other_recipients(message)
    if message.kind == Kind.DELAY and message.state == IncomingMessage.State.UNFILED:
        text = _(
            "A mail server is still trying to deliver our message, and may not say when it has. "
            "Ask the addressee whether it came. Then set this aside, or record the letter as "
            "not delivered."
        )
        yield Note(text)
    if message.state == IncomingMessage.State.SET_ASIDE and message.kind != Kind.LETTER:
        text = _("This does not count as a reply. If it is one after all, put it back.")
        yield Note(text, Tone.QUIET)


def _about_other_recipients(report: IncomingMessage) -> Iterator[Note]:
    bounce = read_message(report.raw.read()).bounce
    if bounce and (letter := bounces.letter_among(bounce.message_ids)):
        ours = {letter.sender.lower(), letter.recipient.lower()}
        if others := [address for address in bounce.recipients if address not in ours]:
            text = _(
                "We wrote “%(subject)s” to %(recipient)s, but this report names %(others)s. "
                "If that is one of several who get the mail, the letter may well have arrived."
            )
            words = {"subject": letter.subject, "recipient": letter.recipient}
            yield Note(text % {"others": ", ".join(others[:5]), **words})


def _doubt_about_sender(message: IncomingMessage) -> str:
    if message.forwarded_from:
        return _(
            "Someone else passes on or quotes mail from %(address)s. "
            "If that reached this office earlier, correct the date of receipt first."
        ) % {"address": message.forwarded_from}
    return _(
        "The sender is not a known address of the other Party. "
        "Make sure who wrote this before you act on it."
    )

"""Checks stored documents and messages against what the trail says of them."""

import hashlib
from collections.abc import Collection, Iterator, Mapping, Sequence

from django.utils.translation import gettext_noop

from lvlt.audit.chain import Voucher
from lvlt.audit.faults import Fault
from lvlt.audit.keys import stored_row
from lvlt.audit.models import GENESIS_HASH, Entry
from lvlt.mail import outbox
from lvlt.mail.models import Document, IncomingMessage, OutgoingMessage

Vouchers = Mapping[int, Sequence[Voucher]]

GONE = gettext_noop("Document %(id)s (%(name)s), which entry %(entry)s vouches for, is missing.")
SWAPPED = gettext_noop("Document %(id)s (%(name)s) does not match its hash in entry %(entry)s.")
MOVED = gettext_noop(
    "Document %(id)s (%(name)s) no longer has the name or the record that entry %(entry)s gave it."
)
UNVOUCHED = gettext_noop("No intact entry vouches for document %(id)s (%(name)s).")
OUTGOING_DIFFERS = gettext_noop("Outgoing message %(id)s differs from its stored original.")
OUTGOING_GONE = gettext_noop("The outgoing message of entry %(entry)s is missing.")
INCOMING_DIFFERS = gettext_noop("Incoming message %(id)s differs from its stored original.")
HEAD_GONE = gettext_noop(
    "Outgoing message %(id)s quotes the hash %(hash)s, which is no longer in the trail."
)


def document_faults(vouchers: Vouchers, stored: Collection[int]) -> Iterator[Fault]:
    """`stored` were there before the chain was walked, so each must have had its entry."""
    for pk in sorted({*vouchers, *stored}):
        # One at a time: a document may be 25 MB.
        document = stored_row(Document, pk)
        if pk in vouchers:
            yield from _against_vouchers(pk, document, vouchers[pk])
        elif document:
            yield Fault(UNVOUCHED, words={"id": pk, "name": document.name})


def _against_vouchers(
    pk: int, document: Document | None, vouchers: Sequence[Voucher]
) -> Iterator[Fault]:
    first = vouchers[0]
    words: dict[str, str | int] = {"id": pk, "name": first.name}
    if document is None:
        yield Fault(GONE, first.entry, words)
    elif len({_sha256(document.content), document.sha256, *(v.sha256 for v in vouchers)}) > 1:
        yield Fault(SWAPPED, first.entry, words)
    elif document.name != first.name or document.about not in {"", *(v.about for v in vouchers)}:
        yield Fault(MOVED, first.entry, words)


def message_faults(vouchers: Vouchers, last_entry: int) -> Iterator[Fault]:
    """Pages show a message's columns and attachments, so these must agree with its bytes."""
    originals = set()
    for sent in OutgoingMessage.objects.prefetch_related("attachments").reverse().iterator(200):
        originals.add(sent.raw_id)
        if not _agrees_with_original(sent):
            yield Fault(OUTGOING_DIFFERS, _entry_of(sent.raw_id, vouchers), {"id": sent.pk})
    queued = Entry.objects.filter(kind=outbox.QUEUED.kind, number__lte=last_entry)
    present = {voucher.entry for pk in originals for voucher in vouchers.get(pk, ())}
    intact = {voucher.entry for several in vouchers.values() for voucher in several}
    for number in sorted(intact.intersection(queued.values_list("number", flat=True)) - present):
        yield Fault(OUTGOING_GONE, number)
    for received in IncomingMessage.objects.prefetch_related("attachments").iterator(200):
        if not _agrees_with_entry(received, vouchers):
            entry = _entry_of(received.raw_id, vouchers)
            yield Fault(INCOMING_DIFFERS, entry, {"id": received.pk})


def quoted_head_faults() -> Iterator[Fault]:
    """The other Party holds these hashes. A rewritten chain no longer has them."""
    quoting = OutgoingMessage.objects.exclude(quoted_head__in=["", GENESIS_HASH])
    lost = quoting.exclude(quoted_head__in=Entry.objects.values("hash")).reverse()
    for pk, quoted in lost.values_list("pk", "quoted_head"):
        yield Fault(HEAD_GONE, words={"id": pk, "hash": quoted})


def _agrees_with_original(message: OutgoingMessage) -> bool:
    try:
        original = outbox.parse_own(Document.objects.defer(None).get(pk=message.raw_id).read())
        text, files = outbox.text_of(original), outbox.files_of(original)
        addressed = outbox.parse_own(message.edition.read()) if message.edition else original
    except (Document.DoesNotExist, AttributeError, LookupError, TypeError):  # no message at all
        return False
    headers = [str(original[name]).strip() for name in ("Message-ID", "Subject")]
    headers += [str(addressed.get(name, "")).strip() for name in ("From", "To", "Cc")]
    columns = [message.message_id, message.subject]
    columns += [message.sender, message.recipient, message.copies]
    attached = sorted(document.sha256 for document in message.attachments.all())
    return (
        headers == [column.strip() for column in columns]
        and text == message.body
        and attached == sorted(_sha256(file.content) for file in files)
    )


def _agrees_with_entry(message: IncomingMessage, vouchers: Vouchers) -> bool:
    """Its text is not compared: a later release may read the same bytes better."""
    if message.raw_id not in vouchers:  # too new, or already reported as a document
        return True
    received = vouchers[message.raw_id][0]
    return message.sha256 == received.sha256 and all(
        _entry_of(document.pk, vouchers) == received.entry for document in message.attachments.all()
    )


def _entry_of(document: int, vouchers: Vouchers) -> int | None:
    return vouchers[document][0].entry if document in vouchers else None


def _sha256(content: bytes | memoryview | str) -> str:
    # SQLite hands back text if text was put there.
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()

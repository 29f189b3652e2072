"""Compares what can change in a message, its state, days and filing, with the trail."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from django.db import DataError

from lvlt.arrangement.clock import local_day
from lvlt.audit import trail
from lvlt.audit.faults import INSERTED, REMOVED, UNREADABLE, Fault, differing
from lvlt.audit.keys import key_of
from lvlt.audit.models import Entry
from lvlt.mail import editions, filing, outbox
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.office.inbox import archive, receiving

Out, In = OutgoingMessage.State, IncomingMessage.State
BATCH = 500

# For each kind of entry: the states in which it can be written, and the state after it.
# Claiming a letter for an attempt writes none, so SENDING counts as QUEUED.
SENDING = {
    outbox.SENT.kind: ([Out.QUEUED], Out.SENT),
    outbox.SENT_BY_HAND.kind: ([Out.QUEUED, Out.FAILED], Out.SENT),
    outbox.FAILED.kind: ([Out.QUEUED, Out.SENT], Out.FAILED),
    outbox.RESENT.kind: ([Out.FAILED], Out.QUEUED),
    outbox.CANCELLED.kind: ([Out.UNSIGNED, Out.QUEUED, Out.FAILED], Out.CANCELLED),
    outbox.AWAITS_SIGNATURE.kind: ([Out.QUEUED], Out.UNSIGNED),
    outbox.SIGNATURE_WAIVED.kind: ([Out.UNSIGNED], Out.QUEUED),
    editions.SIGNED.kind: ([Out.UNSIGNED], Out.QUEUED),
}
# The columns that name the documents of these entries, in their order.
EDITIONS = {
    editions.SIGNED.kind: ("edition_id", "signed_id"),
    editions.READDRESSED.kind: ("edition_id",),
}
ARRIVING = (receiving.RECEIVED.kind, receiving.UPLOADED.kind)
SETTING_ASIDE = (filing.SET_ASIDE.kind, filing.NO_REPLY.kind)


@dataclass
class _Told:
    label: str
    values: dict[str, Any]
    entry: int


@dataclass
class _Mail:
    """Each message as the trail tells it, up to entry `read_to`."""

    read_to: int = 0
    faults: list[Fault] = field(default_factory=list)
    outgoing: dict[str, _Told] = field(default_factory=dict)  # by Message-ID
    incoming: dict[str, _Told] = field(default_factory=dict)  # by key
    originals: dict[int, _Told] = field(default_factory=dict)

    def catch_up(self) -> None:
        end = trail.head().number
        entries = Entry.objects.filter(kind__startswith="mail.", number__lte=end)
        while batch := list(entries.filter(number__gt=self.read_to)[:BATCH]):
            for entry in batch:
                try:
                    self._read_outgoing(entry)
                    self._read_incoming(entry)
                except (ValueError, TypeError, LookupError):  # a forged one
                    self.faults.append(Fault(UNREADABLE, entry.number, {"record": str(entry)}))
            self.read_to = batch[-1].number
        self.read_to = end

    def _read_outgoing(self, entry: Entry) -> None:
        details = entry.details
        if entry.kind in EDITIONS and (told := self.outgoing.get(details["message_id"])):
            documents = (document["id"] for document in entry.documents)
            told.values |= dict(zip(EDITIONS[entry.kind], documents, strict=True))
            told.entry = entry.number
        if entry.kind == outbox.QUEUED.kind:
            values = {"state": Out.QUEUED, "sent_on": None, "sent_by_hand": False}
            values |= {"number": details.get("number", ""), "edition_id": None, "signed_id": None}
            self.outgoing[details["message_id"]] = _Told(
                details.get("subject", ""), values, entry.number
            )
        elif entry.kind in SENDING and (told := self.outgoing.get(details["message_id"])):
            sources, state = SENDING[entry.kind]
            self._expect(told, "state", sources, entry)
            sent_on = date.fromisoformat(details["sent_on"]) if state == Out.SENT else None
            told.values |= {"state": state, "sent_on": sent_on}
            if entry.kind in (outbox.SENT_BY_HAND.kind, outbox.RESENT.kind):
                told.values["sent_by_hand"] = state == Out.SENT
            told.entry = entry.number

    def _read_incoming(self, entry: Entry) -> None:
        details, told = entry.details, self.incoming.get(entry.about)
        if entry.kind in ARRIVING:
            received_at = datetime.fromisoformat(details["received_at"])
            values = {"state": In.UNFILED, "filing": [], "received_at": received_at}
            told = _Told(details["subject"], values, entry.number)
            self.incoming[entry.about] = self.originals[entry.documents[0]["id"]] = told
        elif entry.kind == filing.FILED.kind:
            if told := self.originals.get(entry.documents[0]["id"]):
                if entry.about in told.values["filing"]:
                    self._expect(told, "filing", [[]], entry)
                told.values |= {
                    "state": In.FILED,
                    "filing": sorted({*told.values["filing"], entry.about}),
                }
                told.entry = entry.number
        elif told and entry.kind == archive.ARCHIVED.kind:
            told.values["state"], told.entry = In.ARCHIVED, entry.number
        elif told and entry.kind == filing.RECEIPT_CORRECTED.kind:
            told.values["received_at"] = _as_precise_as(told.values["received_at"], date.min)
            self._expect(told, "received_at", [date.fromisoformat(details["before_on"])], entry)
            told.values["received_at"] = date.fromisoformat(details["received_on"])
            told.entry = entry.number
        elif told and entry.kind in (*SETTING_ASIDE, filing.PUT_BACK.kind):
            if entry.kind in SETTING_ASIDE:
                self._expect(told, "state", [In.UNFILED, In.SET_ASIDE], entry)
            elif details.get("filed_under"):
                self._expect(told, "state", [In.FILED], entry)
            state = In.SET_ASIDE if entry.kind in SETTING_ASIDE else In.UNFILED
            told.values |= {"state": state, "filing": []}
            told.entry = entry.number

    def _expect(self, told: _Told, name: str, found: Collection[Any], entry: Entry) -> None:
        """The entry could only be written if the message had one of the values `found`."""
        if (said := told.values[name]) not in found:
            value = " / ".join(map(str, found))
            self.faults.append(differing(told.label, name, value, said, entry.number, earlier=True))

    def compare(self, model: Any, pks: Collection[int]) -> dict[int, list[Fault]]:
        rows = model.objects.filter(pk__in=pks).defer("body")
        try:
            messages = list(
                rows.prefetch_related("further_filings") if model is IncomingMessage else rows
            )
        except (ValueError, DataError):  # such as month 13
            if len(pks) == 1:
                return {
                    pk: [Fault(UNREADABLE, words={"record": key_of(model(pk=pk))})] for pk in pks
                }
            return {pk: faults for one in pks for pk, faults in self.compare(model, [one]).items()}
        return {m.pk: faults for m in messages if (faults := list(self._differences(m)))}

    def _differences(self, message: Any) -> Iterator[Fault]:
        record = f"{message.subject} ({key_of(message)})".strip()
        values = dict(vars(message))
        if isinstance(message, OutgoingMessage):
            told = self.outgoing.get(message.message_id)
            values["state"] = Out.QUEUED if message.state == Out.SENDING else message.state
        elif told := self.incoming.get(key_of(message)):
            # While it is unfiled, `about` is only a guess.
            first = [message.about] if message.state == In.FILED else []
            values["filing"] = sorted({*first, *(f.about for f in message.further_filings.all())})
            values["received_at"] = _as_precise_as(message.received_at, told.values["received_at"])
        if told is None:
            yield Fault(INSERTED, words={"record": record})
            return
        for name, said in told.values.items():
            if values[name] != said:
                yield differing(record, name, values[name], said, told.entry)


def message_faults() -> list[Fault]:
    mail, faults = _Mail(), []
    mail.catch_up()
    # Read after the entries, so each message that they tell of must be there.
    present = {key_of(IncomingMessage(pk=pk)) for pk in _pks(IncomingMessage)}
    for key, told in mail.incoming.items():
        if key not in present:
            faults.append(Fault(REMOVED, told.entry, {"record": f"{told.label} ({key})"}))
    for model in (OutgoingMessage, IncomingMessage):
        pks = _pks(model)
        for start in range(0, len(pks), BATCH):
            if suspects := mail.compare(model, pks[start : start + BATCH]):
                mail.catch_up()
                with trail.writing():  # it may just have been sent or filed
                    mail.catch_up()
                    faults += [f for found in mail.compare(model, suspects).values() for f in found]
    return [*mail.faults, *faults]


def _pks(model: Any) -> list[int]:
    return list(model.objects.order_by("pk").values_list("pk", flat=True))


def _as_precise_as(moment: Any, told: date) -> Any:
    """The entry of an arrival keeps milliseconds, and that of a correction only the day."""
    if not isinstance(moment, datetime):
        return moment
    if isinstance(told, datetime):
        return moment.replace(microsecond=moment.microsecond // 1000 * 1000)
    return local_day(moment)

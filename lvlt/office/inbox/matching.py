"""Which record a message seems to belong to: by reply headers, and then by reference."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from django.apps import apps
from django.db.models import Model, Q, QuerySet

from lvlt.audit.keys import record_for
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.mail.reading.messages import Reading
from lvlt.mail.reading.text import decode
from lvlt.office.models import Correspondence
from lvlt.office.models.afterwards import Recordable

MOST_REFERENCES = 200
_DASH = r"\s{0,2}[-_\u2010-\u2015\u2212]\s{0,2}"  # as word processors and line breaks leave it
_REFERENCE = re.compile(
    rf"(?<![A-Z])(LVA|LTU){_DASH}([A-Z]){_DASH}(\d{{4}}){_DASH}(\d{{4,9}})(?!\d)", re.IGNORECASE
)
# Their references have any form. One like "12" or "2026" would be found in any letter.
_TELLING_REFERENCE = re.compile(r"(?=.*\d)(?=.*\D).{5,}|\d{6,}")
_SEARCHED_BYTES = 100_000  # of each attachment that is plain text


def references_in(*texts: str) -> list[str]:
    found = ("-".join(parts).upper() for text in texts for parts in _REFERENCE.findall(text))
    return list(dict.fromkeys(found))[:MOST_REFERENCES]


def places_to_search(reading: Reading, payload: dict[str, Any]) -> list[str]:
    """The most deliberate first: a body may quote older letters."""
    beginnings = (file.content[:_SEARCHED_BYTES] for file in reading.files)
    return [
        f"{payload.get('your_reference', '')} {payload.get('reference', '')}"[:300],
        reading.subject,
        reading.text,
        "\n".join(file.name for file in reading.files),
        "\n".join(decode(start) for start in beginnings if b"\x00" not in start)[:1_000_000],
    ]


def match(answers: Sequence[str], places: Iterable[str]) -> Model | None:
    if record := _by_headers(answers[:MOST_REFERENCES]):
        return record
    for text in filter(str.strip, places):
        if records := records_called(references_in(text)) or _by_their_own_reference(text):
            return records[0]
    return None


def records_of(message: IncomingMessage) -> list[Correspondence]:
    """The one that it was matched to or filed under, then the others that it quotes."""
    first = record_for(message.about)
    quoted = [record for record in records_called(message.references.split()) if record != first]
    return [first, *quoted] if isinstance(first, Correspondence) else quoted


def records_called(references: Sequence[str]) -> list[Correspondence]:
    """By our references, in the order given; then by theirs, the newest record first."""
    if not references:
        return []
    named = Q(reference__in=references) | Q(their_reference__in=references)
    records = [record for model in _models() for record in _standing(model).filter(named)]
    order = {reference: position for position, reference in enumerate(references)}
    return sorted(
        records,
        key=lambda record: (
            order.get(record.reference, len(order) + order.get(record.their_reference, 0)),
            -record.pk,
        ),
    )


def _by_headers(answers: Sequence[str]) -> Model | None:
    ours = OutgoingMessage.objects.filter(message_id__in=answers)
    theirs = IncomingMessage.objects.filter(message_id__in=answers, state="filed")
    about = dict(theirs.values_list("message_id", "about"))
    about |= dict(ours.values_list("message_id", "about"))
    records = (record_for(about[message_id]) for message_id in answers if message_id in about)
    return next(filter(None, records), None)


def _by_their_own_reference(text: str) -> list[Correspondence]:
    return FreeReferences().records_in(text)


class FreeReferences:
    """References of any form: the other Party's, and ours from before lvlt."""

    def __init__(self) -> None:
        self._known: list[tuple[str, type[Correspondence], int]] = []
        for model in _models():
            records = _standing(model).order_by("-pk")
            written = list(records.exclude(their_reference="").values_list("their_reference", "pk"))
            if issubclass(model, Recordable):
                written += records.exclude(afterwards_at=None).values_list("reference", "pk")
            plain = ((" ".join(reference.lower().split()), pk) for reference, pk in written)
            self._known += [(r, model, pk) for r, pk in plain if _TELLING_REFERENCE.match(r)]

    def records_in(self, text: str) -> list[Correspondence]:
        text = " ".join(text.lower().split())
        found = (
            (model, pk)
            for reference, model, pk in self._known
            if reference in text
            and re.search(rf"(?<!\w)(?<!\w[-/.]){re.escape(reference)}(?![-/.]?\w)", text)
        )
        return [model._default_manager.get(pk=pk) for model, pk in dict.fromkeys(found)]


def _standing(model: type[Correspondence]) -> QuerySet[Any]:
    records: QuerySet[Any] = model._default_manager.all()
    return records.filter(struck_out=False) if issubclass(model, Recordable) else records


def _models() -> list[type[Correspondence]]:
    return [
        model
        for model in apps.get_models()
        if issubclass(model, Correspondence) and not model._meta.proxy
    ]

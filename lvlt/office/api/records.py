"""What cases, notices and complaints have in common, their documents and mail among it."""

from datetime import date, datetime
from typing import Any

from django.conf import settings
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema

from lvlt.audit.keys import key_of
from lvlt.mail import models as mail
from lvlt.mail.documents import File
from lvlt.mail.payloads import PAYLOAD_NAME
from lvlt.office.api.schemas import Paging, address_of, answers, url_name_of
from lvlt.office.models import Direction
from lvlt.office.pages.downloads import download

router = Router(tags=["Documents"])


class Addressed(Schema):
    id: int
    url: str

    @staticmethod
    def resolve_url(record: Model) -> str | None:
        return address_of(key_of(record))


class Record(Addressed):
    page_url: str = Field(description="Its page, for an officer's browser.")

    @staticmethod
    def resolve_page_url(record: Any) -> str:
        return f"{settings.LVLT_URL}{record.get_absolute_url()}"


class Correspondence(Record):
    reference: str
    their_reference: str
    direction: Direction
    opened_on: date
    struck_out: bool = Field(description="Recorded by mistake. It counts for nothing.")


class Document(Addressed):
    name: str
    content_type: str
    size: int = Field(description="In bytes.")
    sha256: str
    stored_at: datetime


class Message(Schema):
    subject: str
    sender: str
    message: Document = Field(description="The whole message.")
    attachments: list[Document]


class OurLetter(Message):
    number: str
    state: str = Field(json_schema_extra={"enum": list(mail.OutgoingMessage.State.values)})
    sent_on: date | None

    @staticmethod
    def resolve_message(letter: mail.OutgoingMessage) -> mail.Document:
        return letter.current


class TheirLetter(Message):
    received_at: datetime

    @staticmethod
    def resolve_message(letter: mail.IncomingMessage) -> mail.Document:
        return letter.raw


class Papers(Schema):
    documents: list[Document]
    our_letters: list[OurLetter]
    their_letters: list[TheirLetter]

    @staticmethod
    def resolve_documents(record: Model) -> QuerySet[mail.Document]:
        return mail.Document.objects.filter(about=key_of(record)).exclude(name=PAYLOAD_NAME)

    @staticmethod
    def resolve_our_letters(record: Model) -> QuerySet[mail.OutgoingMessage]:
        letters = mail.OutgoingMessage.objects.filter(about=key_of(record), internal=False)
        return letters.prefetch_related("attachments").order_by("pk")

    @staticmethod
    def resolve_their_letters(record: Model) -> QuerySet[mail.IncomingMessage]:
        letters = mail.IncomingMessage.objects.filed_under(key_of(record))
        return letters.prefetch_related("attachments").order_by("pk")


class CorrespondenceFilter(Paging):
    reference: str | None = Field(None, description="Ours or theirs, in full.")
    direction: Direction | None = None

    def among(self, records: QuerySet[Any], states: list[Any]) -> QuerySet[Any]:
        if self.reference is not None:
            records = records.filter(
                Q(reference=self.reference) | Q(their_reference=self.reference)
            )
        if self.direction:
            records = records.filter(direction=self.direction)
        return records.filter(state__in=states) if states else records


@router.get(
    "documents/{int:id}",
    response=answers(None),
    url_name=url_name_of(mail.Document),
    openapi_extra={"responses": {200: {"content": {"*/*": {}}}}},
)
def get_document(request: HttpRequest, id: int) -> HttpResponse:
    """The file itself."""
    stored = get_object_or_404(mail.Document, pk=id)
    return download(File(stored.name, stored.read()))

"""A letter is an e-mail with a PDF. To the other Party, it is always in English."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from django.template.loader import render_to_string
from django.utils import dateformat, timezone, translation
from django.utils.translation import gettext as _

from lvlt.audit import trail
from lvlt.audit.keys import key_of
from lvlt.audit.models import Head
from lvlt.mail.composing import compose
from lvlt.mail.documents import File
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.mail.payloads import payload_file
from lvlt.office.models import Administration, Correspondence, Proof
from lvlt.office.refusals import Refused
from lvlt.office.workflow.particulars import Particulars, signer_of
from lvlt.office.workflow.pdf import letterhead, render_pdf


@dataclass(frozen=True)
class Payload:
    """Lets another installation fill in its record. Nothing depends on it."""

    kind: str
    data: Mapping[str, Any]


class Table(str):
    """A paragraph that the PDF sets as a table. As text it is a line for each row."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    @classmethod
    def of(
        cls, header: Sequence[str], rows: Sequence[Sequence[object]], lines: Iterable[str]
    ) -> "Table":
        """The lines must read well in any font: mail programs do not keep columns."""
        table = cls("\n".join(lines))
        table.header, table.rows = header, rows
        return table


@dataclass(frozen=True)
class Letter:
    """What a letter says. It must come out the same each time for the same record and day.

    The paragraphs are the text of the e-mail, and open the PDF. `template` extends
    `letters/letter.html` to add tables or annexes.
    """

    record: Correspondence
    title: str
    paragraphs: Sequence[str]
    template: str = "letters/letter.html"
    context: Mapping[str, Any] = field(default_factory=dict)
    attachments: Sequence[File] = ()
    payload: Payload | None = None
    pdf_name: str = ""
    last_day: date | None = None  # if it has not gone by then, it never does
    part: str = ""  # of the matter, such as "round 2"
    replying_to: str = ""  # a Message-ID; without one, the latest message on the matter
    particulars: Particulars | None = None  # see `issued`
    language: str = "en"
    text_template: str = "letters/letter.txt"

    @property
    def heading(self) -> str:
        return f"{self.title}, {self.part}" if self.part else self.title

    @property
    def subject(self) -> str:
        theirs = self.record.their_reference
        yours = f" (your {theirs})" if theirs else ""
        return f"[{self.record.reference}] {self.heading}{yours}"

    def issued(self, asked: Particulars | None = None) -> "Letter":
        """With a number, a signer and the letter that it answers, as asked or else as usual."""
        whole = (asked or Particulars()).completed(self.record, self.replying_to or self._thread())
        return replace(self, particulars=whole)

    def fingerprint(self) -> str:
        """Changes when anything in the letter does, except the head of the trail that it quotes."""
        if self.particulars is None:
            return self.issued().fingerprint()
        context = self._context()
        context["head"] = Head()
        with translation.override(self.language):
            text = render_to_string(self.template, context) + self._body(context)
        digest = hashlib.sha256(f"{self.subject}{context['theirs'].addresses}{text}".encode())
        for file in self._files():
            digest.update(file.name.encode() + file.content)
        return digest.hexdigest()

    def pdf(self, **extra: Any) -> File:
        with translation.override(self.language):
            content = render_pdf(self.template, self._context() | extra)
        return File(self.pdf_name or f"{self.record.reference} {self.title}.pdf", content)

    def prove(self) -> Proof:
        """Renders the whole message. The proof is not saved."""
        if self.particulars is None:
            return self.issued().prove()
        if reason := missing_addresses():
            raise Refused(reason)
        context = self._context()
        with translation.override(self.language):
            body = self._body(context)
        raw = compose(
            context["ours"].email,
            context["theirs"].email,
            self.subject,
            body,
            [self.pdf(head=context["head"]), *self._files()],
            replying_to=self.replying_to or self._thread(),
            copies=context["theirs"].addresses[1:],
        )
        return Proof(
            fingerprint=self.fingerprint(),
            quoted_head=context["head"].hash,
            raw=raw,
            particulars=self.particulars.as_stored(),
        )

    def _context(self) -> dict[str, Any]:
        particulars = self.particulars or Particulars("", *signer_of(trail.current_actor()))
        return letterhead() | {
            "record": self.record,
            "theirs": self.record.addressee,
            "language": self.language,
            "title": self.heading,
            "paragraphs": self.paragraphs,
            "dated": timezone.localdate(),
            "signatory": particulars.signer,
            "particulars": particulars,
            "enclosures": [file.name for file in self.attachments],
            **self.context,
        }

    def _body(self, context: dict[str, Any]) -> str:
        return render_to_string(self.text_template, context)

    def _files(self) -> list[File]:
        if self.payload is None:
            return list(self.attachments)
        references = self.record.reference, self.record.their_reference
        number = self.particulars.number if self.particulars else ""
        kind, data, today = self.payload.kind, self.payload.data, timezone.localdate()
        payload = payload_file(kind, data, *references, number=number, dated_on=today)
        return [*self.attachments, payload]

    def _thread(self) -> str:
        """Their latest message on this matter, or else ours."""
        about = key_of(self.record)
        theirs = IncomingMessage.objects.filed_under(about)
        latest = theirs.first() or OutgoingMessage.objects.filter(about=about).first()
        return latest.message_id if latest else ""


def missing_addresses() -> str:
    if Administration.objects.filter(email="").exists():
        return _("Enter the e-mail addresses of both Parties under Settings first.")
    return ""


def long_date(day: date) -> str:
    """A date as letters write it: 24 February 2026."""
    with translation.override("en"):
        return dateformat.format(day, "j F Y")

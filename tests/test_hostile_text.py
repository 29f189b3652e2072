"""What users and the other Party type stays text, wherever it is shown or sent."""

import csv
import io
import zipfile
from html import unescape
from urllib.parse import quote

import pytest
from defusedxml import ElementTree
from django.db import models
from django.db.models import Value
from django.db.models.functions import Concat, Left
from django.utils import timezone
from icalendar import Calendar
from openpyxl import load_workbook
from pypdf import PdfReader

from coordination.steps import incoming, outgoing
from lvlt.arrangement.acts import Answer
from lvlt.audit.models import Entry, Head
from lvlt.formats.records import CellList
from lvlt.mail import outbox
from lvlt.mail.documents import File, attach
from lvlt.mail.models import Document, OutgoingMessage
from lvlt.office.desk import calendar_feed
from lvlt.office.trail.verification import verify
from lvlt.office.workflow import notes
from tests.audit.tampering import past_the_triggers
from tests.fixtures.cases import answered, draft_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.crawler import crawl, is_page
from tests.fixtures.demo import our_models
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text

pytestmark = pytest.mark.usefixtures("real_pdfs")

MARKUP = "\"'></script><x-mark>"
HOSTILE = f"=1+1 ../..\\{MARKUP}\r\nBcc: x@example.org\n</NOTICE>"
LINK = '<a href="https://example.org/">here</a>'
# Columns that the product fills, and reads back as keys, numbers or codes.
NOT_TYPED = {"about", "bands", "link", "sha256", "key", "purpose", "message_id"}


@pytest.fixture
def cases(approver):
    return hostile_cases(approver)


def hostile_cases(approver):
    """One each way, through the real workflows."""
    names = dict.fromkeys(["operator", "station", "cell"], HOSTILE)
    ours = outgoing.release(draft_case(register_cell(**names)), approver)
    request = incoming.Request(CellList([cell_record("LTU", reference=HOSTILE, **names)]))
    theirs = incoming.receive_request(request, timezone.localdate(), HOSTILE)
    theirs = answered(theirs, approver, Answer("objected", HOSTILE + LINK))
    for case in (ours, theirs):
        notes.comment_on(case, approver, HOSTILE)
        attach(File(f"{HOSTILE}.html", MARKUP.encode()), case)
    return ours, theirs


def mark_every_text_column():
    """Reaches the fields of every app, also those that are added later."""
    for model in set(our_models()) - {Entry, Head}:
        columns = [
            field
            for field in model._meta.concrete_fields
            if isinstance(field, models.CharField | models.TextField)
            and not (field.choices or field.name in NOT_TYPED)
            and (field.max_length or 1000) > 2 * len(MARKUP)
        ]
        marked = {
            field.name: Concat(
                Left(field.name, (field.max_length or 1000) - len(MARKUP)),
                Value(MARKUP),
                output_field=models.TextField(),
            )
            for field in columns
        }
        model._base_manager.update(**marked)


def tables_in(name, content):
    if name.endswith(".csv"):
        return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    sheet = load_workbook(io.BytesIO(content)).active
    return [[cell.value for cell in row if cell.data_type == "f"] for row in sheet.iter_rows()]


def formulas_in(name, content):
    return [cell for row in tables_in(name, content) for cell in row if cell.startswith("=")]


def test_pages_and_exports_of_the_whole_demo(demo):
    hostile_cases(demo["Approver"])
    with past_the_triggers():
        mark_every_text_column()
    client, as_text, exports = client_of(demo["Admin"]), 0, 0
    for address, _, response in crawl(client):
        assert response.status_code < 400, address
        if is_page(response):
            assert "<x-mark" not in response.text, address
            assert "&amp;lt;x-mark" not in response.text, f"escaped twice in {address}"
            as_text += MARKUP in unescape(response.text)
        elif response.get("Content-Type") == "application/pdf":
            assert response.content.startswith(b"%PDF"), address
        elif (kind := address.rstrip("/").rpartition("/export/")[2]) in ("csv", "xlsx"):
            assert formulas_in(f".{kind}", response.content) == [], address
            exports += 1
    assert as_text > 50
    assert exports > 10


def test_what_a_reader_types_in_an_address(viewer):
    for page in ["search/?q=", "audit/?record=", "audit/?about=", "audit/?user=", "what-if/?pci="]:
        assert "<x-mark" not in client_of(viewer).get(f"/admin/{page}{quote(HOSTILE)}").text


def test_mail_headers_and_the_names_of_attachments(cases):
    for message in OutgoingMessage.objects.all():
        parsed = outbox.parse_own(message.raw.read())
        assert "Bcc" not in parsed
        assert parsed.get_all("To") == ["spectrum@ltu.example.org"]
        assert parsed.get_body().get_content_type() == "text/plain"
        assert not any(set(file.name) & set("/\\\r\n") for file in outbox.files_of(parsed))
    assert " ".join(HOSTILE.split()) in OutgoingMessage.objects.first().subject
    assert verify().faults == []


def test_letters(cases):
    request, answer = (
        message.attachments.get(content_type="application/pdf").read()
        for message in OutgoingMessage.objects.reverse()
    )
    for pdf, typed in [(request, HOSTILE), (answer, HOSTILE + LINK)]:
        assert "".join(typed.split()) in pdf_text(pdf).replace(" ", "")
        assert not any(page.annotations for page in PdfReader(io.BytesIO(pdf)).pages)


def test_the_t12_file_and_the_cell_list_of_a_request(cases):
    _, t12, table, _ = outbox.files_of(outbox.parse_own(cases[0].request.raw.read()))
    lines = t12.content.decode("latin-1").splitlines()
    assert lines.count("</NOTICE>") == 1
    assert not any(line.startswith(("Bcc", "=")) for line in lines)
    assert formulas_in(table.name, table.content) == []
    assert f"'{' '.join(HOSTILE.split())}" in tables_in(table.name, table.content)[1]


def test_files_keep_to_their_folder_and_never_open_as_pages(cases, viewer):
    client = client_of(viewer)
    response = client.get(Document.objects.last().get_absolute_url())
    assert response["Content-Type"] == "application/octet-stream"
    assert response["X-Content-Type-Options"] == "nosniff"
    assert response["Content-Disposition"].startswith("attachment;")
    assert not set(response["Content-Disposition"]) & set("/\\<>")
    dossier = zipfile.ZipFile(
        io.BytesIO(client.get(f"{cases[1].get_absolute_url()}dossier/").content)
    )
    folders = {name.rpartition("/")[0] for name in dossier.namelist()}
    assert folders == {"", "documents", "mail/not-sent"}
    assert len(dossier.read("manifest.sha256").splitlines()) == len(dossier.namelist()) - 1


def test_map_data_and_the_calendar(cases, viewer):
    client = client_of(viewer)
    sign = client.get("/admin/map/features.json").json()["features"][0]
    pop_up = client.get(sign["properties"]["more"])
    assert pop_up["Content-Type"] == "application/json"
    assert "x-mark" in pop_up.text
    kml = ElementTree.fromstring(client.get("/admin/coordination/cell/export/kml/").content)
    assert MARKUP in kml.findtext(".//{*}Placemark/{*}name")
    outbox.record_sent_by_hand(cases[0].request, timezone.localdate())
    events = Calendar.from_ical(client.get(calendar_feed.issue(viewer)).content).walk("VEVENT")
    assert events
    assert not any("BCC" in event for event in events)

import re
import subprocess
from datetime import UTC, datetime
from io import BytesIO

import pytest
from django.db import DatabaseError, transaction
from pypdf import PdfReader

from interference.appendix10.items import GROUPS
from interference.appendix10.report import draft_pdf
from interference.evidence.keeping import add_readings, leave_out
from interference.models import Report
from interference.steps import outgoing
from interference.steps.common import amend
from lvlt.formats.readings import read_readings
from tests.fixtures.cells import register_cell
from tests.fixtures.complaints import fresh, our_complaint, reading, sound_readings, url
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text
from tests.fixtures.services import program

pytestmark = pytest.mark.usefixtures("real_pdfs")

BALTIC = "āčēģīķļņšūž ĀČĒĢĪĶĻŅŠŪŽ ąčęėįšųūž ĄČĘĖĮŠŲŪŽ"
MEASURED_AT = datetime(2026, 6, 1, 9, 30, tzinfo=UTC)


def issued(complaint, approver):
    return outgoing.report(complaint, approver).reports.get().document.read()


def pages_of(pdf):
    return PdfReader(BytesIO(pdf)).pages


def items_in(text):
    """The text of each row, found by its letter and label, which must come in order."""
    text, marks, position = text.replace("flux- ", "flux-"), [], 0
    for heading, labels in GROUPS:
        for letter, words in [("", heading), *labels.items()]:
            mark = f"{letter} {words}".strip()
            position = text.index(mark, position)
            marks.append((letter, position, position + len(mark)))
    ends = [start for _letter, start, _end in marks[1:]] + [text.index("A dash marks")]
    return {m[0]: text[m[2] : end].strip() for m, end in zip(marks, ends, strict=True) if m[0]}


def test_the_report_says_it_all_in_order(approver):
    readings = sound_readings(measured_at=MEASURED_AT, pci=10, polarization="V", bearing_deg=190)
    complaint = our_complaint(
        [*readings, reading(30, 80, height_m=10)],
        source=register_cell(country="LTU"),
        victim=register_cell(),
        nature=BALTIC,
    )
    pdf = issued(complaint, approver)
    text, pages = pdf_text(pdf), pages_of(pdf)

    items = items_in(text)
    assert "".join(items) == "abcdefghijklmnopqrstuvwx"
    assert "Joniškis / 1" in items["a"]
    assert items["b"] == "2320 MHz; 2026-06-01 09:30 UTC"
    assert items["c"].startswith("20M0")
    assert items["e"].startswith("47.0 dBµV/m in 20 MHz, the median of 3 readings at 3 m")
    assert "190°" in items["h"]
    assert items["j"].startswith("Eleja / 1")
    assert items["u"].startswith(BALTIC)
    assert items["v"].startswith("–")
    for words in (
        complaint.reference,
        "spectrum@lva.example.org",
        "spectrum@ltu.example.org",
        "at 3 different points, over 150 m along the border",
        "36.0 dBµV/m",
        "No: not at 3 m above ground",
        "LITHUANIA",
        *(f"Page {number} of {len(pages)}" for number in range(1, len(pages) + 1)),
    ):
        assert words in text
    assert "DRAFT" not in text

    assert b"pdfaid" in PdfReader(BytesIO(pdf)).xmp_metadata.stream.get_data()
    for page in pages:
        assert [round(side) for side in page.mediabox[2:]] == [595, 842]
        assert not page.images  # the map is vectors
        for font in page["/Resources"]["/Font"].values():
            assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]


def test_an_assumed_block_is_scaled_to_and_said_to_be_assumed(office):
    complaint = our_complaint(sound_readings(bandwidth_mhz=0.5), bandwidth_mhz=None)
    text = pdf_text(draft_pdf(complaint).content)
    assert "up to the block of 5 MHz 57.0 dBµV/m" in text
    assert "+27.0 dB" in text
    assert "5 MHz is assumed" in text


def test_the_polarization_of_our_cell_is_given_in_words(office):
    complaint = our_complaint(victim=register_cell(polarisation="M"))
    assert items_in(pdf_text(draft_pdf(complaint).content))["w"].startswith("mixed")


def test_a_safety_case_goes_without_readings_and_says_so(approver):
    complaint = our_complaint([], safety=True)
    text = pdf_text(issued(complaint, approver))
    assert len(items_in(text)) == 24
    assert "SAFETY SERVICE" in text
    assert "The evidence is incomplete" in text
    assert not complaint.reports.get().evidence_stands


def test_the_preview_is_watermarked_on_every_page_and_issues_nothing(viewer):
    complaint = our_complaint()
    pdf = client_of(viewer).get(url("preview", complaint)).content
    assert all("DRAFT" in page.extract_text() for page in pages_of(pdf))
    assert "viewer" not in pdf_text(pdf)
    assert not complaint.reports.exists()


def test_a_revision_is_numbered_and_leaves_the_first_report_as_it_was(approver):
    complaint = our_complaint()
    first_bytes = issued(complaint, approver)
    add_readings(fresh(complaint), [reading(200, 60)])
    amend(complaint, items={"x": "Please switch it off."})
    assert "items have changed" in client_of(approver).get(url("page", complaint)).text

    first, second = outgoing.revise(complaint, approver).reports.all()

    assert (first.document.read(), first.median_dbuvm) == (first_bytes, 47)
    text = pdf_text(second.document.read())
    assert "revision 1" in text
    assert items_in(text)["e"].startswith("49.5 dBµV/m")
    assert items_in(text)["x"].startswith("Please switch it off.")
    page = client_of(approver).get(url("page", complaint)).text
    assert all(report.document.get_absolute_url() in page for report in (first, second))
    assert "items have changed" not in page
    with pytest.raises(DatabaseError), transaction.atomic():
        Report.objects.update(items={})


def test_many_readings_are_summarised_and_enclosed_in_full(approver):
    readings = [reading(n, 40 + n % 11) for n in range(300)]
    complaint = our_complaint(readings)
    leave_out(complaint, 1, 5, "Antenna not yet raised")
    pdf = issued(complaint, approver)

    assert "There are 300 readings" in pdf_text(pdf)
    assert len(pages_of(pdf)) <= 4
    enclosed = complaint.reports.get().message.attachments.get(name__endswith=".csv").read()
    assert read_readings(enclosed).readings == readings
    assert enclosed.count(b"Antenna not yet raised") == 5


def test_markup_links_and_long_text_stay_plain_and_on_the_page(officer, tmp_path):
    private = tmp_path / "private.txt"
    private.write_text("NOT-FOR-THE-REPORT")
    markup = f'<b>x</b><link rel="attachment" href="file://{private}"><img src="file:///a">'
    complaint = our_complaint(
        sound_readings(equipment="<i>e</i>" + "W" * 190, polarization="</td></table>"),
        place="<h1>p</h1>" + "W" * 190,
        nature="word " * 1500 + "THE-END",
        items={"a": markup, "q": "W" * 3000, "t": "line\n" * 120 + "LAST-LINE"},
    )
    leave_out(complaint, 2, 2, "<s>r</s>" + "W" * 190)
    pdf = draft_pdf(complaint).content

    reader, text = PdfReader(BytesIO(pdf)), re.sub(r"\s", "", pdf_text(pdf))
    for typed in (markup, "<i>e</i>", "</td></table>", "<h1>p</h1>", "<s>r</s>"):
        assert typed.replace(" ", "") in text
    assert text.count("word") == 1500
    assert "THE-END" in text
    assert "LAST-LINE" in text
    assert not reader.attachments
    assert not any(page.get("/Annots") for page in reader.pages)
    assert words_off_the_page(pdf, tmp_path) == []


def words_off_the_page(pdf, folder):
    """Those that reach into the right margin, or below the footer."""
    (folder / "report.pdf").write_bytes(pdf)
    command = [program("pdftotext", "poppler-utils"), "-bbox", folder / "report.pdf", "-"]
    boxes = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    words = re.findall(r'xMax="([\d.]+)" yMax="([\d.]+)">(.*)</word>', boxes)
    assert len(words) > 1500
    return [word for right, bottom, word in words if float(right) > 546 or float(bottom) > 830]


def test_a_wrong_class_of_emission_is_refused_and_a_right_one_tidied(officer):
    complaint, client = our_complaint(), client_of(officer)
    refused = client.post(url("items", complaint), {"item_c": "Z7W", "item_j": "Mast 4"})
    assert "The first symbol (modulation) cannot be “Z”" in refused.text
    assert fresh(complaint).items == {}
    client.post(url("items", complaint), {"item_c": "20m0 g7w", "item_m": "-", "item_j": "Mast 4"})
    assert fresh(complaint).items == {"c": "20M0G7W", "m": "-", "j": "Mast 4"}

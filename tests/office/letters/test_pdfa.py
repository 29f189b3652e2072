"""Every kind of PDF against veraPDF, the reference validator of PDF/A."""

import json
import os
import shutil
import subprocess
from io import BytesIO
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from PIL import Image
from pypdf import PdfReader

from interference.appendix10.report import draft_pdf
from interference.models import Complaint
from lvlt.mail.models import Document
from lvlt.office.models import Office
from lvlt.office.trail.verification import verify
from lvlt.office.workflow import pdf
from notifications import steps
from tests.fixtures.letters import signed_pdf
from tests.fixtures.notices import draft_notice
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text
from tests.fixtures.walking import page_for
from tests.notifications.test_register import register

PASTED = "\uf0b7 one \uf0a7 two 🚀 👩‍🔧 🇱🇻 ✅ ❤️ 😀 中 \ue000 \x0b\x07 \ufeff \U0010ffff ā ų"


@pytest.fixture
def broken_rules(tmp_path):
    """By name, the clauses of ISO 19005-3 that each of some PDFs breaks."""
    if not (program := shutil.which("verapdf")):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("verapdf is missing: sh .ci/verapdf-install prints the folder to add to PATH")

    def validate(pdfs):
        for name, content in pdfs.items():
            (tmp_path / f"{name}.pdf").write_bytes(content)
        command = [program, "--flavour", "3b", "--format", "json", tmp_path]
        report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
        broken = {}
        for job in report["report"]["jobs"]:
            [result] = job["validationResult"]
            rules = [rule["clause"] for rule in result["details"]["ruleSummaries"]]
            assert result["compliant"] != bool(rules)
            broken[Path(job["itemDetails"]["name"]).stem] = rules
        assert broken.keys() == pdfs.keys()
        return {name: rules for name, rules in broken.items() if rules}

    return validate


def set_logo(user, content, **fields):
    page = page_for(user, "/admin/office/office/")
    return page.submit(new_logo=SimpleUploadedFile("logo.jpg", content), **fields)


def picture(mode, kind):
    content = BytesIO()
    Image.linear_gradient("L").resize((2000, 500)).convert(mode).save(content, kind)
    return content.getvalue()


def letter_with(approver, note):
    steps.release(draft_notice(note=note), approver)
    return Document.objects.filter(name__endswith=".pdf").last().read()


def test_the_demo_and_awkward_letters_are_pdfa(broken_rules, demo, real_pdfs):
    stored = Document.objects.filter(name__endswith=".pdf")
    pdfs = {str(one.pk): one.read() for one in stored}
    assert len(pdfs) > 30
    set_logo(demo["Approver"], picture("CMYK", "JPEG"))
    client = client_of(demo["Approver"])
    awkward = {"title": PASTED, "paragraphs": [PASTED]}
    pdfs |= {
        "yearly": client.get("/admin/yearly-report/pdf/").content,
        "register": register(demo["Viewer"], "2015-01-01", str(timezone.localdate())).getvalue(),
        "draft": draft_pdf(Complaint.objects.filter(direction="outgoing").first()).content,
        "pasted": (pasted := pdf.render_pdf("letters/letter.html", awkward)),
        "signed": signed_pdf(pasted),
        "unmended": pdf._typeset("<p>\uf0b7</p>")[0],  # shows that the check can fail
    }
    assert broken_rules(pdfs).keys() == {"unmended"}


def test_a_character_without_a_glyph_is_written_by_its_name(approver, real_pdfs):
    text = pdf_text(letter_with(approver, PASTED))
    assert "• one ▪ two" in text
    assert "[U+E000]" in text
    assert "[rocket]" in text or "🚀" in text  # the machine may have a font for it
    assert "ā ų" in text


def test_the_logo_stands_in_letters_until_it_is_removed(approver, real_pdfs):
    assert "must be a PNG or JPEG" in set_logo(approver, b"<svg/>").text
    assert "must be a PNG or JPEG" in set_logo(approver, picture("RGB", "PNG")[:300]).text
    set_logo(approver, picture("RGBA", "PNG"))
    [logo] = PdfReader(BytesIO(letter_with(approver, ""))).pages[0].images
    assert logo.image.size == (900, 225)
    page_for(approver, "/admin/office/office/").submit(remove_logo="on")
    assert (Office.current().logo, verify().faults) == (None, [])

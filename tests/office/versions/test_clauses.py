import re
from datetime import timedelta

import polib
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from playwright.sync_api import expect

from lvlt.office.models import Version
from lvlt.office.trail.verification import verify
from lvlt.office.versions import clauses, signed_text
from lvlt.office.workflow import notes
from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.complaints import our_complaint
from tests.fixtures.office import client_of
from tests.fixtures.versions import agreed, draft_revision
from tests.test_translations import catalogue


def test_every_clause_that_a_text_cites_is_explained():
    texts = " ".join(entry.msgid for entry in polib.pofile(catalogue("lv")))
    cited = set(re.findall(r"§(\d+(?:\.\d+)?)", texts))
    assert len(cited) > 15
    assert cited <= set(clauses.NUMBERS.split())


def test_each_version_is_explained_with_its_own_figures(approver):
    agreed(draft_revision(str(timezone.localdate() + timedelta(30)), reply_days=30), approver)
    client, later = client_of(approver), Version.objects.get(number=2)
    assert "no reply by day 65" in client.get("/admin/arrangement/clauses/").text
    assert "no reply by day 50" in client.get(f"/admin/arrangement/{later.pk}/clauses/").text


def test_the_signed_text_is_attached_and_replaced(officer):
    version, client = Version.on(), client_of(officer)

    def upload(name, content):
        address = f"/admin/arrangement/{version.pk}/signed-text/"
        return client.post(address, {"file": SimpleUploadedFile(name, content)}, follow=True).text

    assert "is not a PDF" in upload("signed.pdf", b"<html>")
    assert "is empty" in upload("signed.pdf", b"")
    assert "is attached." in upload("wrong.pdf", b"%PDF-1.4 one")
    assert "Replaced" in upload("signed.PDF", b"%PDF-1.4 two")
    assert "already" in upload("again.pdf", b"%PDF-1.4 two")
    latest, _ = signed_text.files_of(version)
    assert latest.name == "signed.PDF"
    assert latest.get_absolute_url() in client.get("/admin/arrangement/clauses/").text
    assert verify().faults == []


def test_our_own_citations_are_links_and_nothing_else_is(page, officer):
    complaint = our_complaint(nature="Against §2.1")
    notes.comment_on(complaint, officer, "<i>§3.2</i>")
    log_in(page, officer)
    page.goto(complaint.get_absolute_url())
    expect(page.locator("#evidence h2 a")).to_have_text("§3.4")
    expect(page.locator("a a, button a, #report .cited, #comments :is(.cited, i)")).to_have_count(0)

    page.emulate_media(color_scheme="dark")
    outlines = page.locator(".leaflet-outlines-pane").first
    expect(outlines).to_have_css("filter", re.compile("invert"))
    page.evaluate("document.documentElement.dataset.theme = 'light'")
    expect(outlines).to_have_css("filter", "none")

    page.locator("#evidence h2 a").click()
    expect(page.locator(".clause:has(:target) h2")).to_have_text("§3.4 Evidence of interference")
    assert accessibility_faults(page) == []

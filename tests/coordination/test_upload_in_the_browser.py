import pytest
from playwright.sync_api import expect

from coordination.models import Cell
from tests.fixtures.browser import accessibility_faults, log_in
from tests.formats.samples import REQUEST, as_csv, grid, row


@pytest.fixture
def upload(page, officer):
    def upload(content):
        log_in(page, officer)
        page.goto("/admin/coordination/upload/add/")
        page.set_input_files(
            "[name=file]", {"name": "cells.csv", "mimeType": "text/csv", "buffer": content}
        )
        page.get_by_role("button", name="Upload and preview").click()

    return upload


def test_a_meaning_chosen_and_not_yet_read_is_not_lost_by_importing(page, upload):
    upload(as_csv(grid(row(Kalns="120")), ";", "cp1257"))
    expect(page.get_by_text("These columns were ignored: Kalns.")).to_be_visible()
    assert accessibility_faults(page) == []
    page.get_by_label("Kalns").select_option("effective_height_m")
    page.get_by_role("button", name="Import and assess").click()
    expect(page.get_by_text("Check the preview, then import.")).to_be_visible()
    assert not Cell.objects.exists()

    page.get_by_role("button", name="Import and assess").click()
    expect(page.get_by_text("How the cells stand today")).to_be_visible()
    assert Cell.objects.get().transmitters.get().effective_height_m == 120


def test_a_t12_file_has_no_columns_and_imports(page, upload):
    upload(REQUEST.replace("LTU", "LVA").replace("+561424", "+562824").encode())
    page.get_by_role("button", name="Import and assess").click()
    expect(page.get_by_text("How the cells stand today")).to_be_visible()
    assert Cell.objects.count() == 2

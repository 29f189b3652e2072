import pytest

from lvlt.audit.models import Entry
from lvlt.office.desk import registry
from lvlt.office.desk.registry import Table
from lvlt.office.models import Profile
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text
from tests.office.desk.sources import MONDAY


@pytest.fixture
def latvian(viewer, monkeypatch, go_to):
    def tables(year):
        yield Table("Second", 20, ["Outcome"], [])
        yield Table("First", 10, ["", "A", "B", "C"], [[str(MONDAY), year - 2000, 31.26, None]])

    go_to("2026-03-02")
    monkeypatch.setattr(registry.yearly_tables, "_sources", [tables])
    Profile.objects.create(user=viewer, language="lv")
    return client_of(viewer)


def test_the_page_is_in_the_users_language(latvian):
    text = latvian.get("/admin/yearly-report/").text
    assert "Pirmdiena</th><td>26</td><td>31,3</td><td>–</td>" in text
    assert text.index("<h2>First") < text.index("<h2>Second")


def test_the_pdf_is_english_and_on_the_trail(latvian):
    text = pdf_text(latvian.get("/admin/yearly-report/pdf/?year=2025").content)
    assert "Monday 25 31.3 –" in text
    assert "not yet over" not in text
    entry = Entry.objects.get(kind="exported")
    assert (entry.actor, entry.details["name"]) == ("viewer", "LVA-yearly-report-2025.pdf")


@pytest.mark.parametrize("year", ["2013", "2027", "x", ""])
def test_only_years_of_the_arrangement(latvian, year):
    assert latvian.get("/admin/yearly-report/", {"year": year}).status_code == 404

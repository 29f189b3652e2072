"""Pages tell what has happened in an officer's words."""

from interference.steps.common import amend
from lvlt.audit import trail
from lvlt.audit.events import sentence
from lvlt.audit.models import Entry
from lvlt.office.models.afterwards import RECORDED_AFTERWARDS
from lvlt.office.pages.history import changes_in_words
from tests.fixtures.cases import draft_case
from tests.fixtures.cells import register_cell
from tests.fixtures.complaints import our_complaint
from tests.fixtures.notices import draft_notice
from tests.fixtures.walking import page_for


def test_a_step_is_confirmed_by_its_result(approver):
    notice = draft_notice()
    withdrawn = page_for(approver, notice).click("Withdraw the draft").submit()
    assert f"Saved. {notice} is now marked “Withdrawn”." in withdrawn.text
    released = page_for(approver, draft_notice()).click("Release the notice").submit()
    assert "The letter is released. Now send it by hand" in released.text


def test_the_button_that_saves_says_so(officer):
    page = page_for(officer, draft_case(register_cell())).click("Edit the draft")
    assert "Save the draft" in page.text


def test_the_history_names_a_record_and_passes_over_what_was_not_given(office):
    complaint = amend(our_complaint(), victim=(cell := register_cell()))
    assert changes_in_words(Entry.objects.last()) == [("Cell interfered with", "–", str(cell))]
    entry = trail.log(RECORDED_AFTERWARDS, complaint, opened_on="2021-06-07", source="")
    assert sentence(entry).endswith("It dates from 7 Jun 2021.")

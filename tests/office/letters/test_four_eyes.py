import pytest
from django.contrib.auth.models import User

from coordination.steps import incoming, outgoing
from lvlt.audit import trail
from lvlt.audit.events import EVENTS
from lvlt.mail.models import OutgoingMessage
from lvlt.office.refusals import Refused
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.notes import comment_on
from lvlt.office.workflow.runner import STEPS
from tests.fixtures.cases import answers_for, draft_case, fresh, received_case, sent_case
from tests.fixtures.letters import set_office
from tests.fixtures.office import client_of
from tests.fixtures.walking import page_for


@pytest.fixture
def colleague(approver):
    set_office(four_eyes=True)
    user = User.objects.create_user("colleague", is_staff=True)
    user.groups.set(approver.groups.all())
    return user


def test_who_drafted_may_not_release_not_even_a_superuser(administrator, colleague):
    with trail.acting_as(administrator):
        case = draft_case()
    comment_on(case, colleague, "A comment is no preparation.")
    assert "you prepared this letter" in page_for(administrator, case).text
    page = page_for(administrator, f"{case.get_absolute_url()}step/release/")
    assert "you prepared this letter" in page.submit().text
    with pytest.raises(Refused, match="Four eyes"):
        outgoing.release(case, administrator)
    assert (
        "The letter is released"
        in page_for(colleague, case).click("Release the request").submit().text
    )


def test_a_letter_in_between_neither_frees_the_drafter_nor_binds_its_releaser(approver, colleague):
    case = received_case()
    incoming.draft_answer(case, approver, answers=answers_for(case, "agreed"))
    incoming.acknowledge(case, colleague)
    with pytest.raises(Refused, match="you prepared"):
        incoming.release_answer(case, approver)
    assert incoming.release_answer(case, colleague).answer


def test_words_typed_at_release_go_only_through_a_second_person(approver, colleague):
    case = sent_case(approver)
    page = page_for(approver, case).click("Withdraw").submit(reason="Given up.\r\nFor good.")
    assert "these are your words" in page.submit().text
    page.submit(leave="")
    assert "these are your words" in page.submit().text
    assert "Letters left for release" in page_for(colleague, "/admin/").text
    with pytest.raises(Refused, match="your words"):
        outgoing.withdraw(case, colleague, reason="Other words.")

    page = page_for(colleague, case).click("Withdraw")
    assert "Given up. For good." in page.text
    page.submit()
    assert fresh(case).state == "withdrawn"
    assert "Letters left for release" not in page_for(colleague, "/admin/").text
    assert verify().faults == []


def test_an_officer_may_write_the_words_but_not_release_them(officer, colleague):
    case = sent_case(colleague)
    page = page_for(officer, case).click("Withdraw").submit(reason="Given up.")
    assert "An Approver must release it." in page.text
    assert client_of(officer).post(page.path, page.fields).status_code == 403
    page.submit(leave="")
    assert OutgoingMessage.objects.count() == 1
    page_for(colleague, case).click("Withdraw").submit()
    assert "Given up." in OutgoingMessage.objects.first().body


def test_steps_name_only_entries_that_exist():
    named = {kind for step in STEPS.values() for kind in step.prepared_by}
    assert named
    assert named <= EVENTS.keys()

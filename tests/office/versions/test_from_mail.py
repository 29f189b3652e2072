import pytest

from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Cancellation, Revision
from tests.fixtures.mails import arrive, as_if_from_them, mail, proposed_for
from tests.fixtures.office import client_of, form_as_shown
from tests.fixtures.versions import draft_cancellation, draft_revision, sent


@pytest.fixture(autouse=True)
def first_of_may(go_to, office):
    go_to("2026-05-01")


def take_down(user, **changes):
    client = client_of(user)
    [url] = proposed_for(client, as_if_from_them(OutgoingMessage.objects.get(), **changes))
    return client.post(url, form_as_shown(client.get(url)))


def test_their_revision_fills_the_form(approver):
    sets = [["A", 0, 251, "LTU"], ["B", 252, 503, "LVA"]]
    ours = sent(draft_revision("2026-07-01", border_dbuvm=0, pci_sets=sets), approver)
    take_down(approver)
    theirs = Revision.objects.get(direction="incoming")
    assert (theirs.terms, theirs.effective_on) == (ours.terms, ours.effective_on)


def test_their_cancellation_fills_the_form(approver):
    ours = sent(draft_cancellation("2027-01-01", "one_sided"), approver)
    take_down(approver)
    theirs = Cancellation.objects.get(direction="incoming")
    assert (theirs.manner, theirs.effective_on) == ("one_sided", ours.effective_on)


def test_an_unreadable_term_does_not_pass_for_an_unchanged_one(approver):
    sent(draft_revision("2026-07-01", reply_days=30), approver)
    response = take_down(approver, border_dbuvm=None, pci_sets=[["A", 0]])
    assert set(response.context["form"].errors) == {"border_dbuvm", "pci_sets"}


def test_plain_words_are_never_proposed_as_consent(approver):
    revision = sent(draft_revision("2026-07-01", reply_days=30), approver)
    assert proposed_for(client_of(approver), arrive(mail(f"{revision}", "We consent."))) == []


@pytest.mark.parametrize(
    ("subject", "model"),
    [
        ("Proposal to revise the Arrangement", "revision"),
        ("Notice of cancellation of the Arrangement", "cancellation"),
    ],
)
def test_a_subject_suggests_one_form(officer, subject, model):
    message = arrive(mail(subject))
    expected = f"/admin/office/{model}/add/?mail={message.pk}"
    assert proposed_for(client_of(officer), message) == [expected]

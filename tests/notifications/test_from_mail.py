import pytest

from lvlt.mail.models import OutgoingMessage
from notifications import steps
from notifications.models import CONTENT_FIELDS, Notice
from tests.fixtures.cases import fresh
from tests.fixtures.mails import THEM, arrive, as_if_from_them, mail, proposed_for
from tests.fixtures.notices import draft_notice, held
from tests.fixtures.office import client_of, form_as_shown, take_step
from tests.fixtures.versions import post_letters


def our_letter(approver, *args, **said):
    notice = steps.release(draft_notice(*args, **said), approver)
    post_letters()
    return notice, OutgoingMessage.objects.latest("pk")


def take_down(user, message):
    client = client_of(user)
    [url] = proposed_for(client, message)
    return client.post(url, form_as_shown(client.get(url)))


def test_a_notice_and_its_correction_are_taken_down_without_typing(approver):
    frame = {"uplink_downlink": 0, "offset_us": 0.0, "nr_pattern": "DDDSU"}
    ours, letter = our_letter(approver, "2300-2320.5\n2350/20", area="Žagarė", **frame)
    message = as_if_from_them(letter)
    take_down(approver, message)
    theirs = Notice.objects.get(direction="incoming")
    assert [getattr(theirs, n) for n in CONTENT_FIELDS] == [
        getattr(ours, n) for n in CONTENT_FIELDS
    ]
    assert (theirs.their_reference, theirs.signatory) == ("LTU-N-2026-0001", THEM)
    assert (fresh(message).state, held("LTU")) == ("filed", "")
    take_step(approver, theirs, "record")

    take_down(approver, as_if_from_them(our_letter(approver, "2360-2390", corrects=ours)[1]))
    take_step(approver, theirs.corrections.get(), "record")
    assert (fresh(theirs).state, held("LTU")) == ("corrected", "2360–2390 MHz")


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"bands": [{"low_mhz": 2340, "high_mhz": 2300}]}, "bands"),
        ({"bands": [{"centre_mhz": None}]}, "bands"),
        ({"bands": [{"low_mhz": 2300, "high_mhz": 2340}, 7]}, "bands"),
        ({"bands": "2300-2340"}, "bands"),
        ({"kind": "wimax"}, "kind"),
        ({"kind": None}, "kind"),
        ({"effective_on": "soon"}, "effective_on"),
        ({"effective_on": None}, "effective_on"),
    ],
)
def test_broken_data_end_as_field_errors(approver, changes, field):
    response = take_down(approver, as_if_from_them(our_letter(approver)[1], **changes))
    assert list(response.context["form"].errors) == [field]


def test_plain_mail_gets_a_fitting_proposal(approver):
    notice, letter = our_letter(approver)
    client = client_of(approver)
    reply = arrive(mail("Thank you", In_Reply_To=letter.message_id))
    [url] = proposed_for(client, reply)
    client.post(url, form_as_shown(client.get(url)))
    assert fresh(notice).state == "acknowledged"

    news = arrive(mail("Notification under §2.7"))
    assert proposed_for(client, news) == [f"/admin/notifications/notice/add/?mail={news.pk}"]

import pytest

from lvlt.mail import filing, outbox
from lvlt.mail.composing import compose
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Alert
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import answered, fresh, received_case, sent_case
from tests.fixtures.mails import THEM, US, arrive, delivery_report
from tests.fixtures.walking import page_for

pytestmark = pytest.mark.usefixtures("without_pdfs")


def raised(kind):
    alerts = Alert.objects.filter(entry__kind=f"alert.{kind}", dismissed=False)
    return [alert.entry.details["last_day_on"] for alert in alerts]


@pytest.fixture
def theirs(approver, go_to):
    go_to("2026-01-10")
    return received_case()


def test_a_delay_of_our_answer_alerts_with_the_last_day_of_its_case(theirs, approver):
    answer = answered(theirs, approver, "objected").answer
    outbox.record_sent_by_hand(answer, theirs.received_on)
    warning = arrive(delivery_report(answer.raw.read(), "delayed"))
    assert (warning.state, fresh(theirs).state) == ("unfiled", "objected")
    assert raised("letter_delayed") == ["2026-03-16"]
    page = page_for(approver, warning)
    assert ("still trying to deliver" in page.text, page.proposed) == (True, [])
    filing.set_aside(warning, "They have it.")
    assert raised("letter_delayed") == []


def test_a_delay_of_our_request_alerts_and_holds_its_deeming(approver, go_to):
    go_to("2026-01-10")
    case = sent_case(approver)
    arrive(delivery_report(case.request.raw.read(), "delayed"))
    go_to("2026-03-20")
    sweep()
    assert (raised("letter_delayed"), fresh(case).state) == (["2026-03-16"], "sent")


def test_a_delay_without_a_deadline_waits_quietly(theirs):
    letter = outbox.queue(compose(US, THEM, theirs.reference, "Text"), theirs, "test")
    before = Alert.objects.count()
    assert arrive(delivery_report(letter.raw.read(), "delayed")).state == "unfiled"
    assert Alert.objects.count() == before


@pytest.mark.parametrize(("day", "alerts"), [("2026-03-08", []), ("2026-03-09", ["2026-03-16"])])
@pytest.mark.parametrize("is_behind_another", [False, True])
def test_an_answer_that_is_held_up_near_its_last_day_alerts_until_it_goes(
    theirs, approver, smtp, go_to, day, alerts, is_behind_another
):
    go_to(day, 10)
    if is_behind_another:
        outbox.queue(compose(US, THEM, "Earlier", "Text"), theirs, "test")
    answer = answered(theirs, approver, "objected").answer
    smtp.refusal = "451 Try later"
    assert sweep() == sweep() == []
    assert raised("letter_unsent") == alerts
    smtp.refusal = None
    go_to(day, 11)
    sweep()
    assert (OutgoingMessage.objects.get(pk=answer.pk).state, raised("letter_unsent")) == (
        "sent",
        [],
    )

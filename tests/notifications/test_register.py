from datetime import date

from lvlt.audit.models import Entry
from lvlt.mail.models import OutgoingMessage
from notifications import steps
from tests.fixtures.cells import register_cell
from tests.fixtures.notices import draft_notice, notify
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text
from tests.fixtures.versions import post_letters


def register(user, first_day, last_day):
    period = {"first_day": first_day, "last_day": last_day}
    return client_of(user).get("/admin/notices/register/", period)


def test_the_register_of_a_period_read_back(approver, viewer, go_to):
    register_cell(synchronised=True)
    before = notify("LTU", "synchronised", (2300, 2390))
    told_before = notify("LTU", "lte", (2380, 2390), begins=False, effective_on=date(2026, 6, 30))
    go_to("2026-06-01")
    wrong = steps.release(draft_notice("2360-2380", operator="Viļņi"), approver)
    right = steps.release(draft_notice("2300-2340", corrects=wrong), approver)
    post_letters()
    draft = draft_notice("2380-2390")
    go_to("2026-07-01")
    after = notify("LVA", "lte", (2300, 2310))

    text = pdf_text(register(viewer, "2026-06-01", "2026-06-30").getvalue())
    listed = [n for n in (before, told_before, wrong, right, draft, after) if n.reference in text]
    assert listed == [told_before, wrong, right]
    for said in (
        "Lithuania 2300–2390 MHz 2300–2390 MHz",
        "Both Parties – 2300–2340 MHz",
        "Viļņi",
        "approver",
        "replaced this notice",
        "is not in force",
        "Cells whose standing changed: 1",
        OutgoingMessage.objects.latest("pk").raw.sha256,
    ):
        assert said in text
    assert Entry.objects.get(kind="exported").actor == "viewer"


def test_an_empty_and_a_reversed_period(viewer):
    assert "no notices" in pdf_text(register(viewer, "2026-01-01", "2026-01-01").getvalue())
    assert "lies before the first" in register(viewer, "2026-02-01", "2026-01-01").text

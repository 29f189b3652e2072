from interference.models import Complaint
from interference.models.needs import Need, by_need
from interference.steps import incoming, outgoing
from lvlt.office.desk.agenda import open_alerts
from tests.fixtures.complaints import our_complaint, their_complaint
from tests.fixtures.office import client_of
from tests.interference.test_our_complaints import post, with_measures
from tests.office.desk.sources import raise_alert


def test_home_says_what_each_complaint_needs(officer, approver, go_to):
    def posted(complaint):
        post()
        return complaint

    go_to("2026-03-02")
    posted(outgoing.report(our_complaint(place="Silent"), approver))
    with_measures(posted(outgoing.report(our_complaint(place="Answered"), approver)), officer)
    go_to("2026-03-16")
    posted(outgoing.report(our_complaint(place="Recent"), approver))
    posted(incoming.deny(their_complaint([], place="Denied"), approver, reason="No site there."))
    posted(incoming.acknowledge(their_complaint([], place="Acknowledged"), approver))
    their_complaint([], place="New")
    outgoing.report(our_complaint(place="Unsent"), approver)
    our_complaint([], place="Urgent", safety=True)
    our_complaint([], place="Draft")
    outgoing.discard(our_complaint([]), officer, reason="It was ours.")

    shown = client_of(approver).get("/admin/").context
    lines = [*shown["emergencies"], *shown["lines"]]
    assert [(line.row.note, line.step and str(line.step.label)) for line in lines] == [
        ("Urgent · Complete the report and release it", "Complete the report"),
        ("Unsent · Our letter has not gone yet", "Send it by hand"),
        ("Draft · Complete the report and release it", "Complete the report"),
        ("New · Acknowledge it", "Acknowledge"),
        ("Acknowledged · Find the source, and tell them the outcome", "Find the source"),
        ("Silent · They are silent: send a follow-up", "Send a follow-up"),
        ("Answered · They have answered: measure again", "Measure again"),
        ("Denied · Close it once they confirm", "Close"),
        ("Recent · Wait for their answer", None),
    ]
    assert len(shown["emergencies"]) == 1
    silent = by_need(Complaint.objects.open()).filter(need=Need.FOLLOW_UP)
    assert list(silent) == list(Complaint.objects.to_follow_up())


def test_a_safety_alert_stays_above_later_ones(office):
    our_complaint([], safety=True)
    raise_alert()
    kinds = [alert.entry.kind for alert in open_alerts()]
    assert kinds == ["alert.safety_complaint", "alert.undelivered"]

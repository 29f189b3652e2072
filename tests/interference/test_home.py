from interference.steps import incoming, outgoing
from lvlt.office.desk import registry
from lvlt.office.desk.agenda import open_alerts, queues_for
from tests.fixtures.complaints import our_complaint, their_complaint
from tests.fixtures.office import client_of
from tests.interference.test_our_complaints import post, with_measures
from tests.office.desk.sources import raise_alert


def notes_in(queue):
    return [row.note for part in queue.parts for row in part.rows]


def test_one_queue_says_what_each_complaint_needs(officer, approver, go_to, monkeypatch):
    def posted(complaint):
        post()
        return complaint

    monkeypatch.setattr(registry, "QUEUE_ROWS", 10)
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

    queues = {queue.title: queue for queue in queues_for(officer)}

    assert next(iter(queues)) == "Open complaints"
    assert notes_in(queues["Open complaints"]) == [
        "Urgent · Complete the report and release it",
        "Unsent · Our letter has not gone yet",
        "New · Acknowledge it",
        "Acknowledged · Find the source, and tell them the outcome",
        "Silent · They are silent: send a follow-up",
        "Answered · They have answered: measure again",
        "Denied · Close it once they confirm",
        "Recent · Wait for their answer",
    ]
    assert notes_in(queues["Waiting for release"]) == ["Draft · Complete the report and release it"]
    client = client_of(officer)
    for part in (*queues["Open complaints"].parts, *queues["Waiting for release"].parts):
        assert client.get(part.url).context["cl"].result_count == part.total


def test_a_safety_alert_stays_above_later_ones(office):
    our_complaint([], safety=True)
    raise_alert()
    kinds = [alert.entry.kind for alert in open_alerts()]
    assert kinds == ["alert.safety_complaint", "alert.undelivered"]

"""Home as one list, and work that changes hands."""

from datetime import date
from functools import partial

import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.management import call_command
from django.urls import reverse

from coordination.models import Case, Cell
from coordination.steps import corrections, incoming, outgoing
from lvlt.arrangement.bands import Band
from lvlt.arrangement.notices import Span
from lvlt.audit import trail
from lvlt.audit.models import Entry
from lvlt.office.desk import agenda, digest, registry
from lvlt.office.desk.waiting import Waiting, lazy_queue
from lvlt.office.models import Record, our_party
from lvlt.office.roles import PREPARE
from lvlt.office.workflow.notes import hand_over
from tests.fixtures.cases import draft_case, fresh, received_case, reply, sent_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.complaints import their_complaint
from tests.fixtures.mails import arrive, mail
from tests.fixtures.notices import notify
from tests.fixtures.office import client_of
from tests.fixtures.walking import Page, page_for
from tests.office.accounts.test_users import edit
from tests.office.desk.sources import supply
from tests.shared import DATA

pytestmark = pytest.mark.usefixtures("office")
CASES = "/admin/coordination/case/"


def lines(user, query=""):
    found = client_of(user).get(f"/admin/{query}").context["lines"]
    return [line for line in found if "/notice" not in line.row.url]  # our cells lack a notice


def labels(user, query=""):
    return [str(line.row.label) for line in lines(user, query)]


def theirs(name):
    return received_case(cell_record("LTU", cell=name))


def test_a_case_with_its_alert_its_letter_and_its_mail_is_one_row(approver, officer):
    case = incoming.acknowledge(received_case(), approver)
    message = arrive(mail(f"Reminder, {case.reference}"))
    [line] = lines(officer)
    assert line.row.label == case.reference
    assert [remark.text.partition(":")[0] for remark in line.remarks] == [
        "Unfiled mail",
        "Mail to send by hand",
    ]
    assert line.step.url == f"{message.get_absolute_url()}proposed/"
    assert digest._text_for(officer).count(f"{case.get_absolute_url()}\n") == 1


def test_the_most_urgent_comes_first_and_only_an_emergency_is_a_banner(approver, go_to):
    go_to("2026-01-01")
    awaited = sent_case(approver, register_cell(cell="sent"))
    overdue = theirs("overdue")
    go_to("2026-01-12")
    near = theirs("near")
    go_to("2026-02-20")
    draft, new = draft_case(), theirs("new")
    arrive(mail("Offer", sender="shop@example.net"))
    arrive(mail("Theirs"))
    assert "note bad emergencies" not in page_for(approver, "/admin/").html
    emergency = their_complaint([], safety=True)
    assert labels(approver) == list(
        map(str, [overdue, near, "Theirs", new, draft, "Offer", awaited])
    )
    for query in ("", "?owner=mine", "?page=2"):
        [banner] = client_of(approver).get(f"/admin/{query}").context["emergencies"]
        assert banner.row.label == emergency.reference


def test_each_role_is_offered_its_own_next_step(approver, officer, viewer):
    received_case()
    draft_case()
    offered = {
        user.username: [line.step and str(line.step.label) for line in lines(user)]
        for user in (approver, officer, viewer)
    }
    assert offered == {
        "approver": ["Acknowledge receipt", "Release the request"],
        "officer": ["Draft our answer", None],
        "viewer": [None, None],
    }


def test_a_round_that_is_unanswered_again_is_on_its_cases_row(approver, go_to):
    go_to("2026-01-10")
    case = reply(sent_case(approver), approver, "objected")
    outgoing.resubmit(case, approver, cells=Cell.objects.all(), note="")
    corrections.strike_act(case, approver, act=case.acts.get(kind="answer"), reason="Not theirs.")
    [line] = lines(approver)
    assert [one.text for one in line.remarks] == ["An earlier round is unanswered again: Round 1"]
    assert line.row.deadline == "Due on 24 Feb 2026"


def test_a_long_list_comes_in_pages_and_builds_no_other_rows(officer, monkeypatch):
    built = []

    def row(number):
        built.append(number)
        return registry.Row(str(number), f"/{number}/")

    waiting = [Waiting(f"/{number}/", partial(row, number)) for number in range(40)]
    supply(monkeypatch, registry.queues, lazy_queue("Many", 20, waiting, "/all/"))
    assert labels(officer, "?page=3") == list(map(str, range(30, 40)))
    assert built == list(range(30, 40))
    assert labels(officer, "?page=none&owner=nonsense")[0] == "0"


def test_mail_leads_straight_to_its_step_only_if_nothing_is_in_doubt(officer):
    files = {"request.txt": (DATA / "request.t12.txt").read_bytes()}
    known, stranger = arrive(mail(files=files)), arrive(mail(files=files, sender="a@example.net"))
    leads_to = [
        page_for(officer, f"{m.get_absolute_url()}proposed/").path for m in (known, stranger)
    ]
    assert leads_to == [f"{CASES}receive/?mail={known.pk}", stranger.get_absolute_url()]


def test_a_step_reached_from_home_tells_of_unfiled_mail(approver):
    case = received_case()
    arrive(mail(f"We withdraw {case.reference}"))
    assert "is still unfiled" in page_for(approver, f"{CASES}{case.pk}/step/draft_answer/").text


def test_a_notice_of_23_channels_is_one_short_deadline(go_to):
    go_to("2026-01-10")
    channels = [Span(Band.channel(2305 + 3 * n, 3), is_channel=True) for n in range(23)]
    notify(our_party(), "lte", *channels, effective_on=date(2026, 1, 20))
    [deadline] = agenda.deadlines_within(30)
    assert deadline.title.endswith("Bands and channels within 2303.5–2372.5 MHz: 23")


def test_mine_unowned_and_all_on_home_and_in_the_list(officer, approver, viewer):
    cases = [theirs(name) for name in "abcd"]
    for case, owner in zip(cases, (officer, approver, None, viewer), strict=True):
        hand_over(case, owner)
    for owner, wanted in {"mine": cases[:1], "unowned": cases[2:], "": cases}.items():
        assert labels(officer, f"?owner={owner}") == list(map(str, wanted))
        assert set(client_of(officer).get(CASES, {"owner": owner}).context["cl"].queryset) == set(
            wanted
        )
    assert client_of(officer).get(CASES, {"owner": approver.pk}).context["cl"].result_count == 1
    assert client_of(officer).get(CASES, {"owner": "x"}).url.endswith("?e=1")


def test_every_list_of_owned_records_filters_by_owner(officer):
    owned = [model._meta for model in admin.site._registry if issubclass(model, Record)]
    assert len(owned) > 10
    for opts in owned:
        page = client_of(officer).get(
            reverse(f"admin:{opts.app_label}_{opts.model_name}_changelist")
        )
        assert "?owner=unowned" in page.text, opts


def test_ticked_work_is_handed_over_from_home(officer, approver, viewer):
    ticked, left, cell = theirs("a"), theirs("b"), register_cell()
    free = register_cell(station="Rīga", latitude=56.95, erp_dbw=10.0)
    chosen = [lines(officer)[0].matter.url, lines(officer)[-1].matter.url, "/gone/"]

    def hand(**data):
        return client_of(officer).post("/admin/hand-over/", data, follow=True).text

    assert "Tick the work" in hand(to=approver.pk)
    assert "Choose who takes it over" in hand(matter=chosen)
    assert "Only an active officer" in hand(matter=chosen, to=viewer.pk)
    for _twice in range(2):
        assert "No longer on the list" in hand(matter=chosen, to=approver.pk)
    assert [fresh(one).owner for one in (ticked, cell, left, free)] == [
        approver,
        approver,
        None,
        None,
    ]
    assert Entry.objects.filter(kind="handed_over", actor="officer").count() == 2
    call_command("verify_audit")


@pytest.mark.parametrize(("across", "count"), [(0, 1), (1, 2)])
def test_a_selection_of_a_list_is_handed_over(officer, approver, across, count):
    first, _second, ours = theirs("a"), theirs("b"), draft_case()
    selection = {"action": "hand_over", "index": 0, "select_across": across}
    url = f"{CASES}?direction__exact=incoming"
    page = Page(page_for(officer, url).fetch, url, selection | {"_selected_action": first.pk})
    assert "Choose who takes it over" in page.submit().text
    assert f"Handed over to approver: {count}." in page.submit(to=approver.pk).text
    assert Case.objects.filter(owner=approver).exclude(pk=ours.pk).count() == count
    assert fresh(ours).owner is None


@pytest.mark.parametrize("leaving", [{"is_active": ""}, {"role": "Viewer"}])
def test_a_user_who_leaves_has_their_open_work_taken_over(
    administrator, officer, approver, leaving
):
    with trail.acting_as(officer):
        closed = reply(sent_case(approver, register_cell(cell="done")), approver, "agreed")
        open_work = [sent_case(approver), theirs("a"), register_cell(cell="unrequested")]
    client = client_of(administrator)
    assert "Choose who takes it over" in edit(client, officer, **leaving).text
    assert "valid choice" in edit(client, officer, successor=officer.pk, **leaving).text
    assert User.objects.get(pk=officer.pk).has_perm(PREPARE)
    edit(client, officer, successor=approver.pk, **leaving)
    assert not User.objects.get(pk=officer.pk).has_perm(PREPARE)
    assert [fresh(one).owner for one in (*open_work, closed)] == [*[approver] * 3, officer]
    call_command("verify_audit")

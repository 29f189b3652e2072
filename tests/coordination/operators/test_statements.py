from datetime import timedelta
from io import BytesIO

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction
from django.urls import reverse
from django.utils import timezone
from openpyxl import load_workbook

from coordination.desk.operators import operators_to_tell
from coordination.models import Cell, Operator, Statement
from coordination.operators import wording
from coordination.register import transfers
from coordination.register.days import standings_on
from coordination.steps import statements
from lvlt.arrangement.acts import Answer
from lvlt.formats.t12.writing import write_t12
from lvlt.mail import filing, outbox
from lvlt.office.models import Administration, Alert
from lvlt.office.refusals import OutOfTurn, Refused
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.addressing import is_misaddressed, readdress, readdress_unsent
from lvlt.office.workflow.holds import reasons_to_wait
from tests.coordination.operators.helpers import answered_cell, imported
from tests.fixtures.cases import fresh, reply, sent_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.letters import set_office
from tests.fixtures.mails import THEM, arrive, delivery_report, mail
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text
from tests.fixtures.walking import page_for

PLANNER = "planner@mobile.example.com"
ADD = "/admin/coordination/statement/add/"


def with_contacts(name="Example LVA", emails=PLANNER, language="en"):
    operator = Operator.objects.get(name=name)
    operator.emails, operator.language = emails, language
    operator.save()
    return operator


def drafted():
    [draft] = statements.draft_statements(Cell.objects.all())
    return draft


def released(approver, **contacts):
    with_contacts(**contacts)
    return statements.release(drafted(), approver)


def files(statement):
    return outbox.files_of(outbox.parse_own(statement.message.raw.read()))


def rows(statement):
    header, *lines = load_workbook(BytesIO(files(statement)[1].content)).active.values
    return {line[1]: dict(zip(header, line, strict=False)) for line in lines}


def offered(user):
    return [row.label for queue in operators_to_tell(user) for row in queue.rows]


def test_it_says_of_each_cell_whether_from_when_on_what_conditions_or_why_not(approver, go_to):
    go_to("2026-01-10")
    answered_cell(approver, Answer("conditions", "By day only.", 26), cell="capped")  # asked at 25
    answered_cell(approver, Answer("conditions", "", 20), cell="loud")
    answered_cell(approver, Answer("objected", "Too near."), cell="refused")
    sent_case(approver, register_cell(cell="asked"))
    register_cell(cell="free", erp_dbw=-35.0)
    register_cell(cell="unasked", pci=10)
    go_to("2026-02-01")
    statement = released(approver)
    said = rows(statement)

    assert {name: row["Answer"] for name, row in said.items()} == {
        "capped": "May go on air, on conditions.",
        "free": "May go on air.",
        **dict.fromkeys(["loud", "refused", "asked", "unasked"], "May not go on air."),
    }
    capped = said["capped"]
    assert (str(capped["Allowed from"].date()), capped["Highest e.r.p. (dBW)"]) == (
        "2026-01-10",
        25,
    )
    assert (capped["Reference"], capped["PCIs that it may use"]) == (
        "LVA-C-2026-0001",
        "84–167, 252–419",
    )
    assert "By day only." in capped["Conditions"]
    assert said["free"]["PCIs that it may use"] == "0–503"
    assert "20 dBW in all" in said["loud"]["Ways to comply"]
    assert "Too near." in said["refused"]["Reason"]
    assert "last day for a reply" in said["asked"]["Reason"]
    assert "Lower the power by" in said["unasked"]["Ways to comply"]
    assert "Use one of the PCIs 85," in said["unasked"]["Ways to comply"]
    assert "The e.r.p. may be at most 25 dBW." in pdf_text(files(statement)[0].content)
    assert verify().faults == []


def test_the_power_given_without_a_search_frees_the_cell(office, monkeypatch):
    register_cell()
    monkeypatch.setattr(wording, "MOST_SEARCHES", 0)
    erp_dbw = float(wording.lines_for(Cell.objects.all())[0].ways[0].split()[-4])
    assert register_cell(erp_dbw=erp_dbw).standing == "free"
    assert register_cell(erp_dbw=erp_dbw + 0.1).standing == "coordinate"


def test_it_is_in_the_language_of_the_country_unless_the_operator_has_another(approver):
    register_cell()
    assert "Stacija" in rows(released(approver, language=""))["1"]
    assert "Stotis" in rows(released(approver, language="lt"))["1"]


def test_each_operator_sees_its_own_cells_only_even_after_a_sale(approver):
    mine, sold = register_cell(cell="mine"), register_cell(station="Sold", cell="sold")
    case = sent_case(approver, mine, sold, register_cell(operator="Rival", cell="rival"))
    register_cell(country="LTU", operator="Rival", cell="theirs")
    with_contacts()
    rival = with_contacts("Rival", "a@rival.example.com b@rival.example.com")
    client_of(approver).post(f"{ADD}?case={case.pk}")
    transfers.move_stations([sold.station], rival)
    told = [statements.release(draft, approver) for draft in Statement.objects.all()]
    assert {tuple(s.message.recipients): set(rows(s)) for s in told} == {
        (PLANNER,): {"mine"},
        ("a@rival.example.com", "b@rival.example.com"): {"rival"},
    }


def test_from_a_cell_list_to_the_outbox_the_bytes_shown_are_sent(approver, go_to):
    day = go_to("2026-01-10")
    upload, client = imported(approver, cell_record()), client_of(approver)
    with_contacts()
    assert f"{ADD}?upload={upload.pk}" in client.get(upload.get_absolute_url()).text
    assert PLANNER in client.get(f"{ADD}?upload={upload.pk}").text
    client.post(f"{ADD}?upload={upload.pk}")
    page = client.post(f"{ADD}?upload={upload.pk}", follow=True)  # a second click
    go_to(day, hour=11)
    client.post(page.redirect_chain[-1][0], {"proof": page.context["proof"].pk})
    assert Statement.objects.get().message.raw.read() == bytes(page.context["proof"].raw)


def test_a_statement_whose_cell_changed_after_the_preview_is_not_sent(approver):
    register_cell()
    with_contacts()
    proof = statements.release.letter_for(draft := drafted(), {}).prove()
    register_cell(erp_dbw=-35.0)
    with pytest.raises(OutOfTurn, match="has changed"):
        statements.release(draft, approver, proof=proof)


def test_it_needs_an_approver_and_an_address_that_is_not_the_other_partys(approver, officer):
    register_cell()
    with pytest.raises(Refused, match="Enter an e-mail address"):
        statements.release(drafted(), approver)
    operator = with_contacts(emails=f"{PLANNER} {THEM}")
    with pytest.raises(Refused, match="address of the other Party"):
        statements.release(drafted(), approver)
    url = reverse("admin:coordination_operator_change", args=[operator.pk])
    page = client_of(officer).post(url, {"name": operator.name, "emails": THEM})
    assert "address of the other Party" in page.text
    with pytest.raises(PermissionDenied):
        statements.release(drafted(), officer)


def test_many_cells_make_further_statements_and_none_is_lost(office, monkeypatch):
    monkeypatch.setattr(statements, "MOST_CELLS", 2)
    cells = [register_cell(cell=name).pk for name in "abc"]
    drafts = statements.draft_statements(Cell.objects.all())
    assert [draft.chosen for draft in drafts] == [cells[:2], cells[2:]]


def test_under_four_eyes_a_colleague_releases_it(approver, administrator):
    register_cell()
    with_contacts()
    set_office(four_eyes=True)
    client_of(approver).post(f"{ADD}?cell={Cell.objects.get().pk}")
    with pytest.raises(Refused, match="Four eyes"):
        statements.release(drafted(), approver)
    assert statements.release(drafted(), administrator).message.recipient == PLANNER


def test_once_released_it_is_frozen(approver):
    register_cell()
    statement = released(approver)
    for change in (
        lambda: Statement.objects.update(chosen=[]),
        lambda: statement.lines.update(standing="free"),
    ):
        with pytest.raises(DatabaseError, match="frozen"), transaction.atomic():
            change()


def test_operators_are_told_also_after_the_arrangement_has_ended(approver):
    register_cell()
    set_office(ends_on=timezone.localdate())
    assert "no longer decides" in rows(released(approver))["1"]["Answer"]


def test_home_offers_to_tell_again_until_that_is_done_or_waived(approver):
    case = sent_case(approver)
    register_cell(cell="2", erp_dbw=-35.0)
    released(approver)
    assert offered(approver) == []
    reply(case, approver, Answer("conditions", "", 27))
    assert offered(approver) == ["Example LVA"]
    assert "changed=" in client_of(approver).get("/admin/").text

    client_of(approver).post(f"{ADD}?changed=all")
    assert "/step/release/" in client_of(approver).get("/admin/").text
    again = statements.release(Statement.objects.get(state="draft"), approver)
    assert (set(rows(again)), offered(approver)) == ({"1"}, [])
    reply(case, approver, Answer("conditions", "", 26))  # the standing keeps its name
    assert offered(approver) == ["Example LVA"]
    statements.waive(drafted(), approver, reason="Told by telephone.")
    assert offered(approver) == []


def test_a_letter_that_was_given_up_told_nothing(approver):
    register_cell()
    released(approver)
    register_cell(erp_dbw=-35.0)
    outbox.cancel(released(approver).message)
    assert offered(approver) == ["Example LVA"]


def test_an_unsent_statement_follows_the_operators_address_and_never_the_other_partys(approver):
    register_cell()
    letter = released(approver).message
    theirs = Administration.theirs()
    theirs.email = "new@ltu.example.org"
    theirs.save()
    assert (is_misaddressed(letter), readdress_unsent()) == (False, 0)
    with_contacts(emails="new@mobile.example.com")
    assert readdress(letter)
    assert fresh(letter).recipients == ["new@mobile.example.com"]


def test_an_approvers_correction_readdresses_and_an_officers_warns(approver, officer):
    register_cell()
    letter = released(approver).message
    form = f"/admin/coordination/operator/{Operator.objects.get().pk}/change/"
    assert (
        "still have the old address" in page_for(officer, form).submit(emails="a@example.com").text
    )
    assert fresh(letter).recipients == [PLANNER]
    page_for(approver, form).submit(emails="b@example.com")
    assert fresh(letter).recipients == ["b@example.com"]


@pytest.mark.parametrize(("higher_m", "limit_dbw"), [(0, 25), (5, 15)])
def test_the_agreed_power_is_not_offered_for_other_antennas(approver, higher_m, limit_dbw):
    sent = register_cell(erp_dbw=25)
    reply(sent_case(approver, sent), approver, "agreed")
    height_m = sent.assessed.record.transmitters[0].antenna_height_m + higher_m
    assert register_cell(erp_dbw=15, antenna_height_m=height_m).standing == "coordinated"
    [stands] = standings_on(Cell.objects.all(), timezone.localdate())
    assert stands.agreed_erp_dbw == limit_dbw


def test_its_bounce_stops_no_clock(approver):
    case = sent_case(approver)
    letter = released(approver).message
    outbox.record_sent_by_hand(letter, timezone.localdate())
    arrive(delivery_report(letter.raw.read(), recipient=PLANNER))
    assert (fresh(letter).state, fresh(case).state) == ("failed", "sent")
    assert [alert.entry.kind for alert in Alert.objects.all()] == ["alert.undelivered_to_operator"]


@pytest.mark.parametrize(("sender", "may_be_theirs"), [(PLANNER, False), (THEM, True)])
def test_the_operators_answer_is_no_reply_in_the_case_that_it_quotes(
    approver, sender, may_be_theirs
):
    case, today = sent_case(approver), timezone.localdate()
    statement = released(approver)
    notices = {"cells.txt": write_t12([cell_record()], "LVA", today)}
    thread = {"In_Reply_To": statement.message.message_id, "files": notices}
    answer = arrive(mail("Re", f"We agree to {case.reference}.", sender=sender, **thread))
    page = client_of(approver).get(answer.get_absolute_url())
    last_day = today + timedelta(65)
    taken_for_theirs = [page.context["offers"], reasons_to_wait(case, last_day)]
    filing.file_under(answer, statement)
    taken_for_theirs += [reasons_to_wait(case, last_day), Alert.objects.exists()]
    assert list(map(bool, taken_for_theirs)) == [may_be_theirs] * 4

"""Eight officers on two web servers, whose requests all reach the trail's lock together."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import time_machine
from django.contrib.auth.models import Group, User
from django.urls import reverse
from django.utils.timezone import localdate

from coordination.models import Case, Item
from lvlt.audit.models import Entry
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Comment
from notifications.models import Notice, Use
from tests.faults.site import TAKING_THE_TRAIL, TODAY, Site, verify_trail
from tests.fixtures.cases import draft_case, fresh
from tests.fixtures.cells import register_cell
from tests.fixtures.office import client_of

CELLS = reverse("admin:coordination_cell_changelist")


@pytest.fixture(scope="module")
def web(django_db_setup, tmp_path_factory):
    """Two processes of four threads: just enough to have eight requests under way."""
    with Site(tmp_path_factory.mktemp("web"), LVLT_WEB_PROCESSES="1") as site:
        with time_machine.travel(f"{TODAY}T07:00Z"):
            servers = [site.serve("--only=web", wait=False) for _ in range(2)]
        for server in servers:
            server.wait_until_started()
        yield site


@pytest.fixture
def clients(web, transactional_db, office, go_to):
    go_to(TODAY)
    visitors = []
    for number in range(8):
        user = User.objects.create_user(f"approver{number}", is_staff=True)
        user.groups.add(Group.objects.get(name="Approver"))
        visitors.append(web.servers[number % 2].visitor().resume(client_of(user)))
    return visitors


@pytest.fixture
def at_once(web, clients):
    def post(path, forms):
        with ThreadPoolExecutor(len(forms)) as pool, web.holding(TAKING_THE_TRAIL):
            posts = [pool.submit(c.post, path, f) for c, f in zip(clients, forms, strict=False)]
            web.held(len(forms))
        answers = [post.result() for post in posts]
        assert [answer.status for answer in answers] == [200] * len(forms)
        verify_trail()
        return answers

    return post


def told(answers, words):
    return [words in answer.text for answer in answers]


def opening(cell):
    return {"action": "open_a_case", "_selected_action": cell.pk}


def test_eight_press_release_and_one_letter_is_issued(clients, at_once):
    case = draft_case()
    path = reverse("admin:coordination_case_step", args=[case.pk, "release"])
    answers = at_once(path, [client.form_at(path) for client in clients])

    assert told(answers, "is not possible for").count(True) == 7
    winner = told(answers, "The letter is released").index(True)
    assert Entry.objects.get(kind="case.release").actor == f"approver{winner}"
    assert fresh(case).request == OutgoingMessage.objects.get()


def test_eight_open_a_case_each_and_no_reference_is_shared_or_skipped(at_once):
    cells = [register_cell(cell=str(number)) for number in range(8)]
    answers = at_once(CELLS, [opening(cell) for cell in cells])

    references = sorted(Case.objects.values_list("reference", flat=True))
    assert references == [f"LVA-C-2026-{number:04d}" for number in range(1, 9)]
    for cell, answer in zip(cells, answers, strict=True):
        assert answer.url.endswith(Item.objects.get(cell=cell).case.get_absolute_url())


def test_eight_open_a_case_for_one_cell_and_it_is_in_one_case(at_once):
    answers = at_once(CELLS, [opening(register_cell())] * 8)
    assert told(answers, "None of these cells needs a request").count(True) == 7
    assert Item.objects.get().case == Case.objects.get()


def test_eight_write_to_the_trail_and_each_is_there_once_by_name(at_once):
    path = reverse("admin:coordination_case_comment", args=[draft_case().pk])
    before = Entry.objects.count()
    at_once(path, [{"text": f"By approver{number}"} for number in range(8)])

    names = [f"approver{number}" for number in range(8)]
    assert sorted(Comment.objects.values_list("author", "text")) == [(n, f"By {n}") for n in names]
    assert sorted(entry.actor for entry in Entry.objects.filter(number__gt=before)) == names


@pytest.mark.parametrize(
    "edits",
    [
        [{"pci": "101"}, {"coverage_km": "3.0"}],
        [{"transmitters-0-erp_dbw": "21.0"}, {"transmitters-0-azimuth_deg": "90.0"}],
    ],
    ids=["the cell", "only its transmitter"],
)
def test_of_two_editors_the_second_is_told_and_overwrites_nothing(clients, at_once, edits):
    path = reverse("admin:coordination_cell_change", args=[register_cell().pk])
    before = clients[0].form_at(path)
    answers = at_once(path, [before | edit for edit in edits])

    refused = told(answers, "was changed while you had this page open")
    assert sorted(refused) == [False, True]
    after = clients[0].form_at(path)
    changed = {
        name: after[name] for name in before.keys() - {"seen"} if after[name] != before[name]
    }
    assert changed == edits[refused.index(False)]


@pytest.mark.parametrize("page", ["form", "step", "draft"])
def test_a_page_drawn_while_another_saves_cannot_undo_that(web, clients, page):
    """It shows the record as it was, so it must not carry the revision of what it has become."""
    case = draft_case()
    cell = case.items.get().cell
    notice = Notice.objects.create(kind=Use.LTE, bands="2300-2320", effective_on=localdate())
    path, field, value = {
        "draft": (reverse("admin:notifications_notice_change", args=[notice.pk]), "note", "Mine"),
        "form": (reverse("admin:coordination_cell_change", args=[cell.pk]), "pci", "101"),
        "step": (reverse("admin:coordination_case_step", args=[case.pk, "revise"]), "note", "Mine"),
    }[page]
    rival = client_of(User.objects.get(username="approver1"))
    rivals_form = clients[1].form_at(path) | {field: value}
    with ThreadPoolExecutor(1) as pool, web.holding(r'"audit_entry"\."about" ='):
        drawing = pool.submit(clients[0].form_at, path)
        web.held()
        assert rival.post(path, rivals_form).status_code == 302

    clients[0].post(path, drawing.result())
    assert clients[0].form_at(path)[field] == value

"""No one where they don't belong: permissions.txt, tried line by line on the demo."""

import inspect
import re
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import AnonymousUser, Permission, User
from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from lvlt.office.refusals import Refused
from lvlt.office.workflow import runner
from tests.audit.tampering import past_the_triggers
from tests.fixtures.office import client_of
from tests.fixtures.routes import Addresses, prefix_of, routes, step_url

ROLES = ["anyone", "Viewer", "Officer", "Approver", "Admin"]
RANKS = [*ROLES, "nobody", "-"]
# Sent with every POST, to whatever might take it.
PROMOTION = {"role": "Administrator", "is_superuser": "on", "groups": ["1", "2", "3"]}
WRITE = re.compile(r'(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) "?(\w+)')
OWN_AFFAIRS = {"django_session", "audit_entry", "audit_head", "axes_accesslog", "office_profile"}


def expanded(name):
    if not (braces := re.search(r"\{(.*?)\}", name)):
        return [name]
    choices = [name.replace(braces[0], choice, 1) for choice in braces[1].split(",")]
    return [whole for choice in choices for whole in expanded(choice)]


def read_table():
    table = {}
    for line in Path(__file__).with_name("permissions.txt").read_text().splitlines():
        if heading := re.match(r"\[(.*)\]", line):
            section = table[heading[1]] = {}
        elif line and not line.startswith("#"):
            names, *lowest = line.split()
            for name in expanded(names):
                assert name not in section, f"{name} has two lines"
                section[name] = lowest
    return table


TABLE = read_table()


def may(role, lowest):
    return RANKS.index(role) >= RANKS.index(lowest)


def transitions():
    """Each django-fsm transition of each model: its step's name, the model, its source states."""
    return [
        (method.__qualname__.lower(), model, list(method._django_fsm.transitions))
        for model in apps.get_models()
        for _, method in inspect.getmembers(model, inspect.isfunction)
        if hasattr(method, "_django_fsm")
    ]


def of_each_admin(attribute):
    return [
        (model, thing)
        for model, model_admin in admin.site._registry.items()
        for thing in getattr(model_admin, attribute, None) or ()
    ]


class Visitor:
    def __init__(self, users, role):
        self.role, self.user = role, users.get(role, AnonymousUser())
        self.client = client_of(self.user) if role in users else Client()
        self.client.raise_request_exception = False
        self.surprises = []

    def send(self, method, address, data=None):
        """The response, and the tables that were written to. Nothing of it lasts."""
        cookies, written = self.client.cookies.output(header="", attrs=["none"]), set()

        def note_writes(execute, statement, *arguments):
            written.update(write[1] for write in [WRITE.match(statement)] if write)
            return execute(statement, *arguments)

        with transaction.atomic(), connection.execute_wrapper(note_writes):
            if method == "GET":
                response = self.client.get(address)
            else:
                response = self.client.post(address, PROMOTION | (data or {}))
            if response.streaming:
                b"".join(response.streaming_content)
            # A rollback has SQLite read its schema again, which takes as long as a page.
            if written:
                transaction.set_rollback(True)
        self.client.cookies.clear()
        self.client.cookies.load(cookies)  # a logout must not outlast its request either
        return response, written - {"django_session"}

    def tries(self, name, method, address, lowest, refusals=(403,)):
        response, written = self.send(method, address)
        status, leads_to = response.status_code, response.get("Location", "")
        if may(self.role, lowest):
            as_expected = status < 400 and "/login/" not in leads_to
            as_expected |= (name, status) == ("health", 503)  # the demo has no worker
            as_expected |= name.startswith("sso_") and status == 404  # nor a provider
        elif self.role == "anyone" and address.startswith("/admin/"):
            as_expected = leads_to.startswith("/admin/login/?next=")
            as_expected |= (name, leads_to) == ("logout", "/admin/")
        elif leads_to:  # another address of a page, which then does the refusing
            as_expected = self.send("GET", leads_to)[0].status_code == 403
        else:
            as_expected = status in ((403, 405) if lowest == "-" else refusals)
        if not may(self.role, lowest):
            harmless = set()
        elif (self.role, name, method) == ("Admin", "auth_user_change", "POST"):
            harmless = written  # a colleague's role is theirs to change
        elif self.role in ("anyone", "Viewer"):
            harmless = OWN_AFFAIRS
        elif method == "GET":
            harmless = {*OWN_AFFAIRS, "office_proof"}
        else:
            harmless = {table for table in written if not table.startswith("auth_")}
        if not as_expected or written - harmless:
            self.surprises.append(f"{name} {method} {address}: {status} {leads_to} {written or ''}")


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(params=ROLES)
def visitor(demo, request):
    return Visitor(demo, request.param)


def test_the_table_has_everything_and_nothing_else():
    assert set(TABLE["routes"]) == set(routes())
    assert set(TABLE["steps"]) == set(runner.STEPS) == {name for name, *_ in transitions()}
    handlings = {f"{m._meta.model_name}.{h.name}" for m, h in of_each_admin("handlings")}
    assert set(TABLE["mail"]) == handlings
    actions = {f"{m._meta.model_name}.{name}" for m, name in of_each_admin("actions")}
    assert set(TABLE["bulk actions"]) == actions
    assert list(admin.site.actions) == []


def test_no_route_is_exempt_from_the_forgery_check():
    assert [
        name for name, route in routes().items() if hasattr(route.callback, "csrf_exempt")
    ] == []


def test_routes(demo, visitor):
    addresses = Addresses(demo)
    for name, pattern in routes().items():
        address = addresses.of(name, pattern, visitor.role)
        for method, lowest in zip(["GET", "POST"], TABLE["routes"][name], strict=True):
            visitor.tries(name, method, address, lowest)
    assert not visitor.surprises, "\n".join(visitor.surprises)


def record_before(step, model, sources):
    """One for which the step is next. If the demo has none, one is put in such a state."""
    records = list(model._default_manager.all())
    if ready := [record for record in records if step.is_next_for(record)]:
        return min(ready, key=lambda record: bool(step.obstacle(record)))
    for record in records:
        for source in sources:
            record.state = source
            if step.is_next_for(record):
                with past_the_triggers():
                    model._default_manager.filter(pk=record.pk).update(state=record.state)
                return record
    raise AssertionError(f"No record of the demo can be made ready for {step.event.kind}")


def runner_lets(step, record, user):
    try:
        with suppress(Refused):  # the step must wait, but is this user's to take
            runner.check(step, record, user)
    except PermissionDenied:
        with pytest.raises(PermissionDenied):
            step(record, user)
        return False
    return True


def test_steps(visitor):
    for name, model, sources in transitions():
        step, [lowest] = runner.STEPS[name], TABLE["steps"][name]
        with undone():
            record = record_before(step, model, sources)
            if runner_lets(step, record, visitor.user) != may(visitor.role, lowest):
                visitor.surprises.append(f"{name} in the runner")
            has_page = step in admin.site.get_model_admin(model).steps
            for method in ("GET", "POST"):
                address = step_url(record, step.transition)
                if has_page:
                    visitor.tries(name, method, address, lowest)
                else:
                    visitor.tries(name, method, address, "nobody", refusals=(403, 404))
    assert not visitor.surprises, "\n".join(visitor.surprises)


def test_mail(visitor):
    for model, handling in of_each_admin("handlings"):
        name, messages = f"{model._meta.model_name}.{handling.name}", model.objects.all()
        address = step_url(max(messages, key=handling.is_open), handling.name, "handle")
        for method in ("GET", "POST"):
            visitor.tries(name, method, address, *TABLE["mail"][name])
    assert not visitor.surprises, "\n".join(visitor.surprises)


def test_bulk_actions(visitor):
    for model, action in of_each_admin("actions"):
        name = f"{model._meta.model_name}.{action}"
        rows = list(model.objects.values_list("pk", flat=True))
        response, written = visitor.send(
            "POST",
            reverse(f"admin:{prefix_of(model)}changelist"),
            {"action": action, "index": 0, "_selected_action": rows},
        )
        assert response.status_code < 400, name
        is_offered = action in admin.site.get_model_admin(model).get_actions(response.wsgi_request)
        assert is_offered == may(visitor.role, *TABLE["bulk actions"][name]), name
        assert is_offered or not written, name


@pytest.mark.parametrize("change", [{"is_active": False}, {"is_staff": False}, "no role"])
def test_a_session_ends_with_the_right_to_it(approver, change):
    client = client_of(approver)
    assert client.get("/admin/map/features.json").status_code == 200
    if change == "no role":
        approver.groups.clear()
    else:
        User.objects.update(**change)
    assert client.get("/admin/map/features.json")["Location"].startswith("/admin/login/")


def test_a_request_reads_the_permissions_once_and_as_django_would(officer):
    officer.user_permissions.add(Permission.objects.get(codename="view_group"))
    client = client_of(officer)
    with CaptureQueriesContext(connection) as queries:
        held = client.get("/admin/").wsgi_request.user.get_all_permissions()
    assert sum('FROM "auth_permission"' in query["sql"] for query in queries) == 1
    assert held == User.objects.get(pk=officer.pk).get_all_permissions() > {"auth.view_group"}


def test_a_letter_in_preview_is_only_for_the_one_who_opened_it(demo):
    address = reverse("admin:proof_file", args=[Addresses(demo).proofs["Approver"].pk, 0])
    assert client_of(demo["Approver"]).get(address).status_code == 200
    assert client_of(demo["Officer"]).get(address).status_code == 404

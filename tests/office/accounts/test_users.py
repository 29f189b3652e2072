import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.utils import timezone
from django_q.models import Task

from lvlt.audit import trail
from lvlt.office.accounts.access import give_role, role_of
from lvlt.office.refusals import Refused
from lvlt.office.roles import ADMINISTER, PREPARE, READ, RELEASE
from tests.fixtures.office import client_of
from tests.office.accounts.logins import is_logged_in, lets_in, told_since, whole_trail

USERS = "/admin/auth/user/"
TASKS = "/admin/django_q/task/"
NEW_PASSWORD = "a stork nests here"


def add(client, username, role):
    passwords = {"password1": NEW_PASSWORD, "password2": NEW_PASSWORD}
    return client.post(f"{USERS}add/", {"username": username, "role": role, **passwords})


def edit(client, user, **fields):
    fields = {"email": user.email, "role": role_of(user), "is_active": "on"} | fields
    return client.post(f"{USERS}{user.pk}/change/", fields)


@pytest.mark.parametrize(
    ("role", "may"),
    [
        ("Viewer", [READ]),
        ("Officer", [READ, PREPARE]),
        ("Approver", [READ, PREPARE, RELEASE]),
        ("Administrator", [READ, PREPARE, RELEASE, ADMINISTER]),
    ],
)
def test_a_new_user_can_log_in_with_the_rights_of_one_role(administrator, role, may):
    assert add(client_of(administrator), "newcomer", role).status_code == 302
    user = User.objects.get(username="newcomer")
    assert [right for right in (READ, PREPARE, RELEASE, ADMINISTER) if user.has_perm(right)] == may
    assert lets_in("newcomer", NEW_PASSWORD)
    assert user.password.rpartition("$")[2] not in whole_trail()


def test_a_name_that_differs_only_in_case_is_refused(administrator, officer):
    assert "already exists" in add(client_of(administrator), "Officer", "Viewer").text


def test_a_change_of_role_replaces_the_old_one_on_the_trail(administrator, approver):
    start = trail.head().number
    edit(client_of(administrator), approver, role="Viewer", username="renamed", is_superuser="on")
    user = User.objects.get(username="approver")
    assert (role_of(user), user.has_perm(PREPARE)) == ("Viewer", False)
    assert told_since(start) == ["admin made approver a Viewer."]


def test_nobody_changes_their_own_role_or_deactivates_themselves(administrator, officer):
    edit(client_of(administrator), administrator, role="Viewer", is_active="", first_name="Ad")
    administrator.refresh_from_db()
    assert (administrator.first_name, administrator.is_active) == ("Ad", True)
    assert role_of(administrator) == "Administrator"
    with trail.acting_as(officer), pytest.raises(Refused):
        give_role(officer, "Approver")


def test_an_approver_is_kept_out(approver, viewer):
    client = client_of(approver)
    own = [f"{approver.pk}/{page}" for page in ("", "change/", "delete/")]
    others = [f"{viewer.pk}/{page}/" for page in ("password", "unlock", "reset-totp")]
    for url in [*(USERS + page for page in ["", "add/", "export/csv/", *own, *others]), TASKS]:
        assert client.post(url, {"role": "Administrator"}).status_code == 403, url
        assert client.get(url, follow=True).status_code == 403, url
    assert role_of(User.objects.get(pk=approver.pk)) == "Approver"


def test_a_user_is_deactivated_and_never_deleted(administrator, officer):
    client, session = client_of(administrator), client_of(officer)
    assert client.post(f"{USERS}{officer.pk}/delete/", {"post": "yes"}).status_code == 403
    edit(client, officer, is_active="")
    assert not is_logged_in(session)
    assert not lets_in("officer")
    assert "Inactive" in client.get(USERS).text


def test_a_password_set_by_an_administrator_ends_the_sessions(administrator, officer):
    client, session = client_of(administrator), client_of(officer)
    fields = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    for user in (officer, administrator):
        client.post(f"{USERS}{user.pk}/password/", fields)
    assert not is_logged_in(session)
    assert lets_in("officer", NEW_PASSWORD)
    assert not lets_in("admin", NEW_PASSWORD)  # one's own takes the old password


def test_a_user_made_by_command_is_on_the_trail(office):
    start = trail.head().number
    call_command("createsuperuser", username="root", email="", interactive=False, verbosity=0)
    assert told_since(start) == ["The system created root."]


def test_the_workers_tasks_can_be_read_but_not_edited(administrator):
    now = timezone.now()
    Task.objects.create(id="a1", func="f", started=now, stopped=now, success=False, result="Boom")
    client = client_of(administrator)
    assert "Failed" in client.get(TASKS).text
    assert "Boom" in client.get(f"{TASKS}a1/change/").text
    for page in ("add/", "a1/change/", "a1/delete/"):
        assert client.post(TASKS + page, {"func": "g"}).status_code == 403

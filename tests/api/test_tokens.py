import io

import pytest
from django.contrib.auth.models import Group, User
from django.core.management import CommandError, call_command

from lvlt.audit.events import sentence
from lvlt.audit.models import Entry
from lvlt.office.accounts.access import give_role, set_password
from lvlt.office.models import ApiToken
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.sweep import sweep
from tests.api.calling import ROW, Program, program_of
from tests.audit.tampering import tamper
from tests.fixtures.office import client_of

PREFERENCES = "/admin/preferences/"
FORM = {"action": "make_token", "name": "Licensing", "days": 30}


def works(program):
    return {200: True, 401: False}[program.get("cases").status_code]


def command(*arguments):
    call_command("api_token", *arguments, stdout=(printed := io.StringIO()))
    return printed.getvalue()


def test_made_shown_once_and_revoked_in_preferences(officer, approver):
    client = client_of(officer)
    page = client.post(PREFERENCES, FORM)
    program, token = Program(page.context["new_token"]), ApiToken.objects.get()
    assert program.secret in page.text
    assert "no-store" in page["Cache-Control"]
    assert works(program)
    assert program.send("cell-lists", ROW).status_code == 403

    reloaded = client.post(PREFERENCES, FORM)
    assert "name" in reloaded.context["token_form"].errors
    kept = f"{reloaded.text}{list(ApiToken.objects.values())}{list(Entry.objects.values())}"
    assert program.secret[5:] not in kept
    assert not Entry.objects.filter(data__contains=token.sha256).exists()

    client_of(approver).post(PREFERENCES, {"revoke_token": token.pk})
    assert works(program)
    for _twice in range(2):
        client.post(PREFERENCES, {"revoke_token": token.pk})
    assert not works(program)
    assert list(map(sentence, Entry.objects.filter(kind__startswith="apitoken."))) == [
        "officer made the API token “Licensing” for officer.",
        "officer revoked the API token “Licensing” of officer.",
    ]


def test_only_an_officer_gets_one_that_writes(viewer, officer):
    for user in (viewer, officer):
        client_of(user).post(PREFERENCES, FORM | {"may_write": "on"})
    assert [token.may_write for token in ApiToken.objects.all()] == [False, True]
    refused = client_of(viewer).post(PREFERENCES, FORM | {"name": "Longer", "days": 366})
    assert "days" in refused.context["token_form"].errors


def test_it_works_through_its_last_day(viewer, go_to):
    go_to("2026-01-10")
    program = program_of(viewer, days=30)
    go_to("2026-02-09", 23)
    assert works(program)
    go_to("2026-02-10", 0)
    assert not works(program)
    assert "2026-02-09" in program.get("cases").json()["detail"]
    assert "Expired" in client_of(viewer).get(PREFERENCES).text


def deactivate(user):
    user.is_active = False
    user.save()


def deactivate_in_sql(user):
    User.objects.update(is_active=False)


@pytest.mark.parametrize(
    "change",
    [
        deactivate,
        deactivate_in_sql,
        lambda user: give_role(user, "Viewer"),
        lambda user: give_role(user, "Administrator"),
        lambda user: give_role(user, ""),
        lambda user: user.groups.clear(),
        lambda user: Group.objects.get(name="Officer").user_set.clear(),
    ],
)
def test_it_dies_for_good_with_the_account_or_the_role(officer, writer, change):
    change(officer)
    assert not works(writer)
    if change is deactivate_in_sql:
        sweep()
    User.objects.update(is_active=True, is_superuser=False)
    give_role(User.objects.get(), "Officer")
    assert not works(writer)
    assert Entry.objects.filter(kind="apitoken.ended").count() == 1


def test_it_outlives_other_changes(officer, writer):
    set_password(officer, "another long password")
    officer.set_unusable_password()
    officer.save()
    give_role(officer, "Officer")
    officer.groups.set(Group.objects.filter(name="Officer"))
    sweep()
    assert works(writer)


def test_verification_finds_a_token_that_was_given_more_rights(reader):
    assert verify().faults == []
    tamper("UPDATE office_apitoken SET may_write = TRUE")
    assert "may_write" in str(verify().faults[0])


def test_the_command(officer, go_to):
    go_to("2026-01-10")
    [first] = command("officer").splitlines()
    second = command("officer", "--write", "--days=5", "--name=Licensing").strip()
    rows = [line.split("\t") for line in command("officer", "--list").splitlines()]
    assert [row[1:] for row in rows] == [
        ["read", "2026-04-10", "Command line"],
        ["write", "2026-01-15", "Licensing"],
    ]
    command("officer", "--revoke", rows[0][0])
    assert (works(Program(first)), works(Program(second))) == (False, True)


def test_what_the_command_refuses(viewer):
    User.objects.create_user("guest")
    for arguments, words in [
        ("nobody", "no user"),
        ("guest", "with a role"),
        ("viewer --write", "only read"),
        ("viewer --days=0", "--days"),
        ("viewer --name=", "--name"),
        ("viewer --revoke=0", "no token 0"),
    ]:
        with pytest.raises(CommandError, match=words):
            command(*arguments.split())
    assert not ApiToken.objects.exists()

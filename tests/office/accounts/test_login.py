from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone

from lvlt.addresses import client_address
from lvlt.audit import trail
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.office import PASSWORD, client_of
from tests.office.accounts.logins import attempt, is_logged_in, lets_in, told_since, whole_trail


def lock(username, **request):
    assert [attempt(username, "guess", **request).status_code for _ in range(5)] == [200] * 4 + [
        429
    ]


def test_logins_failures_and_logouts_are_on_the_trail(officer):
    start, client = trail.head().number, Client()
    assert not lets_in("officer", "guess")
    assert lets_in("officer", client=client)
    client.post("/admin/logout/")
    assert told_since(start) == [
        "A login as officer from 127.0.0.1 failed.",
        "officer logged in from 127.0.0.1.",
        "officer logged out.",
    ]


def test_an_unknown_name_is_neither_recorded_nor_able_to_fill_the_trail(office, caplog):
    start = trail.head().number
    for number in range(3):
        assert not lets_in(f"misplaced password {number}")
    assert told_since(start) == ["A login under an unknown name from 127.0.0.1 failed."]
    assert "misplaced" not in whole_trail() + caplog.text


def test_five_failures_lock_the_name_for_a_quarter_of_an_hour(officer, viewer, time_machine):
    lock("officer")
    start = trail.head().number
    assert told_since(start - 1) == ["Logins as officer from 127.0.0.1 were locked."]
    assert "Try again in 15 minutes" in attempt("officer").text
    assert told_since(start) == []
    assert lets_in("viewer")
    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    assert lets_in("officer")


def test_an_administrator_unlocks(officer, administrator):
    lock("officer")
    client = client_of(administrator)
    assert "Unlock the login" in client.get(f"/admin/auth/user/{officer.pk}/").text
    client.post(f"/admin/auth/user/{officer.pk}/unlock/")
    assert told_since(trail.head().number - 1) == ["admin unlocked the login of officer."]
    assert lets_in("officer")


@pytest.mark.parametrize(("proxies", "other_desk_is_free"), [(1, True), (0, False)])
def test_only_our_own_proxy_is_believed(officer, settings, proxies, other_desk_is_free):
    settings.LVLT_PROXIES = proxies
    lock("officer", HTTP_X_FORWARDED_FOR="192.0.2.1")
    assert not lets_in("officer", HTTP_X_FORWARDED_FOR="192.0.2.99, 192.0.2.1")
    assert lets_in("officer", HTTP_X_FORWARDED_FOR="192.0.2.2") == other_desk_is_free


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [
        ("192.0.2.1:4711", "192.0.2.1"),
        ("198.51.100.7, [2001:db8::1]:4711", "2001:db8::1"),
        ("[2001:db8::1]", "2001:db8::1"),
        ("2001:db8::1:80", "2001:db8::1:80"),
        ("unknown:80", "127.0.0.1"),
    ],
)
def test_a_forwarded_address_may_have_a_port(rf, settings, forwarded, address):
    settings.LVLT_PROXIES = 1
    assert client_address(rf.get("/", HTTP_X_FORWARDED_FOR=forwarded)) == address


def test_a_session_ends_when_idle_and_lasts_while_used(officer, settings, time_machine):
    settings.SESSION_COOKIE_AGE = 3600
    client = Client()
    attempt("officer", client=client)
    for minutes, holds in [(50, True), (50, True), (61, False)]:
        time_machine.move_to(timezone.now() + timedelta(minutes=minutes))
        assert is_logged_in(client) == holds
    sweep()
    assert not Session.objects.exists()


def test_a_changed_password_must_be_strong_and_leaves_no_hash_on_the_trail(officer):
    client, start = client_of(officer), trail.head().number
    for new, status in [("short one", 200), ("123456789012", 200), ("a stork nests here", 302)]:
        fields = {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
        assert client.post("/admin/password_change/", fields).status_code == status
    assert told_since(start) == ["officer set a new password for officer."]
    officer.refresh_from_db()
    assert officer.password.rpartition("$")[2] not in whole_trail()

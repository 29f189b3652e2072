import re
from base64 import b32decode
from dataclasses import dataclass
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp

from tests.fixtures.browser import log_in
from tests.fixtures.office import PASSWORD, client_of
from tests.office.accounts.logins import attempt, is_logged_in, lets_in, whole_trail

PAGE = "/admin/two-step/"


def app_code(key):
    return f"{totp(b32decode(key.replace(' ', ''))):06}"


def offered_key(client):
    return re.search(r'id="key">([^<]+)', client.get(PAGE).text)[1]


def codes_in(response):
    return re.findall(r"<li>(\w{4}-\w{4})</li>", response.text)


@dataclass
class Enrolment:
    client: Client
    key: str
    codes: list


@pytest.fixture
def later(time_machine):
    return lambda: time_machine.move_to(timezone.now() + timedelta(seconds=31))


@pytest.fixture
def enrolled(officer, later):
    client = client_of(officer)
    key = offered_key(client)
    codes = codes_in(client.post(PAGE, {"password": PASSWORD, "code": app_code(key)}))
    later()
    return Enrolment(client, key, codes)


def test_enrolment_takes_the_password_and_a_right_code(officer):
    client, elsewhere = client_of(officer), client_of(officer)
    key = offered_key(client)
    assert "password is wrong" in client.post(PAGE, {"password": "x", "code": app_code(key)}).text
    assert "code is wrong" in client.post(PAGE, {"password": PASSWORD, "code": "abc"}).text
    assert lets_in("officer")
    codes = codes_in(client.post(PAGE, {"password": PASSWORD, "code": app_code(key)}))
    assert len(set(codes)) == 10
    assert (is_logged_in(client), is_logged_in(elsewhere)) == (True, False)
    assert codes[0].replace("-", "") not in whole_trail()


def test_login_takes_the_password_and_a_fresh_code(enrolled):
    code, client = app_code(enrolled.key), Client()
    assert "together with a code" in attempt("officer").text
    assert not lets_in("officer", "guess", code)
    assert lets_in("officer", code=f"{code[:3]} {code[3:]}", client=client)
    assert is_logged_in(client)
    assert not lets_in("officer", code=code)


def test_guessing_codes_locks_the_login(enrolled, later):
    for _ in range(5):
        attempt("officer", code="wrong!")
    later()
    assert attempt("officer", code=app_code(enrolled.key)).status_code == 429


def test_a_recovery_code_works_once_and_until_it_is_replaced(enrolled, later):
    client = Client()
    assert lets_in("officer", code=enrolled.codes[0].upper(), client=client)
    assert "Recovery codes left: 9" in client.get(PAGE).text
    assert not lets_in("officer", code=enrolled.codes[0])
    fresh = codes_in(client.post(PAGE, {"password": PASSWORD, "renew": ""}))
    assert not lets_in("officer", code=enrolled.codes[1])
    later()
    assert lets_in("officer", code=fresh[0])


def test_turning_it_off_takes_the_password(enrolled):
    enrolled.client.post(PAGE, {"password": "guess", "turn_off": ""})
    assert not lets_in("officer")
    enrolled.client.post(PAGE, {"password": PASSWORD, "turn_off": ""})
    assert lets_in("officer")
    assert is_logged_in(enrolled.client)


def test_an_administrator_resets_a_lost_phone(enrolled, officer, administrator):
    client_of(administrator).post(f"/admin/auth/user/{officer.pk}/reset-totp/")
    assert not is_logged_in(enrolled.client)
    assert lets_in("officer")


def test_where_it_is_compulsory_nothing_else_opens_first(administrator, settings):
    settings.LVLT_REQUIRE_TOTP = True
    client = client_of(administrator)
    for url in ("/admin/", "/admin/auth/user/", "/admin/auth/user/add/"):
        assert (client.get(url).url, client.post(url).url) == (PAGE, PAGE)
    client.post(PAGE, {"password": PASSWORD, "code": app_code(offered_key(client))})
    assert client.get("/admin/auth/user/").status_code == 200


def test_enrolment_and_recovery_in_the_browser(page, officer):
    log_in(page, officer)
    page.goto(PAGE)
    assert page.locator("form img").evaluate("image => image.naturalWidth") > 100
    page.fill("[name=password]", PASSWORD)
    page.fill("[name=code]", app_code(page.inner_text("#key")))
    page.press("[name=code]", "Enter")
    code = page.locator("ul.hash li").first.inner_text()
    page.context.clear_cookies()
    page.goto(PAGE)
    for name, value in {"username": "officer", "password": PASSWORD, "code": code}.items():
        page.fill(f"[name={name}]", value)
    page.press("[name=code]", "Enter")
    page.get_by_text("Recovery codes left: 9").wait_for()

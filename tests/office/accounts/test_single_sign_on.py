"""Against oidc-provider-mock on loopback. It signs whatever claims a test gives a person."""

import re
import time

import oidc_provider_mock
import pytest
import requests
from django.contrib.auth.models import User
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from lvlt import environment
from lvlt.audit import trail
from lvlt.office.accounts import access
from lvlt.office.models import Identity
from lvlt.office.trail.verification import verify
from tests.fixtures.browser import accessibility_faults, type_login
from tests.fixtures.office import PASSWORD, client_of
from tests.fixtures.services import free_port
from tests.office.accounts.logins import is_logged_in, lets_in, told_since

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # the mock's use of Authlib

ROLES = {"spectrum": "Officer", "heads": "Approver", "it": "Administrator"}
VARIABLES = {"ISSUER": "https://id.example.org", "CLIENT_ID": "lvlt", "CLIENT_SECRET": "hush"}
WRONG_TOKENS = {
    "iss": {"iss": "https://other.example.org"},
    "aud": {"aud": "another", "azp": "lvlt"},
    "nonce": {"nonce": "of another login"},
    "expired": {"exp": 1_700_000_000},
}


def configured(monkeypatch, **variables):
    for name, value in (VARIABLES | variables).items():
        monkeypatch.setenv(f"LVLT_OIDC_{name}", value)
    return environment.oidc_client()


@pytest.fixture(scope="module")
def issuer():
    with oidc_provider_mock.run_server_in_thread(require_nonce=True) as server:
        yield f"http://localhost:{server.server_port}"


@pytest.fixture
def provider(issuer, office, settings, monkeypatch):
    """`provider(subject, **claims)` tells it of a person."""
    roles = ",".join(f"{group}={role}" for group, role in ROLES.items())
    settings.LVLT_OIDC = configured(monkeypatch, ISSUER=issuer, ROLES=roles)

    def knows(subject, **claims):
        requests.put(f"{issuer}/users/{subject}", json=claims).raise_for_status()
        return subject

    return knows


def way_back(client, subject, query="", **form):
    away = client.get(f"/sso/start/{query}")["Location"]
    return requests.post(away, {"sub": subject, **form}, allow_redirects=False).headers["Location"]


def sign_on(subject, client=None, query=""):
    client = client or Client()
    return client.get(way_back(client, subject, query))


def tie(user, subject):
    client = client_of(user)
    client.post("/admin/single-sign-on/", {"password": PASSWORD})
    return sign_on(subject, client)


def test_in_the_browser(page, live_server, issuer, provider, administrator, settings, caplog):
    def try_as(subject):
        page.goto("/admin/coordination/cell/")
        page.click("text=Use single sign-on")
        page.fill("input[name=sub]", subject)
        page.click("button:text-is('Authorize')")

    settings.LVLT_URL = live_server.url
    page.route(re.compile(r"^https://.*\.css"), lambda route: route.fulfill(body=""))  # the mock's
    page.expected_problems += [f"request: {issuer}/", "pico.min.css", "with a status of 40"]
    for cause, claims in WRONG_TOKENS.items():
        try_as(provider("ilze", groups=["heads"], **claims))
        page.wait_for_selector("text=The provider's answer was not accepted.")
        assert cause in [r for r in caplog.messages if "sign-on was refused" in r][-1].lower()
    assert accessibility_faults(page) == []
    assert not Identity.objects.exists()

    try_as(provider("ilze", groups=["heads"], given_name="Ilze", family_name="Bērziņa"))
    page.wait_for_url("**/admin/coordination/cell/")
    assert page.inner_text(".user-menu summary") == "Ilze Bērziņa"

    settings.LVLT_OIDC = settings.LVLT_OIDC | {"issuer": f"http://127.0.0.1:{free_port()}"}
    page.expected_problems.append("the server responded with a status of 503")
    page.goto("/sso/start/")
    page.wait_for_selector("text=The sign-on provider does not answer.")
    type_login(page, administrator)


def test_roles_follow_the_groups(provider, issuer):
    start = trail.head().number
    first = sign_on(provider("7", preferred_username="ilze", groups=["all", "spectrum", "heads"]))
    assert is_logged_in(first.client)
    sign_on(provider("7", preferred_username="renamed", groups="spectrum"))
    assert access.role_of(User.objects.get(username="ilze")) == "Officer"
    assert "None of your groups" in sign_on(provider("7", groups=["all"])).text
    assert not is_logged_in(first.client)
    told = told_since(start)
    assert f"ilze was tied to 7 at {issuer}." in told
    assert told.count("ilze logged in by single sign-on from 127.0.0.1.") == 2
    assert told[-1] == "ilze has no role any more."
    assert verify().faults == []


def test_someone_with_no_role_gets_nothing(provider):
    refused = sign_on(provider("stranger", groups=["all"]))
    assert (refused.status_code, User.objects.count()) == (403, 0)
    assert not is_logged_in(refused.client)


def test_groups_that_did_not_fit_take_no_role_away(provider):
    sign_on(provider("7", groups=["heads"]))
    assert "too many groups" in sign_on(provider("7", _claim_names={"groups": "src1"})).text
    assert access.role_of(User.objects.get()) == "Approver"


def test_keycloaks_realm_roles(provider, settings):
    settings.LVLT_OIDC["groups_claim"] = "realm_access.roles"
    sign_on(provider("7", groups=["spectrum"], realm_access={"roles": ["it"]}))
    assert User.objects.get().is_superuser


@pytest.mark.parametrize(("roles", "becomes"), [({}, "Approver"), (ROLES, "Officer")])
def test_an_administrator_gives_roles_unless_the_provider_does(
    provider, administrator, settings, roles, becomes
):
    settings.LVLT_OIDC["roles"] = roles
    first = sign_on(provider("7", groups=["spectrum"]))
    assert is_logged_in(first.client) == bool(roles)
    client, url = client_of(administrator), f"/admin/auth/user/{Identity.objects.get().user_id}/"
    form = client.get(f"{url}change/").context["adminform"].form
    shown = {field.name: field.value() or "" for field in form}
    assert client.post(f"{url}change/", shown | {"role": "Approver"}).status_code == 302
    assert is_logged_in(sign_on("7").client)
    assert access.role_of(Identity.objects.get().user) == becomes


def test_neither_name_nor_address_nor_subject_alone_finds_an_account(provider, approver):
    Identity.objects.create(user=approver, issuer="https://other.example.org", subject="7")
    sign_on(provider("7", preferred_username="Approver", email=approver.email, groups=["spectrum"]))
    assert [(u.username, access.role_of(u)) for u in User.objects.order_by("pk")] == [
        ("approver", "Approver"),
        ("Approver-2", "Officer"),
    ]


def test_an_inactive_account_stays_shut(provider):
    sign_on(provider("7", groups=["heads"]))
    User.objects.update(is_active=False)
    assert "made inactive" in sign_on("7").text


def test_an_answer_serves_once_and_only_the_browser_that_asked(provider):
    client = Client()
    back = way_back(client, provider("7", groups=["heads"]), "?next=https://other.example.org/")
    assert "begun elsewhere" in Client().get(back).text
    assert client.get(back)["Location"] == "/admin/"
    assert client.get(back).status_code == 403
    assert "cancelled or denied" in client.get(way_back(client, "", action="deny")).text


def test_the_provider_sees_to_the_second_step(provider, settings):
    settings.LVLT_REQUIRE_TOTP = True
    assert sign_on(provider("7", groups=["heads"])).client.get("/admin/").status_code == 200


def test_an_officer_ties_their_account_and_an_administrator_unties_it(
    provider, officer, approver, administrator, settings
):
    settings.LVLT_OIDC["roles"] = {}
    assert "has no role here yet" in sign_on(provider("7")).text  # tried before tying
    tied = tie(officer, "7").client
    assert Identity.objects.get().user == officer
    assert is_logged_in(tied)
    assert not lets_in("officer")
    assert "belongs to the account officer" in tie(approver, "7").text
    assert lets_in("approver")

    client_of(administrator).post(f"/admin/auth/user/{officer.pk}/untie/")
    assert not is_logged_in(tied)
    assert verify().faults == []


def test_tying_needs_the_password_just_now(provider, officer, time_machine):
    client = client_of(officer)
    client.post("/admin/single-sign-on/", {"password": "wrong"})
    sign_on(provider("7", groups=["spectrum"]), client)
    client = client_of(officer)
    client.post("/admin/single-sign-on/", {"password": PASSWORD})
    time_machine.move_to(time.time() + 700)
    assert "too old" in sign_on(provider("8", groups=["spectrum"]), client).text
    assert not Identity.objects.filter(user=officer).exists()


def test_the_last_administrator_keeps_a_password(provider, administrator):
    page = client_of(administrator).get("/admin/single-sign-on/", follow=True)
    assert "One administrator must keep a password" in page.text


def test_it_is_off_until_it_is_set(office, client):
    assert "single sign-on" not in client.get("/admin/login/").text
    assert client.get("/sso/start/").status_code == 404


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"CLIENT_SECRET": ""}, "also needs LVLT_OIDC_CLIENT_SECRET"),
        ({"ISSUER": "http://id.example.org"}, "must begin with https://"),
        ({"ROLES": "heads=Chief"}, "must read GROUP=ROLE"),
        ({"ROLES": "Officer"}, "must read GROUP=ROLE"),
    ],
)
def test_bad_settings(monkeypatch, variables, cause):
    with pytest.raises(ImproperlyConfigured, match=cause):
        configured(monkeypatch, **variables)


def edit(user, by, **changes):
    client, url = client_of(by), f"/admin/auth/user/{user.pk}/change/"
    shown = {field.name: field.value() or "" for field in client.get(url).context["adminform"].form}
    return client.post(url, shown | changes, follow=True)


@pytest.mark.parametrize("change", [{"is_active": ""}, {"role": "Approver"}])
def test_nobody_removes_the_last_administrator_with_a_password(provider, administrator, change):
    sign_on(provider("7", groups=["it"]))
    assert "must keep a password" in edit(administrator, Identity.objects.get().user, **change).text
    assert lets_in("admin")
    assert User.objects.get(pk=administrator.pk).is_superuser


def test_a_tied_account_gains_no_password_and_no_role_by_the_way(provider, administrator, settings):
    settings.LVLT_OIDC["roles"] = {}
    sign_on(provider("7"))
    user, twice = (
        Identity.objects.get().user,
        dict.fromkeys(["new_password1", "new_password2"], PASSWORD),
    )
    edit(user, administrator, last_name="Bērziņa")
    client_of(administrator).post(f"/admin/auth/user/{user.pk}/password/", twice)
    user.refresh_from_db()
    assert (user.last_name, access.role_of(user), user.has_usable_password()) == (
        "Bērziņa",
        "",
        False,
    )

"""Logging in to Dovecot and aiosmtpd, by password and by OAuth, and the test of the mail."""

import base64
import shutil
import ssl
from datetime import timedelta
from urllib.parse import quote

import pytest
import trustme
from aiosmtpd.smtp import AuthResult
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.utils import timezone

from lvlt.environment import oauth_client, smtp_server
from lvlt.mail import oauth, smtp
from lvlt.mail.models import Mailbox, OAuthLogin
from lvlt.office.inbox.trial import try_the_mail
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import fresh
from tests.fixtures.imap import Dovecot
from tests.fixtures.mails import THEM, US, mail
from tests.fixtures.oauth import CLIENT_SECRET, FIRST_REFRESH_TOKEN, TokenServer
from tests.fixtures.office import client_of
from tests.fixtures.services import free_port
from tests.fixtures.smtp import SmtpServer
from tests.fixtures.walking import page_for
from tests.mail.test_outbox import queued
from tests.office.inbox.test_mailbox import subjects

PASSWORD = "Rīga:of@the/tests"


class SubmissionServer(SmtpServer):
    """Takes mail only over TLS and after a login, and repeats a login that it refuses."""

    def __init__(self, provider, tls, scheme="smtp+tls", **options):
        options |= {"tls_context": tls} if scheme == "smtp+tls" else {"ssl_context": tls}
        super().__init__(authenticator=self.check, auth_require_tls=scheme == "smtp+tls", **options)
        self.provider, self.scheme, self.sender_refusal = provider, scheme, None

    def url_with(self, password=PASSWORD):
        login = f"{quote(self.provider.user, '')}:{quote(password, '')}".rstrip(":")
        return f"{self.scheme}://{login}@127.0.0.1:{self.controller.port}"

    def check(self, server, session, envelope, mechanism, login):
        is_right = (login.login.decode(), login.password.decode()) == (self.provider.user, PASSWORD)
        return AuthResult(success=is_right, handled=False)

    async def auth_XOAUTH2(self, server, args):
        user, token = (
            base64.b64decode(args[1]).decode().removesuffix("\1\1").split("\1auth=Bearer ")
        )
        if user == f"user={self.provider.user}" and token in self.provider.tokens:
            return AuthResult(success=True)
        await server.challenge_auth('{"status":"401"}')
        return AuthResult(success=False, handled=False, message=f"535 No: {token} {args[1]}")

    async def handle_MAIL(self, server, session, envelope, address, options):
        if self.sender_refusal or not session.authenticated:
            return self.sender_refusal or "530 Log in first"
        envelope.mail_from = address
        return "250 OK"


@pytest.fixture(scope="module")
def provider():
    server = TokenServer()
    yield server
    server.stop()


@pytest.fixture(scope="module")
def asking_dovecot(provider):
    server = Dovecot(provider)
    try:
        server.start()
        yield server
    finally:
        server.stop()
        shutil.rmtree(server.folder, ignore_errors=True)


@pytest.fixture
def tls(tmp_path, settings):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    settings.LVLT_SMTP_CA_FILE = str(tmp_path / "ca.pem")
    authority.cert_pem.write_to_path(settings.LVLT_SMTP_CA_FILE)
    return context


@pytest.fixture
def inbox(office, provider, asking_dovecot, settings):
    mailbox = asking_dovecot.new_mailbox()
    settings.LVLT_IMAP_URL, settings.LVLT_IMAP_CA_FILE = mailbox.url, asking_dovecot.ca_file
    provider.reset(mailbox.user)
    oauth.forget_token()
    return mailbox


@pytest.fixture
def submission(request, inbox, provider, tls, settings):
    server = SubmissionServer(provider, tls, **getattr(request, "param", {}))
    server.controller.start()
    settings.LVLT_SMTP = smtp_server(server.url_with())
    yield server
    server.controller.stop()


@pytest.fixture
def by_oauth(inbox, submission, provider, settings, monkeypatch):
    def configure(**variables):
        given = {"TOKEN_URL": provider.url, "CLIENT_ID": "lvlt", "CLIENT_SECRET": CLIENT_SECRET}
        for name, value in (given | {"SCOPE": "https://mail.example/.default"} | variables).items():
            monkeypatch.setenv(f"LVLT_OAUTH_{name}", value)
        settings.LVLT_OAUTH = oauth_client()

    settings.LVLT_IMAP_URL = inbox.url_with(password="").replace(":@", "@")
    settings.LVLT_SMTP = smtp_server(submission.url_with(""))
    configure()
    return configure


@pytest.mark.parametrize(
    "submission", [{}, {"scheme": "smtp+ssl"}, {"auth_exclude_mechanism": ["PLAIN"]}], indirect=True
)
def test_a_latvian_password_and_a_private_authority(submission):
    letter = queued()
    sweep()
    assert [envelope.content for envelope in submission.envelopes] == [letter.raw.read()]


@pytest.mark.parametrize(("code", "state"), [(552, "failed"), (553, "queued"), (452, "queued")])
def test_of_the_refusals_of_a_sender_only_the_size_is_final(submission, code, state):
    submission.sender_refusal, letter = f"{code} No", queued()
    sweep()
    assert (fresh(letter).state, str(code) in fresh(letter).error) == (state, True)


def test_copies_go_only_with_the_letter_itself(submission):
    submission.unknown_addresses = ["gone@example.org"]
    with pytest.raises(smtp.SendingError, match="No such user"):
        smtp.send(US, ["gone@example.org", THEM], mail())
    smtp.send(US, [THEM, "gone@example.org", US], mail())
    assert [envelope.rcpt_tos for envelope in submission.envelopes] == [[THEM, US]]


@pytest.mark.parametrize("grant", ["client_credentials", "refresh_token"])
def test_one_token_serves_both_servers_until_it_runs_out(
    by_oauth, inbox, submission, provider, time_machine, grant
):
    if grant == "refresh_token":
        by_oauth(REFRESH_TOKEN=FIRST_REFRESH_TOKEN)
    for hour in range(3):
        inbox.deliver(mail(str(hour)))
        queued()
        assert sweep() == sweep() == []
        provider.tokens.clear()
        time_machine.move_to(timezone.now() + timedelta(hours=1))
    assert (subjects(), len(submission.received_by())) == (["0", "1", "2"], 3)
    asked = [(form["grant_type"], form["client_id"], form["scope"]) for form in provider.requests]
    assert asked == [(grant, "lvlt", "https://mail.example/.default")] * 3
    assert provider.refresh_token not in str(list(OAuthLogin.objects.values()))


def test_a_new_refresh_token_in_the_settings_overrides_the_stored_one(by_oauth, provider):
    by_oauth(REFRESH_TOKEN=FIRST_REFRESH_TOKEN)
    oauth.access_token()
    provider.refresh_token = "consented-anew"
    by_oauth(REFRESH_TOKEN="consented-anew")
    assert oauth.access_token() in provider.tokens


def test_an_expired_secret_shows_before_any_letter_and_clears_when_mended(
    by_oauth, provider, viewer, client, settings, caplog
):
    settings.LVLT_IMAP_URL, provider.secret = "", "the next one"
    sweep()
    banner = client_of(viewer).get("/admin/").text
    assert "invalid_client: AADSTS7000222: The secret … is expired" in banner
    health = client.get("/health")
    assert (health.status_code, health.json()["oauth"]["ok"]) == (503, False)
    letter = queued()
    sweep()
    assert fresh(letter).state == "queued"
    assert CLIENT_SECRET not in banner + caplog.text + fresh(letter).error
    by_oauth(CLIENT_SECRET="the next one")
    sweep()
    assert client.get("/health").json()["oauth"] == {"ok": True, "configured": True}


def test_a_refused_token_is_told_nowhere_and_is_replaced(by_oauth, provider, caplog):
    caplog.set_level("DEBUG", "lvlt")
    user, provider.user, letter = provider.user, "someone else", queued()
    sweep()
    told = fresh(letter).error + Mailbox.objects.get().error
    assert "535" in told
    assert "Authentication failed" in told
    told += "".join(r.getMessage() for r in caplog.records if r.name != "mail.log")  # aiosmtpd's
    for token in provider.tokens:
        assert token[:20] not in told
        assert base64.b64encode(oauth.xoauth2(user, token)).decode()[-60:-30] not in told
    provider.reset(user)
    assert sweep() == []


@pytest.mark.parametrize(
    "answer",
    [
        (502, "<html>"),
        (200, "<html>"),
        (200, {}),
        (200, [1]),
        (302, "Moved"),
        (400, {"error": "x"}),
    ],
)
def test_an_answer_that_is_no_token_is_an_error(by_oauth, provider, answer):
    provider.answer = answer
    with pytest.raises(oauth.TokenError):
        oauth.access_token()
    assert oauth.last_error()


def test_the_token_servers_certificate_is_verified(by_oauth, tls, settings):
    secure = TokenServer(tls)
    try:
        by_oauth(TOKEN_URL=secure.url)
        with pytest.raises(oauth.TokenError, match="CERTIFICATE_VERIFY_FAILED"):
            oauth.access_token()
        by_oauth(TOKEN_URL=secure.url, CA_FILE=settings.LVLT_SMTP_CA_FILE)
        assert oauth.access_token() in secure.tokens
    finally:
        secure.stop()


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"TOKEN_URL": "http://login.example.org"}, "must begin with https"),
        ({"CLIENT_SECRET": ""}, "also needs LVLT_OAUTH_CLIENT_SECRET"),
    ],
)
def test_half_a_set_up_is_refused_at_the_start(by_oauth, variables, words):
    with pytest.raises(ImproperlyConfigured, match=words):
        by_oauth(**variables)


def test_the_button_and_the_command_try_all_and_send_nothing(by_oauth, submission, officer, capsys):
    page = page_for(officer, "/admin/mail/incomingmessage/").click("Test the mail").submit()
    assert page.text.count("Works") == 3
    call_command("test_mail")
    assert capsys.readouterr().out.count(" works: ") == 3
    assert (submission.envelopes, Mailbox.objects.count()) == ([], 0)
    submission.sender_refusal = "554 5.2.252 SendAsDenied"
    with pytest.raises(CommandError, match=r"does not work: SMTP$"):
        call_command("test_mail")
    assert "SendAsDenied" in capsys.readouterr().out


def test_without_servers_nothing_is_wrong(office):
    assert [(found.part, found.ok) for found in try_the_mail()] == [("SMTP", None), ("IMAP", None)]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("password", "login was refused"),
        ("authority", "certificate is not trusted"),
        ("missing file", "_CA_FILE names is missing"),
        ("port", "Nothing listens"),
        ("encryption", "kind of encryption"),
    ],
)
def test_the_fault_of_each_server_is_named(inbox, submission, settings, fault, words):
    if fault == "password":
        settings.LVLT_SMTP = smtp_server(submission.url_with("wrong"))
        settings.LVLT_IMAP_URL = inbox.url_with(password="wrong")
    elif fault == "port":
        settings.LVLT_SMTP["port"] = free_port()
        settings.LVLT_IMAP_URL = inbox.url.replace(str(inbox.server.port), str(free_port()))
    elif fault == "encryption":
        settings.LVLT_SMTP |= {"use_ssl": True, "use_tls": False}
        settings.LVLT_IMAP_URL = inbox.url_with("imap+tls").replace("imap+tls", "imaps")
    else:
        path = "" if fault == "authority" else f"{settings.LVLT_SMTP_CA_FILE}.missing"
        settings.LVLT_SMTP_CA_FILE = settings.LVLT_IMAP_CA_FILE = path
    assert [(found.ok, words in found.words) for found in try_the_mail()] == [(False, True)] * 2


def test_no_token_goes_over_an_open_line(by_oauth, settings):
    settings.LVLT_SMTP["use_tls"] = False
    assert "must begin with smtp+tls" in try_the_mail()[1].words

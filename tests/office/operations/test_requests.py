import logging

import pytest

from lvlt.logs import DiscreetFormatter
from tests.fixtures.office import PASSWORD, client_of


@pytest.fixture
def log(caplog):
    caplog.handler.setFormatter(DiscreetFormatter())
    caplog.set_level(logging.DEBUG, "lvlt")
    return caplog


def test_a_request_is_logged_with_its_user_but_not_what_was_typed(officer, client, log):
    client.post("/admin/login/", {"username": "officer", "password": PASSWORD})
    client.get("/admin/auth/user/?q=confidential")
    assert "POST /admin/login/ 302" in log.text
    assert "GET /admin/auth/user/ 403" in log.text
    assert "officer from 127.0.0.1" in log.text
    assert PASSWORD not in log.text
    assert "confidential" not in log.text


def test_a_traceback_holds_no_secret(log, settings, monkeypatch):
    monkeypatch.setenv("IMAP_URL", "imaps://lvlt:open%20sesame@127.0.0.1")
    try:
        raise OSError(f"open sesame, smtp://lvlt:pw@127.0.0.1, {settings.SECRET_KEY} ?token=a-1")
    except OSError:
        logging.getLogger("library").exception("Failed")
    assert "OSError: [hidden], smtp://lvlt:[hidden]@127.0.0.1, [hidden] ?token=[hidden]" in log.text


def test_nul_in_an_address_never_reaches_the_database(administrator):
    client = client_of(administrator)
    assert client.get("/admin/auth/user/?email=a%00").status_code == 200
    assert client.get("/admin/django_q/task/a%00/change/").status_code == 404

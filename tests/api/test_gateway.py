import logging
from contextlib import ExitStack

import pytest

from coordination.api import cells
from lvlt.office.api import limits
from tests.api.calling import ROW, Program, program_of
from tests.fixtures.office import client_of


def test_too_many_requests_of_one_token(viewer, settings, time_machine):
    time_machine.move_to("2026-01-10 10:00:45+00:00", tick=False)
    settings.LVLT_API_REQUESTS_PER_MINUTE = 2
    busy, other = program_of(viewer), program_of(viewer)
    answers = [busy.get("cases") for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert answers[-1]["Retry-After"] == "15"
    assert other.get("cases").status_code == 200
    time_machine.shift(15)
    assert busy.get("cases").status_code == 200


def test_too_many_wrong_tokens_do_not_shut_out_a_right_one(viewer, time_machine):
    time_machine.move_to("2026-01-10 10:00:00+00:00", tick=False)
    mistaken = Program("lvlt_mistyped")
    answers = [mistaken.get("cases") for _ in range(limits.REFUSALS_PER_MINUTE + 1)]
    assert [answer.status_code for answer in answers[-2:]] == [401, 429]
    assert answers[0]["WWW-Authenticate"] == "Bearer"
    assert program_of(viewer).get("cases").status_code == 200


def test_too_many_lists_at_once(reader, monkeypatch):
    monkeypatch.setattr(limits, "PATIENCE_SECONDS", 0)
    with ExitStack() as others:
        for _ in range(limits.LISTS_AT_ONCE):
            others.enter_context(limits.turn_for_a_list())
        assert reader.send("assess", ROW).status_code == 429
        assert reader.get("cells").status_code == 200
    refused = [reader.send("assess", {}).status_code for _ in range(limits.LISTS_AT_ONCE + 1)]
    assert set(refused) == {422}


@pytest.mark.parametrize("address", ["v1/", "v1/docs", "v2/cells", "v1/cells/x", "v1/cells%00"])
def test_an_unknown_address_is_answered_in_json(reader, address):
    response = reader.client.get(f"/api/{address}")
    assert response.status_code == 404
    assert "openapi.json" in response.json()["detail"]


def test_a_wrong_method(reader):
    response = reader.get("assess")
    assert (response.status_code, response["Allow"]) == (405, "POST")
    assert "POST" in response.json()["detail"]
    assert reader.send("").status_code == 404
    assert reader.send("openapi.json").status_code == 405


def test_a_failure_of_lvlt_is_json_too(reader, monkeypatch):
    monkeypatch.setattr(cells, "_judged", lambda *arguments: 1 / 0)
    reader.client.raise_request_exception = False
    response = reader.get("cells")
    assert (response.status_code, "log" in response.json()["detail"]) == (500, True)


def test_sessions_and_tokens_keep_apart(viewer, reader, settings):
    settings.LVLT_REQUIRE_TOTP = True
    assert client_of(viewer).get("/api/v1/cells").status_code == 401
    response = reader.get("cells")
    assert (response.status_code, dict(response.cookies)) == (200, {})
    assert "no-store" in response["Cache-Control"]
    assert reader.client.get("/admin/")["Location"].startswith("/admin/login/")


def test_the_log_names_the_user_and_not_the_token(reader, caplog):
    with caplog.at_level(logging.INFO, "lvlt.requests"):
        reader.send("assess", ROW)
    assert "viewer from 127.0.0.1" in caplog.text
    assert reader.secret not in caplog.text

from django.db import OperationalError, connection
from django.test import Client

from tests.fixtures.office import client_of


def test_not_found_keeps_the_search_for_users_only(viewer, client):
    response = client_of(viewer).get("/admin/nowhere/")
    assert (response.status_code, 'role="search"' in response.text) == (404, True)
    text = client.get("/nowhere/").text
    assert "There is no such page" in text
    assert 'role="search"' not in text


def test_forbidden_explains_the_roles(viewer):
    response = client_of(viewer).post("/admin/alerts/1/dismiss/")
    assert (response.status_code, "Viewers read" in response.text) == (403, True)


def test_a_stale_form(office):
    response = Client(enforce_csrf_checks=True).post("/admin/login/")
    assert (response.status_code, "out of date" in response.text) == (403, True)


def test_a_bad_request(office, client, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 1
    response = client.get("/admin/login/?a=1&b=2&c=3")
    assert (response.status_code, "could not be read" in response.text) == (400, True)


def test_the_server_error_page_needs_no_database(viewer):
    def down(*args):
        raise OperationalError("the database is down")

    client = client_of(viewer)
    client.raise_request_exception = False
    with connection.execute_wrapper(down):
        response = client.get("/admin/")
    assert (response.status_code, "went wrong on the server" in response.text) == (500, True)

"""The section [api] of permissions.txt, tried as every role with both kinds of token."""

from django.test import Client

from lvlt.api_urls import api
from lvlt.audit import trail
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import ApiToken
from tests.api.calling import ROW, program_of
from tests.fixtures.office import client_of
from tests.test_permissions import TABLE, may, undone


def operations():
    paths = Client().get("/api/v1/openapi.json").json()["paths"]
    described = {
        operation["operationId"]: (method, path)
        for path, methods in paths.items()
        for method, operation in methods.items()
    }
    return described | {"openapi.json": ("get", "/api/v1/openapi.json")}


def test_the_table_has_every_operation_and_no_route_is_undescribed():
    assert set(TABLE["api"]) == set(operations())
    routes = {f"/api/v1/{route.pattern}".replace("<int:id>", "{id}") for route in api.urls[0]}
    assert routes - {path for _method, path in operations().values()} == {"/api/v1/"}


def callers(users):
    yield "anyone", "reads", Client()
    yield "anyone", "reads", client_of(users["Admin"])
    for role, user in users.items():
        yield role, "reads", program_of(user).client
        program = program_of(user)  # given its right behind the form, which a Viewer's would not
        ApiToken.objects.filter(pk=ApiToken.objects.last().pk).update(may_write=True)
        yield role, "writes", program.client


def test_every_operation(demo):
    finder, surprises, letters = program_of(demo["Viewer"]), [], OutgoingMessage.objects.count()
    everyone = list(callers(demo))
    for name, (method, path) in operations().items():
        if path.endswith("documents/{id}"):
            path = path.format(id=OutgoingMessage.objects.first().raw_id)
        elif path.endswith("{id}"):
            path = finder.read(path.split("/")[3], limit=1)["items"][0]["url"]
        query = {"limit": 1} if name.startswith("list_") else {}
        lowest, needs = TABLE["api"][name]
        for role, right, client in everyone:
            with undone():
                head = trail.head().number
                if method == "get":
                    status = client.get(path, query).status_code
                else:
                    status = client.post(path, {"cells": [ROW]}, "application/json").status_code
                wrote = trail.head().number != head
                assert OutgoingMessage.objects.count() == letters
            is_let_in = may(role, lowest) and (needs != "writes" or right == "writes")
            expected = (200, 201) if is_let_in else (401,) if role == "anyone" else (403,)
            if status not in expected or wrote != (is_let_in and needs == "writes"):
                surprises.append(f"{name} as {role}, who {right}: {status}, wrote: {wrote}")
    assert not surprises, "\n".join(surprises)

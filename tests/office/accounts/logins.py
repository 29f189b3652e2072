from django.test import Client

from lvlt.audit.events import sentence
from lvlt.audit.models import Entry
from tests.fixtures.office import PASSWORD


def attempt(username, password=PASSWORD, code="", client=None, **request):
    fields = {"username": username, "password": password, "code": code}
    return (client or Client()).post("/admin/login/", fields, **request)


def lets_in(*arguments, **options):
    return attempt(*arguments, **options).status_code == 302


def is_logged_in(client):
    return client.get("/admin/password_change/").status_code == 200


def told_since(number):
    return [sentence(entry) for entry in Entry.objects.filter(number__gt=number)]


def whole_trail():
    return "\n".join(entry.hashed_text() for entry in Entry.objects.all())

"""Every link that the demo offers to a role works for that role."""

from urllib.parse import urlsplit

import pytest
from django.contrib import admin
from django.urls import resolve

from lvlt.office.models import Profile
from lvlt.office.trail.verification import verify
from tests.fixtures.crawler import crawl, is_static
from tests.fixtures.office import client_of


@pytest.mark.parametrize(
    ("role", "language"), [("Viewer", "lv"), ("Officer", "lt"), ("Approver", "en"), ("Admin", "en")]
)
def test_no_link_is_broken_or_forbidden(demo, role, language):
    Profile.objects.update_or_create(user=demo[role], defaults={"language": language})
    client, broken, reached = client_of(demo[role]), [], set()
    client.raise_request_exception = False
    thoroughly = role == "Admin"
    for address, source, response in crawl(client, every_choice=thoroughly):
        if response.status_code >= 400 or "/login/" in response.get("Location", ""):
            broken.append(f"{response.status_code} {address}, linked from {source}")
        elif not is_static(address):
            reached.add(resolve(urlsplit(address).path).url_name)
    assert broken == []
    pages = {
        f"{model._meta.app_label}_{model._meta.model_name}_page"
        for model, model_admin in admin.site._registry.items()
        if hasattr(model_admin, "page_view") and demo[role].has_perm(model_admin.read_permission)
    }
    assert {"document", "audit_entry", *pages} - reached == set()


def test_the_demos_trail_verifies(demo):
    result = verify()
    assert [str(fault) for fault in result.faults] == []
    assert result.documents > 50

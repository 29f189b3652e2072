from django.urls import reverse

from lvlt.audit.models import Entry
from lvlt.office.models import Administration
from tests.fixtures.office import client_of


def edit(client, seen, email):
    url = reverse("admin:office_administration_change", args=[Administration.theirs().pk])
    seen = client.get(url).context["seen"] if seen is None else seen
    return seen, client.post(url, {"name": "RRT", "email": email, "seen": seen})


def test_a_plain_admin_edit_is_on_the_trail_with_before_and_after(approver):
    edit(client_of(approver), None, "new@example.org")
    entry = Entry.objects.last()
    assert (entry.actor, entry.kind) == ("approver", "changed")
    assert entry.changes["email"] == ["spectrum@ltu.example.org", "new@example.org"]


def test_the_second_of_two_editors_is_told_and_overwrites_nothing(approver):
    seen, _ = edit(client_of(approver), None, "first@example.org")
    _, response = edit(client_of(approver), seen, "second@example.org")
    assert "was changed while you had this page open" in response.text
    assert Administration.theirs().email == "first@example.org"


def test_an_officer_cannot_redirect_letters(officer):
    _, response = edit(client_of(officer), None, "elsewhere@example.org")
    assert response.status_code == 403

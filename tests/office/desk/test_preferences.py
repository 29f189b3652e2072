from lvlt.office.models import Profile
from tests.fixtures.office import client_of

PREFERENCES = "/admin/preferences/"


def test_the_choice_follows_the_user_to_any_browser(viewer, officer):
    client_of(viewer).post(PREFERENCES, {"action": "save", "language": "lt"})
    assert '<html lang="lt"' in client_of(viewer).get("/admin/", HTTP_ACCEPT_LANGUAGE="lv").text
    assert '<html lang="en"' in client_of(officer).get("/admin/").text
    assert not Profile.objects.get(user=viewer).wants_digest


def test_an_unknown_language_is_refused(viewer):
    response = client_of(viewer).post(PREFERENCES, {"action": "save", "language": "de"})
    assert "language" in response.context["form"].errors
    assert not Profile.objects.exists()


def test_the_language_is_chosen_before_login(office, client):
    here = "/admin/login/?next=/admin/search/"
    assert f'name="next" value="{here}"' in client.get(here).text
    response = client.post("/language/", {"language": "lv", "next": here}, follow=True)
    assert '<html lang="lv"' in response.text
    assert response.context["next"] == "/admin/search/"

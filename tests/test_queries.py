"""No page asks the database more often because there is more data."""

from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.fixtures.crowd import grow_to
from tests.fixtures.office import client_of
from tests.fixtures.pages import main_pages


def queries_by_page(user, seen=False):
    client, counts = client_of(user), {}
    pages = main_pages(user) | {"The map's data": "/admin/map/features.json"}
    for name, url in pages.items():
        if not seen:  # what is read once in a process is not counted
            client.get(url, follow=True).getvalue()
        with CaptureQueriesContext(connection) as queries:
            response = client.get(url, follow=True)
            response.getvalue()
        assert response.status_code == 200, name
        counts[name] = len(queries)
    return counts


def test_with_more_cells_cases_and_entries(demo):
    grow_to(cells=150, cases=100, entries=2000)
    few = queries_by_page(demo["Admin"])
    grow_to(cells=600, cases=400, entries=8000)
    assert queries_by_page(demo["Admin"], seen=True) == few


def test_with_more_rows_in_a_list(demo, monkeypatch):
    many = queries_by_page(demo["Admin"])
    for model_admin in admin.site._registry.values():
        monkeypatch.setattr(model_admin, "list_per_page", 1)
    assert queries_by_page(demo["Admin"], seen=True) == many

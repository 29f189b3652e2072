import pytest


@pytest.fixture(autouse=True)
def first_of_may(go_to, office):
    go_to("2026-05-01")

"""axe-core and the width of a phone, on one page of each kind."""

from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.pages import main_pages


def test_the_main_pages_of_the_demo(page, demo):
    log_in(page, demo["Admin"])
    faults = []
    for url in main_pages(demo["Admin"]).values():
        assert page.goto(url, wait_until="networkidle").ok
        faults += accessibility_faults(page)
    assert not faults, "\n".join(faults)

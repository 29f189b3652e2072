"""The map's page is there only once the browser has drawn its cells."""

import shutil
import time
from contextlib import contextmanager
from statistics import median

from django.test.testcases import LiveServerThread
from playwright.sync_api import sync_playwright


@contextmanager
def serving():
    server = LiveServerThread("127.0.0.1", lambda application: application)
    server.start()
    server.is_ready.wait()
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.terminate()


def milliseconds_until_drawn(client, repeats):
    """The median, from asking for the page to the frame that shows every sign. Needs Chromium."""
    if not (chromium := shutil.which("chromium")):
        return float("nan")
    times = []
    with serving() as url, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        session = client.cookies["sessionid"].value
        page.context.add_cookies([{"name": "sessionid", "value": session, "url": url}])
        for _ in range(repeats):
            start = time.perf_counter()
            page.goto(f"{url}/admin/map/")
            page.wait_for_function("() => document.querySelector('.map[data-drawn]')")
            page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
            times.append(1000 * (time.perf_counter() - start))
    return median(times)

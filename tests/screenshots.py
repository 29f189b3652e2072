"""The README's pictures, from a new demo. Run with `make screenshots`."""

import shutil
import subprocess
import tempfile

from playwright.sync_api import sync_playwright

from tests.fixtures.installation import Installation
from tests.shared import ROOT

FOLDER = ROOT / "docs" / "images"
ADDRESSES = """
    from coordination.models import Standing

    cells = Cell.objects.ours().filter(standing=Standing.COORDINATE, technology="LTE")
    cell = cells.earliest("assessment__border_dbuvm")
    report = Document.objects.filter(name__endswith="Appendix 10 report.pdf").earliest("pk")
    records = {"cell": cell, "case": Case.objects.get(state="reminded"), "report": report}
    result = {name: record.get_absolute_url() for name, record in records.items()}
"""


def take_pictures(page, addresses):
    for name in ("home", "cell", "case"):
        page.goto(addresses[name], wait_until="networkidle")
        page.screenshot(path=FOLDER / f"{name}.png")
    subprocess.run(
        ["pdftoppm", "-png", "-singlefile", "-r", "90", "-", FOLDER / "appendix-10"],
        input=page.request.get(addresses["report"]).body(),
        check=True,
    )


def main():
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as demo:
        password = demo.run("demo").split()[-1]
        addresses = demo.python(ADDRESSES) | {"home": "/admin/"}
        server = demo.serve()
        demo.run("sweep")  # or the banner may say that the worker has stopped
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(base_url=server.url, viewport={"width": 1280, "height": 1200})
            page.goto("/admin/login/")
            page.fill("[name=username]", "approver")
            page.fill("[name=password]", password)
            page.click("[type=submit]")
            page.wait_for_url("**/admin/")
            take_pictures(page, addresses)


if __name__ == "__main__":
    main()

"""What the users of the load test do, and how long each request takes them."""

import random
import time
from dataclasses import dataclass
from urllib.parse import urlsplit

from tests.fixtures.installation import FormReader

STOCK = "stock admin list"
CASES, CELLS = "/admin/coordination/case/", "/admin/coordination/cell/"
LISTS = {
    "Home": ["/admin/"],
    "list of cells": [CELLS, f"{CELLS}?p=3", f"{CELLS}?attention=request", f"{CELLS}?q=1"],
    "list of cases": [CASES, f"{CASES}?clock=running"],
    "other lists": [
        "/admin/coordination/station/",
        "/admin/notifications/notice/",
        "/admin/mail/outgoingmessage/",
        "/admin/mail/incomingmessage/",
    ],
    "audit trail": ["/admin/audit/"],
    "search": ["/admin/search/?q=example", "/admin/search/?q=pci+100"],
    "band chart": ["/admin/notices/band-use/"],
    "map data": ["/admin/map/signs.json"],
}


@dataclass(frozen=True)
class Timing:
    what: str
    acts: bool
    ms: float


class WrongAnswer(Exception):
    pass


class User:
    """`cells` need a request and are this user's alone, so that no refusal is ever right."""

    def __init__(self, visitor, role, pages, cells, seed):
        self.visitor, self.pages, self.cells = visitor, LISTS | pages, cells
        self.timings, self.errors, self.released = [], [], 0
        self.random, self.pause = random.Random(seed), 0.0
        self.weights = {self.browse: 14, self.yardstick: 3}
        if role != "Viewer":
            self.weights |= {self.comment: 1, self.edit_a_cell: 1, self.open_a_case: 1}
        self.may_release = role == "Approver"

    def work(self, seconds, pause):
        self.pause, end = pause, time.monotonic() + seconds
        while time.monotonic() < end:
            [task] = self.random.choices(list(self.weights), list(self.weights.values()))
            try:
                task()
            except (WrongAnswer, OSError) as error:
                self.errors.append(f"{task.__name__}: {error!r}")

    def ask(self, what, path, form=None, expect=""):
        """A post is timed up to the end of the page that it leads to."""
        time.sleep(self.random.uniform(0, 2 * self.pause))
        started = time.perf_counter()
        page = self.visitor.get(path) if form is None else self.visitor.post(path, form)
        self.timings.append(Timing(what, form is not None, 1000 * (time.perf_counter() - started)))
        is_refusal = "/login/" in page.url or "flash bad" in page.text or "errorlist" in page.text
        if page.status != 200 or is_refusal or expect not in page.text:
            raise WrongAnswer(f"{path} led to {page.status} at {page.url}")
        return page

    def browse(self):
        what = self.random.choice(list(self.pages))
        self.ask(what, self.random.choice(self.pages[what]))

    def yardstick(self):
        self.ask(STOCK, "/stock/coordination/cell/", expect="Django administration")

    def comment(self):
        text = f"Remark {self.random.random()}"
        path = self.random.choice(self.pages["a case"])
        self.ask("comment", f"{path}comment/", {"text": text}, expect=text)

    def edit_a_cell(self):
        path = f"{CELLS}{self.cells[0]}/change/"
        form = FormReader(self.ask("form of a cell", path).text).fields
        height = {"transmitters-0-antenna_height_m": round(self.random.uniform(30, 60), 1)}
        page = self.ask("save and assess a cell", path, form | height)
        if "flash good" not in page.text:  # a change of standing is shown first
            self.ask("save and assess a cell", path, FormReader(page.text).fields, "flash good")

    def open_a_case(self):
        if len(self.cells) < 2:
            return
        choice = {"action": "open_a_case", "_selected_action": self.cells.pop()}
        case = self.ask("open a case", CELLS, choice, expect="Our request for coordination")
        if self.may_release:
            path = f"{urlsplit(case.url).path}step/release/"
            page = self.ask("preview a letter (PDF)", path)
            while "The letter is released" not in page.text:
                # If a colleague's letter took the number, this one is shown again with the next.
                page = self.ask("release a letter", path, FormReader(page.text).fields, "request")
            self.released += 1

"""Latvia and Lithuania as separate processes and databases, joined only by SMTP and IMAP."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from lvlt.formats.cells.export import cells_csv
from tests.fixtures.cells import cell_record
from tests.fixtures.installation import Installation, wait_until
from tests.fixtures.smtp import SmtpServer
from tests.fixtures.walking import page_through

INBOX = "/admin/mail/incomingmessage/?state__exact=unfiled"
ADDRESSES = {party: f"spectrum@{party.lower()}.example.org" for party in ("LVA", "LTU")}
CELLS = {
    "LVA": [cell_record("LVA", station="Grenctāle", cell=name) for name in ("1", "2", "3")],
    "LTU": [cell_record("LTU")],
}


class Office:
    """One installation, with a person at its pages."""

    def __init__(self, installation, party, post):
        self.installation, self.party, self.post = installation, party, post
        self.python, self.server = installation.python, installation.serve()
        visitor = self.server.visitor().log_in("admin", self.server.password)
        self.open = page_through(visitor, "/admin/").open
        for pk in (1, 2):
            form = self.open(f"/admin/office/administration/{pk}/change/")
            form.submit(email=ADDRESSES["LVA" if "Latvia" in form.fields["name"][0] else "LTU"])
        (cells := installation.folder / "cells.csv").write_bytes(cells_csv(CELLS[party]))
        installation.run("import_cells", cells)

    def release(self, page, step, **fields):
        """Reads the letter and releases it. The office's own worker then sends it."""
        before = self.post.letters_from(self.party)
        page = page.click(step)
        if "proof" not in page.fields:
            page = page.submit(**fields)
        page = page.submit()
        assert "note flash good" in page.html, page.text
        wait_until(lambda: self.post.letters_from(self.party) > before, "the letter to leave")
        # That entry changes the record, which would outdate a form that is opened before it.
        sending = "/admin/mail/outgoingmessage/?state__exact=sending"
        wait_until(lambda: "Nothing matches" in self.open(sending).text, "it to be recorded")
        return page

    def read_mail(self):
        """The worker would within a minute."""
        self.installation.run("sweep")

    def confirm(self, subject):
        """Takes the one step that the message proposes, and types nothing."""
        message = self.open(INBOX).click(subject)
        assert "Unknown sender" not in message.text
        return message.confirm_proposal()


class Post(SmtpServer):
    """Delivers into each Party's IMAP mailbox."""

    def __init__(self, dovecot):
        super().__init__()
        self.mailboxes = {address: dovecot.new_mailbox() for address in ADDRESSES.values()}

    async def handle_DATA(self, server, session, envelope):
        for address in self.mailboxes.keys() & set(envelope.rcpt_tos):
            self.mailboxes[address].deliver(envelope.content)
        return await super().handle_DATA(server, session, envelope)

    def letters_from(self, party):
        return len(self.received_by(ADDRESSES["LTU" if party == "LVA" else "LVA"]))


def in_both(work, both):
    with ThreadPoolExecutor() as pool:
        return list(pool.map(work, both))


@pytest.fixture(scope="module")
def offices(dovecot, migrated, tmp_path_factory):
    post = Post(dovecot)
    post.controller.start()
    with ExitStack() as stack:
        stack.callback(post.controller.stop)

        def set_up(party):
            variables = post.mailboxes[ADDRESSES[party]].variables | {"EMAIL_URL": post.url}
            installation = Installation(
                tmp_path_factory.mktemp(party), LVLT_PARTY=party, **variables
            )
            return Office(stack.enter_context(migrated(installation)), party, post)

        tmp_path_factory.getbasetemp()  # made before two threads ask for it
        yield in_both(set_up, ADDRESSES)


def assert_all_is_in_order(office):
    assert "Unfiled mail" not in office.open("/admin/").text
    assert "Traceback" not in office.server.output


CASE = """
    case = Case.objects.get()
    result = {
        "references": sorted([case.reference, case.their_reference]),
        "state": case.state,
        "days": [case.received_on, case.last_day, case.decided_on],
        "receipt_confirmed": case.receipt_confirmed,
        "cells": [
            [str(i), i.outcome, i.max_erp_dbw, i.remark, round(i.assessment.border_dbuvm, 6)]
            for i in case.current_items()
        ],
    }
"""


def test_a_request_and_its_reply(offices):
    latvia, lithuania = offices
    cells = latvia.open("/admin/coordination/cell/")
    draft = cells.submit(action="open_a_case", _selected_action=[1, 2, 3])
    latvia.release(draft, "Release the request")

    lithuania.read_mail()
    case = lithuania.release(lithuania.confirm("Request for coordination"), "Acknowledge receipt")
    answers = {"outcome_1": "agreed", "outcome_3": "objected", "remark_3": "Too near Žagarė."}
    lithuania.release(case.click("Draft our answer").submit(**answers), "Release the answer")

    latvia.read_mail()
    latvia.confirm("Acknowledgement of a request")
    latvia.confirm("Reply to a request")

    ours, theirs = in_both(lambda office: office.python(CASE), offices)
    assert ours == theirs
    assert (ours["state"], ours["receipt_confirmed"]) == ("partly_agreed", True)
    agreed, limited, objected = ours["cells"]
    assert [agreed[1], limited[1], objected[1]] == ["agreed", "conditions", "objected"]
    assert limited[2] < 25
    register = lithuania.open("/admin/coordination/cell/?whose=theirs").text
    assert [f"Grenctāle / {name}" in register for name in "123"] == [True, True, False]
    in_both(assert_all_is_in_order, offices)


NOTICE = """
    notice = Notice.objects.get()
    result = {
        name: getattr(notice, name)
        for name in "kind event bands effective_on told_on acknowledged_on uplink_downlink".split()
    } | {"references": sorted([notice.reference, notice.their_reference])}
"""


def test_a_notice_and_its_acknowledgement(offices):
    latvia, lithuania = offices
    form = lithuania.open("/admin/notifications/notice/").click("New notice")
    draft = form.submit(
        kind="synchronised", event="beginning", bands="2300-2340\n2370/20", uplink_downlink=2
    )
    lithuania.release(draft, "Release the notice")

    latvia.read_mail()
    latvia.release(latvia.confirm("LTU-N-").submit(), "Acknowledge receipt")

    lithuania.read_mail()
    lithuania.confirm("Acknowledgement")

    ours, theirs = in_both(lambda office: office.python(NOTICE), offices)
    assert ours == theirs
    assert all(ours.values())
    in_both(assert_all_is_in_order, offices)


COMPLAINT = """
    from interference.evidence.findings import measurements_of
    complaint = Complaint.objects.get()
    result = {
        name: getattr(complaint, name)
        for name in "state place frequency_mhz bandwidth_mhz nature safety".split()
    } | {
        "references": sorted([complaint.reference, complaint.their_reference]),
        "median_dbuvm": measurements_of(complaint)[0].evidence.median_dbuvm,
        "measures": list(complaint.measures.values_list("taken_on", "action")),
    }
"""


def test_a_complaint_and_the_measures_taken(offices):
    latvia, lithuania = offices
    draft = latvia.python("""
        from tests.fixtures.complaints import our_complaint
        result = our_complaint().get_absolute_url()
    """)
    latvia.release(latvia.open(draft), "Release the report")

    lithuania.read_mail()
    complaint = lithuania.release(lithuania.confirm("LVA-I-"), "Acknowledge")
    complaint = complaint.click("Record a measure").submit(action="Tilted down by 4°.")
    lithuania.release(complaint, "Tell them of the measures")

    latvia.read_mail()
    latvia.confirm("interference: acknowledgement")
    latvia.confirm("interference: measures taken")

    ours, theirs = in_both(lambda office: office.python(COMPLAINT), offices)
    assert (ours.pop("state"), theirs.pop("state")) == ("measures_reported", "measures_taken")
    assert ours == theirs
    assert (ours["median_dbuvm"], ours["measures"][0][1]) == (47, "Tilted down by 4°.")
    in_both(assert_all_is_in_order, offices)
    in_both(lambda office: office.installation.run("verify_audit"), offices)

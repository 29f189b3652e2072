from datetime import datetime

import pytest
from django.utils import timezone

from coordination.steps import outgoing
from lvlt.audit import restores
from lvlt.audit.events import sentence
from lvlt.audit.models import Entry
from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Counter
from lvlt.office.operations import backup, recovery
from lvlt.office.operations.archive import Manifest
from lvlt.office.workflow.holds import reasons_to_wait, restore_hold
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.cases import draft_case, fresh, sent_case
from tests.fixtures.office import client_of, form_as_shown

PAGE = "/admin/restore/"
HOLD = "from lvlt.office.holds import restore_hold; result = restore_hold()"
CRASH_BEFORE_MIGRATING = """
    from pathlib import Path
    from lvlt.office.operations import backup, database
    database.migrate = lambda: None
    backup.restore(Path({file!r}))
"""


def restored(made_at=None):
    backup._hold(Manifest("LVA", made_at or timezone.now().isoformat(), []))


def confirm(user, **numbers):
    client = client_of(user)
    return client.post(PAGE, form_as_shown_with_zeros(client) | numbers | {"confirm": ""})


def form_as_shown_with_zeros(client):
    response = client.get(PAGE)
    return dict.fromkeys(response.context["form"].fields, 0) | form_as_shown(response)


def test_nothing_is_deemed_until_an_approver_confirms(approver, officer, go_to):
    go_to("2026-01-10")
    case = sent_case(approver)
    restored()
    day = go_to("2026-04-01")
    sweep()
    assert fresh(case).state != "deemed"
    assert reasons_to_wait(case, day) == [restore_hold()] != [""]
    assert f'href="{PAGE}"' in client_of(officer).get("/admin/").text
    assert client_of(officer).post(PAGE, {"confirm": ""}).status_code == 403

    confirm(approver)
    assert (restore_hold(), Entry.objects.last().actor) == ("", "approver")
    assert PAGE not in client_of(officer).get("/admin/").text
    sweep()
    assert fresh(case).state == "deemed"


def test_a_letter_that_was_on_its_way_waits_and_is_listed(approver, settings, monkeypatch):
    letter = outgoing.release(draft_case(), approver).request
    OutgoingMessage.objects.update(state="sending")
    settings.LVLT_SMTP, gone = {"host": "127.0.0.1"}, []
    monkeypatch.setattr(outbox, "_transmit", gone.append)
    restored()
    outbox.deliver(letter.pk)
    sweep()
    assert (gone, fresh(letter).state) == ([], "queued")
    assert list(client_of(approver).get(PAGE).context["letters"]) == [letter]
    confirm(approver)
    sweep()
    assert (gone[0], fresh(letter).state) == (letter, "sent")


def test_counters_move_on_and_never_back(approver, go_to):
    go_to("2026-12-30")
    draft_case()
    restored()
    go_to("2027-01-04")
    client = client_of(approver)
    shown = form_as_shown_with_zeros(client)
    series = {f"LVA-{letter}-{year}": 0 for letter in "BCEINRS" for year in (2026, 2027)}
    assert shown == series | {"LVA-C-2026": 1}
    assert list(confirm(approver, **{"LVA-C-2026": 0}).context["form"].errors) == ["LVA-C-2026"]

    client.post(PAGE, shown | {"LVA-N-2027": 7})
    assert sentence(Entry.objects.last()) == (
        "approver raised the last number given in the series LVA-N-2027 from 0 to 7."
    )
    recovery.move_counters({"LVA-N-2027": 3})
    assert restore_hold()
    assert Counter.next_reference("N") == "LVA-N-2027-0008"


def test_the_first_unconfirmed_backup_counts(office):
    first, second, third = (f"2026-0{month}-01T03:00:00+00:00" for month in (1, 2, 3))
    restored(first)
    restored(second)
    assert restores.lost_since() == datetime.fromisoformat(first)
    recovery.confirm()
    restored(third)
    assert restores.lost_since() == datetime.fromisoformat(third)


def test_the_hold_survives_a_crash_and_a_backup(install, migrated):
    source, crashed, again = migrated(install()), migrated(install()), install()
    assert source.python(f"Office.current(); {HOLD}") == ""
    source.run("backup", file := source.folder / "office.zip")
    crashed.python(CRASH_BEFORE_MIGRATING.format(file=str(file)))
    crashed.run("migrate")
    crashed.run("backup", file)
    assert "until an Approver confirms" in again.run("restore", file)
    for office in (crashed, again):
        assert "were restored from a backup" in office.python(HOLD)
    again.run("verify_audit")


@pytest.mark.django_db(transaction=True)
def test_in_the_browser(page, approver):
    outgoing.release(draft_case(), approver)
    restored()
    log_in(page, approver)
    page.goto("/admin/")
    page.click("text=See what to compare")
    assert accessibility_faults(page) == []
    page.click("text=The records were compared with the mail")
    page.wait_for_selector("text=Letters go out again")
    assert restore_hold() == ""

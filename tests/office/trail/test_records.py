"""The trail vouches for the rows, in today's demo and in the database of the last release."""

import lzma
import random
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from django.contrib.auth.models import User
from django.db import transaction

from coordination.models import Case, Item, Station, Transmitter
from coordination.register.editing import assess_edited
from coordination.steps.checks import NOT_BY_THE_ACTS
from lvlt.audit import records, trail
from lvlt.audit.faults import Fault
from lvlt.audit.models import Entry
from lvlt.audit.tracking import Audited
from lvlt.mail import filing, outbox
from lvlt.mail.models import IncomingMessage
from lvlt.office.desk import registry
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.notes import hand_over
from tests.audit.tampering import sql, tamper
from tests.fixtures.cases import draft_case, fresh, received_case, sent_case
from tests.fixtures.cells import cell_record, register_cell
from tests.releases.keep import FOLDER

NEW_TRANSMITTER = (
    "INSERT INTO coordination_transmitter (cell_id, erp_dbw, antenna_height_m, polarisation) "
    "SELECT min(id), 1, 1, '' FROM coordination_cell"
)
# The table, the change to its first row, and the field that must be named.
CHANGES = [
    ("coordination_item", "outcome = 'withdrawn'", "outcome"),
    ("coordination_item", "max_erp_dbw = 55", "max_erp_dbw"),
    ("coordination_case", "received_on = '2020-01-01'", "received_on"),
    ("coordination_transmitter", "erp_dbw = 3", "erp_dbw"),
    ("coordination_station", "latitude = 57", "latitude"),
    ("coordination_cell", "retired = TRUE", "retired"),
    ("coordination_cell", "name = 'moved', station_id = station_id + 1", "station"),
    ("notifications_notice", "state = 'draft'", "state"),
    ("interference_measure", "told = FALSE", "told"),
    ("office_version", "reply_days = 1", "reply_days"),
    ("office_administration", "name = 'Another'", "name"),
    ("mail_outgoingmessage", "sent_on = '2020-01-01'", "sent_on"),
    ("mail_outgoingmessage", "state = 'queued'", "state"),
    ("mail_incomingmessage", "received_at = '2020-01-01 10:00:00'", "received_at"),
    ("mail_incomingmessage", "about = 'coordination.case:2'", "filing"),
]


def on_first_row(table, change):
    return f"UPDATE {table} SET {change} WHERE id = (SELECT min(id) FROM {table})"


def faults():
    return [str(fault) for fault in verify().faults]


def without_id(row, event, changes, rows=(), **details):
    """`Audited.entry` as release 0.1.0 had it."""
    details |= {"label": str(row), "model": row._meta.label_lower}
    return trail.draft_entry(event, row.audit_subject, details=details, changes=changes)


def test_each_change_is_named(demo):
    assert faults() == []
    for table, change, field in CHANGES:
        with transaction.atomic():
            tamper(on_first_row(table, change))
            fault = next((fault for fault in faults() if "from the acts" not in fault), "none")
            assert f"{table.replace('_', '.')}:" in fault, change
            assert f": {field} is " in fault
            transaction.set_rollback(True)


def test_a_released_database(install):
    office = install()
    office.data_dir.mkdir()
    file = office.data_dir / "lvlt.sqlite3"
    file.write_bytes(lzma.decompress((FOLDER / "0.1.0.sqlite3.xz").read_bytes()))
    office.run("migrate")
    office.python("""
    for row in (Item.objects.last(), Transmitter.objects.get(pk=2)):
        row.replaces_reference = row.polarisation = "With an id"
        row.save()
    """)
    office.run("verify_audit")
    with closing(sqlite3.connect(file)) as database, database:
        for [name] in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall():
            database.execute(f"DROP TRIGGER {name}")
        for table, change, _field in CHANGES:
            database.execute(on_first_row(table, change))
        database.execute("DELETE FROM coordination_transmitter WHERE id = 5")
        database.execute(NEW_TRANSMITTER)
        database.execute("UPDATE coordination_case SET opened_on = '2026-13-01' WHERE id = 2")
    said = office.refusal("verify_audit")
    for table, _change, field in CHANGES:
        key = table.replace("_", ".")
        assert any(key in line and f": {field} is " in line for line in said.splitlines()), field
    assert "(coordination.transmitter) is missing" in said
    assert "exists, but no entry tells of its creation" in said
    assert "coordination.case:2 holds a value that cannot be read." in said


def test_an_honest_save_launders_nothing(office):
    cell = register_cell()
    sql("UPDATE coordination_station SET latitude = 56.5")
    station = Station.objects.get()
    station.latitude = 56.4
    station.save()
    sql("UPDATE coordination_transmitter SET erp_dbw = 3")
    saved, transmitter = trail.head().number, cell.transmitters.get()
    register_cell(latitude=56.4, pci=101)
    assert faults() == [
        f"Eleja (coordination.station:{station.pk}): entry {saved} found latitude to be 56.5, "
        "but the trail said 56.39.",
        f"Eleja / 1 (coordination.transmitter:{transmitter.pk}): entry {saved + 1} found erp_dbw "
        "to be 3.0, but the trail said 25.0.",
    ]


def test_nor_does_sending_again(approver):
    letter = sent_case(approver).request
    sql("UPDATE mail_outgoingmessage SET state = 'failed', sent_on = NULL")
    outbox.resend(letter)
    [fault] = faults()
    assert fault.endswith("found state to be failed, but the trail said sent.")


def test_inserted_and_deleted_rows(office):
    case = draft_case()
    item = case.items.get()
    sql("DELETE FROM coordination_item")
    sql(NEW_TRANSMITTER)
    assert faults() == [
        f"{case}, Eleja / 1 (coordination.item:{item.pk}) is missing, "
        "but no entry tells of its deletion.",
        f"Eleja / 1 (coordination.transmitter:{Transmitter.objects.last().pk}) exists, "
        "but no entry tells of its creation.",
    ]


def test_honest_work_raises_no_alarm(demo):
    [one] = cell_record().transmitters
    for powers in [(20, 21, 22), (21,), (21, 21)]:
        cell = register_cell(
            cell="new", transmitters=tuple(replace(one, erp_dbw=p) for p in powers)
        )
    edited = cell.transmitters.last()
    edited.erp_dbw = 1
    edited.delete()
    hand_over(cell, leaver := User.objects.create_user("leaver"))
    leaver.delete()
    message = IncomingMessage.objects.filter(state="filed").last()
    filing.file_under(message, cell)
    filing.correct_receipt(message, message.received_on, "Stamp")
    assert faults() == []
    filing.put_back(message)
    filing.set_aside(message, "Stray")
    assert faults() == []


def test_a_field_that_no_entry_mentions_must_have_its_default(office, monkeypatch):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(Case, "unaudited", (*Case.unaudited, "round"))
        case = draft_case()
    assert faults() == []
    sql("UPDATE coordination_case SET round = 2")
    assert faults() == [f"{case} (coordination.case:{case.pk}): round is 2, but the trail says –."]


def test_namesakes_without_ids_may_be_decided_in_any_order(office, monkeypatch):
    def faults():  # against the trail alone, as these outcomes have no acts
        return [str(fault) for fault in verify().faults if fault.sentence != NOT_BY_THE_ACTS]

    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(Audited, "entry", without_id)
        case = received_case(*(cell_record("LTU", operator=name) for name in "ABC"))
        for item, outcome in zip(case.items.reverse(), ["agreed", "objected"], strict=False):
            item.outcome = outcome
            item.save()
    assert faults() == []
    item = Item.objects.last()
    item.outcome = "withdrawn"
    item.save()
    assert faults() == []
    sql("UPDATE coordination_item SET outcome = 'agreed' WHERE outcome = 'objected'")
    assert "outcome is agreed" in faults()[0]


@pytest.mark.parametrize("seed", range(8))
def test_transmitters_that_look_alike_are_edited_before_and_after_an_upgrade(
    office, monkeypatch, seed
):
    rng, [plain] = random.Random(seed), cell_record().transmitters

    def values():
        return {"erp_dbw": rng.choice([20.0, 21.0]), "gain_dbi": rng.choice([None, 17.0])}

    def imported():
        wanted = tuple(replace(plain, **values()) for _ in range(rng.randint(1, 4)))
        return register_cell(transmitters=wanted)

    def work(cell):
        for action in rng.choices(["import", "edit", "add", "delete"], [2, 5, 2, 1], k=10):
            row = rng.choice(list(cell.transmitters.all()))
            if action == "import":
                imported()
            elif action == "add":
                cell.transmitters.create(antenna_height_m=40, **values())
            elif action == "edit":
                vars(row).update(values())
                row.save()
            elif cell.transmitters.count() > 1:
                row.delete()
            assess_edited(cell, [])
            assert list(records.record_faults()) == []

    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(Audited, "entry", without_id)
        work(cell := imported())
    work(cell)
    sql("UPDATE coordination_transmitter SET antenna_height_m = 41")
    assert "antenna_height_m is 41.0" in faults()[0]


def test_a_save_during_verification_is_no_fault(office, monkeypatch):
    station, read = register_cell().station, records._stored

    def read_after_a_save(model, pks):
        if model is Station and fresh(station).latitude != 56.4:
            station.latitude = 56.4
            station.save()
        return read(model, pks)

    monkeypatch.setattr(records, "_stored", read_after_a_save)
    assert faults() == []
    assert Entry.objects.last().changes == {"latitude": [56.39, 56.4]}


@pytest.mark.usefixtures("office")
def test_an_app_adds_its_own_check(monkeypatch):
    monkeypatch.setattr(registry, "checks", registry.Sources())
    registry.checks.register(lambda: [Fault("Not as derived.")])
    assert faults() == ["Not as derived."]

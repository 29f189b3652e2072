from django.db import transaction

from lvlt.audit import trail
from lvlt.audit.models import Entry
from tests.api.calling import faults_in
from tests.audit.tampering import tamper
from tests.fixtures.cells import register_cell


def follow(program, address):
    """The entries up to now, and the address to go on from."""
    page = program.read(address)
    later, address = follow(program, page["next"]) if page["more"] else ([], page["next"])
    return page["items"] + later, address


def test_a_follower_gets_every_entry_once_while_others_write(reader):
    seen, address = [], "changes?limit=2"
    for name in "123":
        register_cell(cell=name)
        page = reader.read(address)
        seen, address = seen + page["items"], page["next"]
    rest, address = follow(reader, address)
    assert [(e["number"], e["hash"]) for e in seen + rest] == list(
        Entry.objects.values_list("number", "hash")
    )
    assert follow(reader, address) == ([], address)


def test_an_entry_written_during_the_call_comes_with_the_next(reader, monkeypatch):
    head, address = trail.head(), reader.read("changes")["latest"]
    register_cell()
    with monkeypatch.context() as patch:
        patch.setattr(trail, "head", lambda: head)
        page = reader.read(address)
    assert page["items"] == []
    assert reader.read(page["next"])["items"][0]["number"] == head.number + 1


def test_following_only_cells_from_now_on(reader):
    register_cell()
    address = reader.read("changes", about="coordination.cell", limit=1)["latest"]
    register_cell(erp_dbw=-35.0)
    register_cell(station="Bauska")
    entries, _address = follow(reader, address)
    assert [e["kind"] for e in entries] == ["changed", "cell.assessed", "created", "cell.assessed"]
    assert entries[0]["changes"] == {"erp_dbw": [25, -35]}
    assert entries[1]["changes"]["standing"] == ["coordinate", "free"]
    assert reader.read(entries[1]["url"])["on_air"] is True
    assert faults_in(reader.get("changes", about="cells")) == [(None, "about")]


def test_a_trail_that_was_turned_back_is_noticed(reader):
    with transaction.atomic():
        register_cell()
        address = reader.read("changes")["next"]
        transaction.set_rollback(True)
    assert faults_in(reader.get(address), 409) == [(None, "since")]
    register_cell(station="Bauska")
    assert faults_in(reader.get(address), 409) == [(None, "hash")]


def test_an_altered_entry_is_told_as_such(reader):
    tamper("UPDATE audit_entry SET data = 'x' WHERE number = 1")
    assert "altered" in reader.read("changes")["items"][0]["sentence"]

from coordination.models import Cell, Operator, Standing, Upload
from coordination.register import transfers, uploads
from lvlt.audit import trail
from lvlt.audit.events import sentence
from lvlt.audit.keys import key_of
from lvlt.audit.models import Entry
from lvlt.mail.models import OutgoingMessage
from lvlt.office.refusals import Refused
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.sweep import sweep
from tests.api.calling import ROW, faults_in
from tests.fixtures.office import client_of

SECOND = ROW | {"cell": "2"}


def test_an_import_is_on_the_trail_in_the_users_name_and_can_be_repeated(writer, officer):
    before = trail.head().number
    response = writer.send("cell-lists", ROW | {"operator": None}, operator="Example Mobile")
    assert response.status_code == 201
    assert response.json()["cell_list"]["counts"] == {"new": 1, "changed": 0, "unchanged": 0}
    upload, cell = Upload.objects.get(), Cell.objects.get()
    assert (str(cell.station.operator), cell.standing) == ("Example Mobile", "coordinate")
    entries = Entry.objects.filter(number__gt=before)
    assert {entry.actor for entry in entries.exclude(kind="upload.finish")} == {"officer"}
    told = [sentence(entry) for entry in entries.filter(about=key_of(upload))]
    assert "officer sent this through the API, with “Tests”." in told

    stored = writer.read(response["Location"])
    assert b"Eleja" in writer.get(stored["document"]["url"]).content
    assert client_of(officer).get(stored["page_url"]).status_code == 200
    again = writer.send("cell-lists", ROW, SECOND | {"operator": "Example Mobile"})
    assert again.json()["cell_list"]["counts"]["new"] == 2
    assert [item["id"] for item in writer.items("cells", cell_list=upload.pk)] == [cell.pk]
    assert writer.send("cell-lists", ROW).json()["cell_list"]["counts"]["unchanged"] == 1
    assert len(writer.items("cell-lists", limit=2)) == 3
    assert verify().faults == []
    assert not OutgoingMessage.objects.exists()


def test_a_dry_run_shows_the_changes_and_stores_nothing(writer):
    writer.send("cell-lists", ROW)
    head, moved = str(trail.head()), {"latitude": 56.391}
    seen = writer.send("cell-lists/dry-run", ROW | moved, SECOND | moved).json()
    assert seen["counts"] == {"new": 1, "changed": 1, "unchanged": 0}
    assert [(item["row"], item["id"], item["changes"]) for item in seen["items"]] == [
        (1, Cell.objects.get().pk, {"latitude": [56.39, 56.391]}),
        (2, None, {}),
    ]
    assert seen["moves"] == [{"station": "Eleja", "distance_m": 111}]
    assert (str(trail.head()), Upload.objects.count()) == (head, 1)


def test_a_dry_run_says_which_standing_would_change(writer):
    writer.send("cell-lists", ROW | {"erp_dbw": -20})
    [change] = writer.send("cell-lists/dry-run", ROW).json()["standings"]
    assert change["cell"] == str(Cell.objects.get())
    assert (change["before"][0], change["after"][0]) == (
        Standing.FREE.label,
        Standing.COORDINATE.label,
    )


def test_former_names_are_told_and_double_no_cell(writer):
    old, new = ROW | {"operator": "Old"}, ROW | {"operator": "New"}
    writer.send("cell-lists", old)
    transfers.merge(Operator.objects.get(), Operator.objects.create(name="New"))
    assert [row for row, _field in faults_in(writer.send("cell-lists/dry-run", old, new))] == [2]
    remarks = writer.send("cell-lists", old).json()["remarks"]
    assert "Cells listed under Old are taken as those of New." in remarks


def test_a_refused_list_leaves_nothing(writer):
    head = str(trail.head())
    theirs = SECOND | {"station": "Joniškis", "latitude": 56.24}
    assert [row for row, _field in faults_in(writer.send("cell-lists", ROW, theirs))] == [2]
    assert faults_in(writer.send("cell-lists", ROW, dry_run=True)) == [(None, "dry_run")]
    assert (str(trail.head()), Upload.objects.count()) == (head, 0)


def test_a_large_list_is_polled_while_the_worker_has_it(writer, monkeypatch):
    monkeypatch.setattr(uploads, "IMPORT_AT_ONCE", 1)
    response = writer.send("cell-lists", ROW, SECOND)
    assert response.status_code == 202
    waiting = writer.read(response["Location"])
    assert [waiting[name] for name in ("state", "done", "total")] == ["importing", 0, 2]
    sweep()
    done = writer.read(response["Location"])
    assert (done["state"], done["done"], done["counts"]["new"]) == ("imported", 2, 2)


def test_only_the_missing_cells_that_a_dry_run_showed_go_out_of_use(writer):
    writer.send("cell-lists", ROW, SECOND)
    seen = writer.send("cell-lists/dry-run", ROW).json()
    assert [cell["cell"] for cell in seen["missing"]] == ["2"]
    writer.send("cell-lists", ROW | {"cell": "3"})
    assert writer.send("cell-lists", ROW, retire=seen["retire"]).status_code == 409
    assert (Cell.objects.in_use().count(), Upload.objects.count()) == (3, 2)
    retire = writer.send("cell-lists/dry-run", ROW).json()["retire"]
    assert writer.send("cell-lists", ROW, retire=retire).status_code == 201
    assert Cell.objects.in_use().get().name == "1"


def test_a_list_that_is_overtaken_does_not_wait_for_an_officer(writer, monkeypatch):
    def overtaken(*arguments, **options):
        raise Refused("The register has changed.")

    monkeypatch.setattr(uploads, "import_upload", overtaken)
    assert writer.send("cell-lists", ROW).status_code == 409
    assert Upload.objects.get().state == "discarded"


def test_the_meaning_of_a_column_is_remembered_for_the_operator(writer):
    row = {"Jauda" if name == "erp_dbw" else name: value for name, value in ROW.items()}
    assert writer.send("cell-lists", row, column="Jauda=erp_dbw").status_code == 201
    seen = writer.send("cell-lists/dry-run", row).json()
    assert {"header": "Jauda", "meaning": "erp_dbw"} in seen["columns"]
    assert seen["counts"]["unchanged"] == 1

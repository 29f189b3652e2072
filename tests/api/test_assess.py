import io
import json

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from coordination.api import bodies
from lvlt.formats.cell_lists import read_cells
from lvlt.formats.cells.export import HEADER, cells_xlsx
from tests.api.calling import ROW, faults_in, program_of
from tests.fixtures.versions import agreed, draft_revision
from tests.shared import DATA


def rows_of_the_command(path):
    call_command("assess", path, format="json", stdout=(out := io.StringIO()), stderr=io.StringIO())
    return json.loads(out.getvalue())


def test_a_file_and_json_give_the_rows_of_the_command_and_store_nothing(reader):
    content = (DATA / "cells.csv").read_bytes()
    cells = read_cells(content).cells
    rows = [
        {name: (vars(cell) | vars(given))[name] for name in HEADER}
        for cell in cells
        for given in cell.transmitters
    ]
    with CaptureQueriesContext(connection) as queries:
        answers = [
            reader.upload("assess", content),
            reader.upload("assess", cells_xlsx(cells)),
            reader.send("assess", *rows),
            reader.send_json("assess", rows),
        ]
    expected = rows_of_the_command(DATA / "cells.csv")
    assert len(expected) == 44
    assert [answer.json()["items"] for answer in answers] == [expected] * 4
    assert "synchronised is taken at its word" in answers[0].json()["remarks"][-1]
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_t12(reader):
    path = DATA / "request.t12.txt"
    assert reader.upload("assess", path.read_bytes()).json()["items"] == rows_of_the_command(path)


@pytest.mark.usefixtures("without_pdfs")
def test_the_terms_are_those_in_force(approver, go_to):
    go_to("2026-01-10")
    agreed(draft_revision("2026-02-01", border_dbuvm=45), approver)
    program = program_of(approver)
    before = program.send("assess", ROW | {"bandwidth_mhz": 5}).json()
    go_to("2026-02-01")
    after = program.send("assess", ROW | {"bandwidth_mhz": 5}).json()
    assert before["items"][0]["border_limit_dbuvm"] != 45
    assert after["items"][0]["border_limit_dbuvm"] == 45
    assert after["basis"]["version"] == before["basis"]["version"] + 1


def test_each_fault_has_its_row_field_and_cause(reader):
    response = reader.send(
        "assess", ROW, ROW | {"cell": "2", "erp_dbw": 99}, ROW | {"cell": "3", "pci": "x"}
    )
    assert faults_in(response) == [(2, "erp_dbw"), (3, "pci")]
    assert "99 dBW" in response.json()["errors"][0]["cause"]
    table = f"{','.join(ROW)}\nA,1,B,56.39,23.69,40,2600,20,25\n"
    assert faults_in(reader.upload("assess", table.encode())) == [(2, "frequency_mhz")]


def test_only_the_first_faults_are_listed(reader):
    body = reader.send("assess", *[ROW | {"erp_dbw": "much"}] * 250).json()
    assert (len(body["errors"]), body["error_count"]) == (200, 250)


def test_a_question_about_a_column_is_settled_by_a_parameter(reader):
    row = {"Jauda" if name == "erp_dbw" else name: value for name, value in ROW.items()}
    [fault] = reader.send("assess", row).json()["errors"]
    assert "erp_dbw" in fault["choices"]
    settled = reader.send("assess", row, column="Jauda=erp_dbw")
    assert settled.json()["items"] == reader.send("assess", ROW).json()["items"]
    assert faults_in(reader.send("assess", row, column="Jauda")) == [(None, "column")]


def test_causes_are_in_the_language_asked_for(reader):
    reader.client.defaults["HTTP_ACCEPT_LANGUAGE"] = "lv"
    assert reader.upload("assess", b" ").json()["detail"] == "Datne ir tukša."


@pytest.mark.parametrize(
    ("body", "content_type", "status", "words"),
    [
        ("station,cell", "text/csv", 415, "multipart/form-data"),
        ('{"rows": []}', "application/json", 422, "cells"),
        ('{"cells": [', "application/json", 422, "line 1, character 12"),
        ('{"cells": [{}], "dry_run": true}', "application/json", 422, "the one key"),
        ("no parts", "multipart/form-data", 400, "boundary"),
        ("no parts", "multipart/form-data; boundary=x", 422, "one file"),
        ("", "application/json", 411, "Content-Length"),
    ],
)
def test_a_body_that_is_no_cell_list(reader, body, content_type, status, words):
    response = reader.client.generic("POST", "/api/v1/assess", body, content_type)
    assert response.status_code == status
    assert words in response.json()["detail"]


def test_an_option_in_the_form_is_not_passed_over(reader):
    form = {"file": io.BytesIO(b"x"), "column": "a=b"}
    assert faults_in(reader.client.post("/api/v1/assess", form)) == [(None, "column")]


def test_the_limit_of_size_is_that_of_a_file(reader, settings, monkeypatch):
    padded = ROW | {"note": " " * settings.DATA_UPLOAD_MAX_MEMORY_SIZE}
    assert reader.send("assess", padded).status_code == 200
    monkeypatch.setattr(bodies, "MAX_BYTES", 1000)
    assert faults_in(reader.send("assess", padded), 413) == [(None, "file")]
    assert faults_in(reader.upload("assess", b"x" * 1001), 413) == [(None, "file")]


def test_lost_terrain_is_told(reader, settings, tmp_path):
    settings.LVLT_TERRAIN_DIR = str(tmp_path / "gone")
    response = reader.send("assess", ROW)
    assert response.status_code == 409
    assert "gone" in response.json()["detail"]

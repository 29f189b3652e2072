import re
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lvlt.arrangement.parties import Party
from lvlt.formats.cell_lists import Withdrawal, read_cells
from lvlt.formats.records import Action
from lvlt.formats.t12.writing import write_t12
from tests.formats.samples import PATTERNS, cell_lists, names, only_cell, read, row


def written(*cells):
    return write_t12(cells, Party.LVA, date(2026, 12, 21))


def bauska(**changes):
    return only_cell(read(row(**changes), patterns=PATTERNS))


@settings(deadline=None)
@given(cell_lists, names.filter(bool), names.filter(bool))
def test_writing_then_reading_keeps_all_but_the_rounding_of_coordinates(cells, reference, target):
    cells[0] = replace(cells[0], action=Action.MODIFY, reference=reference, target_reference=target)
    result = read_cells(written(*cells), patterns=PATTERNS)
    assert result.faults == []
    for sent, back in zip(cells, result.cells, strict=True):
        place = {"latitude": back.latitude, "longitude": back.longitude}
        assert back == replace(sent, **place)
        assert [*place.values()] == pytest.approx([sent.latitude, sent.longitude], abs=0.501 / 3600)
    first = result.cells[0]
    assert (first.action, first.reference, first.target_reference) == ("MODIFY", reference, target)


def test_the_standard_keys():
    cell = bauska(station="Ķekava, Žagarė un vēl ļoti garš vārds", longitude="23.99999", tilt="4")
    lines = written(replace(cell, reference="LVA-C-2026-0001-1")).decode().split("\r\n")
    assert {
        "t_adm=LVA", "t_d_sent=2026-12-21", "t_adm_ref_id=LVA-C-2026-0001-1", "t_lat=+562425",
        "t_long=+0240000", "t_site_name=Kekava, Zagare un vel loti gar", "t_bdwdth_cde=20M0",
        "t_pwr_dbw=30", "t_pwr_eiv=E", "t_elev=-4", "t_remarks=pci: 100", "t_num_notices=1",
    } <= set(lines)  # fmt: skip


def test_references_are_short_and_distinct():
    cell = bauska()
    long = [replace(cell, reference=f"LVA-C-2026-0001-cell-{number}") for number in (1, 2)]
    text = written(cell, replace(cell, cell="2"), *long).decode()
    references = set(re.findall(r"t_adm_ref_id=(.*)\r", text))
    assert (len(references), max(map(len, references))) == (4, 20)


@given(st.text(min_size=1) | st.just("x\r\n</NOTICE>\nt_action=SUPPRESS\x85"))
def test_text_stays_within_its_line(text):
    cell = replace(bauska(), station=text, cell=text, operator=text, reference=text)
    lines = written(cell).decode("ascii").splitlines()
    assert all(re.fullmatch(r"</?[A-Z_]+>|t_\w+=[^=<>]+", line) for line in lines)
    assert (lines.count("</NOTICE>"), sum("t_action=" in line for line in lines)) == (1, 1)


def test_an_edited_key_outranks_the_remarks():
    data = written(bauska(station="Ķekava", bandwidth_mhz="12.345"))
    cell = only_cell(read_cells(data.replace(b"=Kekava", b"=Iecava").replace(b"12M3", b"5M00")))
    assert (cell.station, cell.bandwidth_mhz) == ("Iecava", 5)


def test_a_pattern_unknown_to_the_reader_brings_no_loss():
    sent = bauska(antenna_pattern=PATTERNS[0], beamwidth_deg="", vertical_beamwidth_deg="7")
    cell = only_cell(read_cells(written(sent)))
    given = cell.transmitters[0]
    assert (given.antenna_pattern, given.azimuth_deg, given.vertical_beamwidth_deg) == (
        "",
        None,
        None,
    )
    assert PATTERNS[0] in " ".join(cell.assumptions)


def test_a_withdrawal():
    cell = replace(bauska(station="Ķekava"), action=Action.SUPPRESS)
    result = read_cells(written(replace(cell, target_reference="OLD-1")))
    assert (result.cells, result.withdrawals) == ([], [Withdrawal("OLD-1", "Ķekava", 6)])
    with pytest.raises(ValueError, match="needs the reference"):
        written(cell)

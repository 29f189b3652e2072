from datetime import date

import pytest

from lvlt.arrangement.parties import Party
from lvlt.formats.cell_lists import Withdrawal, read_cells
from lvlt.formats.records import Action, Technology, TransmitterRecord
from lvlt.radio.border import Border
from lvlt.radio.prediction import Predictor
from tests.formats.samples import REQUEST, only_cell, only_fault

NOTICE = REQUEST[REQUEST.index("<NOTICE>") : REQUEST.index("<TAIL>")]


def edited(*pairs, encoding="latin-1", **options):
    text = REQUEST
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return read_cells(text.encode(encoding), **options)


def with_notice(notice):
    return edited(("<TAIL>", notice + "<TAIL>"), ("notices=1", "notices=2"))


def test_each_azimuth_is_a_cell():
    result = edited()
    assert (result.kind, result.faults) == ("t12", [])
    north, south = result.cells
    assert (north.station, north.cell, south.cell) == ("JONISKIS EXAMPLE", "2320-0", "2320-180")
    assert (north.latitude, north.longitude, north.country) == (56.24, 23.615, Party.LTU)
    assert (north.bandwidth_mhz, north.coverage_km, north.in_service) == (20, 5, date(2026, 6, 1))
    assert (north.reference, north.action, north.row) == ("EXAMPLE-0001", Action.ADD, 6)
    assert north.transmitters == (TransmitterRecord(60, 29.85, None, 0, 65, 4, gain_dbi=17),)


def test_the_sample_gives_the_reference_fields():
    predictor = Predictor(Border.bundled())
    found = [predictor.predict(cell.emitter({})) for cell in edited().cells]
    assert [p.border.field_dbuvm for p in found] == pytest.approx([49.18, 25.14], abs=0.1)
    assert [p.line.field_dbuvm for p in found] == pytest.approx([38.99, 14.62], abs=0.1)


def test_what_t12_cannot_say_is_assumed_cautiously():
    cell = edited().cells[0]
    assert (cell.technology, cell.pci, cell.synchronised) == (Technology.LTE, None, False)
    for topic in ("technology", "PCI", "not synchronised", "vertical beamwidth"):
        assert topic in " ".join(cell.assumptions)


@pytest.mark.parametrize(
    ("pairs", "name", "value", "assumption"),
    [
        ([("t_pwr_eiv=I", "t_pwr_eiv=")], "erp_dbw", 32, "stronger"),
        ([("t_pwr_dbw=32.0", "t_pwr_ant=15")], "erp_dbw", 29.85, "plus its gain"),
        ([("t_bmwdth=65\n", "")], "azimuth_deg", None, "omnidirectional"),
        ([("t_azm_max_e=0\n", "")], "azimuth_deg", None, "omnidirectional"),
    ],
)
def test_missing_antenna_values(pairs, name, value, assumption):
    cell = edited(*pairs).cells[0]
    assert getattr(cell.transmitters[0], name) == value
    assert assumption in " ".join(cell.assumptions)


def test_a_missing_bandwidth_raises_no_level():
    assert edited(("t_bdwdth_cde=20M0", "")).cells[0].bandwidth_mhz == 5


def test_antennas_with_one_azimuth_are_one_cell():
    assert len(only_cell(edited(("max_e=180", "max_e=360"))).transmitters) == 2


@pytest.mark.parametrize(
    ("remark", "azimuth", "pci"),
    [("LTE, PCI=12", 0, 12), ("PCI 12, 13", 0, None), ("PCI 0-83", 0, None), ("PCI 12", 9, None)],
)
def test_a_pci_in_free_text_counts_only_if_it_is_certain(remark, azimuth, pci):
    result = edited(("t_addr_code=A", f"t_remarks={remark}"), ("max_e=180", f"max_e={azimuth}"))
    assert result.cells[0].pci == pci
    assert remark in result.remarks[0]


def test_other_programs_habits():
    result = edited(
        ("<HEAD>", "Dear colleagues,\n<b>see below</b>\n<head>"),
        ("=", " = "),
        ("t_stn_cls", "t_site_alt =\nt_unknown"),
        ("</NOTICE>", "<COORD>\nt_adm=LVA\nt_adm=BLR\n</COORD>\n</NOTICE>"),
        ("\n", "\r\n  "),
        encoding="utf-16",
    )
    assert result.cells == edited().cells


@pytest.mark.parametrize(
    ("charset", "name"),
    [("ISO-8859-1", "Café"), ("windows-1257", "Joniškėlis"), ("UTF-8", "Žagarė")],
)
def test_the_character_set_is_obeyed(charset, name):
    result = edited(("ISO-8859-1", charset), ("JONISKIS EXAMPLE", name), encoding=charset)
    assert result.cells[0].station == name


def test_t13_is_skipped_and_said():
    result = with_notice("<NOTICE>\nt_notice_type=T13\n</NOTICE>\n")
    assert (len(result.cells), result.faults) == (2, [])
    assert "T13" in result.remarks[0]


def test_modify_and_suppress():
    cell = edited(("=ADD", "=MODIFY\nt_trg_adm_ref_id=OLD-1")).cells[0]
    assert (cell.action, cell.target_reference) == (Action.MODIFY, "OLD-1")
    notice = "<NOTICE>\nt_notice_type=T12\nt_action=SUPPRESS\nt_trg_adm_ref_id=OLD-2\n</NOTICE>\n"
    assert with_notice(notice).withdrawals == [Withdrawal("OLD-2", "", 62)]


def test_namesakes_stay_apart():
    assert len({cell.station for cell in with_notice(NOTICE.replace("1424", "1524")).cells}) == 2
    assert len({cell.cell for cell in with_notice(NOTICE).cells}) == 4


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("notices=1", "notices=2", 63, "the file holds 1"),
        ("</NOTICE>\n", "", 61, "<NOTICE>, opened in line 6, is still open"),
        ("t_stn_cls=FB", "t_stn_cls FB", 18, "neither key=value"),
        ("</TAIL>\n", "</TAIL>\n" + REQUEST, 65, "second file"),
        ("=ADD", "=DELETE", 10, "ADD, MODIFY, SUPPRESS"),
        ("=ADD", "=MODIFY", 6, "t_trg_adm_ref_id"),
        ("=2320.000000", "=2385", 12, "outside the band"),
        ("t_ctry=LTU", "t_ctry=LVA", 17, "other country"),
        ("t_stn_cls=FB", "t_lat=+561425", 18, "another value"),
        ("=20M0", "=20MHz", 21, "bandwidth code"),
        ("max_e=180", "max_e=400", 48, "possible range"),
        ("t_hgt_agl=60", "", 25, "t_hgt_agl"),
        ("=T12", "=T13", 1, "no T12 notice"),
    ],
    ids=range(13),
)
def test_malformed_files(old, new, line, cause):
    result = edited((old, new))
    assert (result.cells, result.faults[0].row) == ([], line)
    assert str(result.faults[0]).startswith(f"Line {line}")
    assert cause in str(result.faults[0])


def test_a_file_cut_anywhere_is_refused():
    for length in range(len("<HEAD>"), len(REQUEST.rstrip())):
        result = read_cells(REQUEST[:length].encode())
        assert result.cells == []
        assert "cut short" in only_fault(result).cause

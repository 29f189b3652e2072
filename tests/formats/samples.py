"""Small files to vary, and strategies for whole cells."""

import csv
import io
from datetime import date

import openpyxl
from hypothesis import strategies as st

from lvlt.arrangement.parties import Party
from lvlt.formats.cell_lists import read_cells
from lvlt.formats.records import CellRecord, Technology, TransmitterRecord
from lvlt.formats.values.parsing import parse_name
from tests.shared import DATA

CLEAN = (DATA / "cells.csv").read_bytes()
REPORTS = DATA / "reports"
REQUEST = (DATA / "request.t12.txt").read_text()
BAUSKA = {
    "station": "Bauska",
    "cell": "1",
    "operator": "Example",
    "country": "LVA",
    "latitude": "56.40694",
    "longitude": "24.19167",
    "antenna_height_m": "40",
    "frequency_mhz": "2315",
    "bandwidth_mhz": "20",
    "technology": "LTE",
    "pci": "100",
    "synchronised": "no",
    "erp_dbw": "30",
    "azimuth_deg": "120",
    "beamwidth_deg": "65",
}
PATTERNS = ("Panel 65°", "=Omni")


def row(*without, **changes):
    return {name: value for name, value in BAUSKA.items() if name not in without} | changes


def grid(*rows):
    return [list(rows[0]), *(list(each.values()) for each in rows)]


def as_csv(lines, separator=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(lines)
    return text.getvalue().encode(encoding)


def as_xlsx(lines, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append(line)
    edit(book.active)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def read(*rows, **options):
    return read_cells(as_csv(grid(*rows)), **options)


def only_cell(result):
    assert result.faults == []
    (cell,) = result.cells
    return cell


def only_fault(result):
    (fault,) = result.faults
    return fault


def _optional(low, high):
    return st.none() | st.floats(low, high)


_AWKWARD = ["=1+1", "+371", "-x", "@a", "'", "'=x", "007", "1.0", "#N/A", "_x0041_", "Total", "#"]
_AWKWARD += ["Žagarė, Ķekava", 'SIA "A;B"', "</NOTICE>", "<HEAD> t_adm=LTU", "100%25", "n/a", "-"]
names = (st.sampled_from(_AWKWARD) | st.text(max_size=60)).map(parse_name)


@st.composite
def transmitters(draw):
    azimuth = draw(_optional(0, 360))
    pattern = draw(st.sampled_from(("", "", *PATTERNS)))
    needs_beamwidth = azimuth is not None and not pattern
    return TransmitterRecord(
        antenna_height_m=draw(st.floats(1, 300)),
        erp_dbw=draw(st.floats(-40, 55)),
        effective_height_m=draw(_optional(-100, 500)),
        azimuth_deg=azimuth,
        beamwidth_deg=draw(st.floats(1, 360) if needs_beamwidth else _optional(1, 360)),
        downtilt_deg=draw(_optional(-20, 20)),
        vertical_beamwidth_deg=draw(_optional(1, 90)),
        antenna_pattern=pattern,
        polarisation=draw(st.sampled_from(["V", "±45°", "vertical"]) | names),
        gain_dbi=draw(_optional(-5, 30)),
    )


cells = st.builds(
    CellRecord,
    station=names.filter(bool),
    cell=names.filter(bool),
    operator=names,
    country=st.just(Party.LVA),
    latitude=st.floats(56.6, 56.9),
    longitude=st.floats(22, 27),
    frequency_mhz=st.floats(2320, 2370),
    bandwidth_mhz=st.sampled_from([1.4, 5.0, 20.0]) | st.floats(1, 40),
    technology=st.sampled_from(Technology),
    pci=st.none() | st.integers(0, 503),
    synchronised=st.booleans(),
    transmitters=st.lists(transmitters(), min_size=1, max_size=3).map(tuple),
    coverage_km=_optional(0, 50),
    in_service=st.none() | st.dates(date(2000, 1, 1), date(2100, 1, 1)),
)
cell_lists = st.lists(cells, min_size=1, max_size=3, unique_by=lambda cell: cell.station)

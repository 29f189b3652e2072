"""Cells as files: CSV and xlsx that import again unchanged, GeoJSON and KML for maps."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date
from itertools import repeat
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from lvlt.arrangement.parties import Party
from lvlt.formats.records import CellRecord, Technology, TransmitterRecord
from lvlt.formats.tables.spreadsheet import as_text, printable, write_csv, write_xlsx
from lvlt.formats.values.parsing import parse_name

HEADER = (
    "station", "cell", "country", "operator", "latitude", "longitude",
    "antenna_height_m", "effective_height_m", "frequency_mhz", "bandwidth_mhz",
    "technology", "pci", "synchronised", "erp_dbw", "azimuth_deg", "beamwidth_deg",
    "downtilt_deg", "vertical_beamwidth_deg", "antenna_pattern", "polarisation", "gain_dbi",
    "coverage_km", "in_service",
)  # fmt: skip

Extras = Sequence[Mapping[str, object]] | None

_SECTOR = TransmitterRecord(
    antenna_height_m=40,
    erp_dbw=28.5,
    azimuth_deg=120,
    beamwidth_deg=65,
    downtilt_deg=4,
    vertical_beamwidth_deg=7,
    polarisation="M",
    gain_dbi=17,
)
_EXAMPLE = CellRecord(
    station="Example station",
    cell="1",
    operator="Example operator",
    country=Party.LVA,
    latitude=56.40694,
    longitude=24.19167,
    frequency_mhz=2320,
    bandwidth_mhz=20,
    technology=Technology.LTE,
    pci=100,
    synchronised=False,
    transmitters=(_SECTOR,),
    coverage_km=5,
    in_service=date(2027, 1, 1),
)
EXAMPLES = {
    Party.LVA: _EXAMPLE,
    Party.LTU: replace(_EXAMPLE, country=Party.LTU, latitude=56.24, longitude=23.615, pci=10),
}


def cells_csv(cells: Iterable[CellRecord], extras: Extras = None) -> bytes:
    """`extras` holds further columns, one mapping for each cell. A reader ignores them."""
    return write_csv(_header(extras), _rows(cells, extras))


def cells_xlsx(cells: Iterable[CellRecord], extras: Extras = None) -> bytes:
    return write_xlsx(_header(extras), _rows(cells, extras), "cells")


def template_csv(country: Party = Party.LVA) -> bytes:
    return cells_csv([EXAMPLES[country]])


def template_xlsx(country: Party = Party.LVA) -> bytes:
    return cells_xlsx([EXAMPLES[country]])


def cells_geojson(cells: Iterable[CellRecord], extras: Extras = None) -> bytes:
    """A point for each cell. `extras` holds further properties, one mapping for each cell."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [cell.longitude, cell.latitude]},
            "properties": {name: _json_value(value) for name, value in properties.items()}
            | {"transmitters": [asdict(given) for given in cell.transmitters]},
        }
        for cell, properties in _with_properties(cells, extras)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, ensure_ascii=False, default=as_text).encode(errors="replace")


def cells_kml(cells: Iterable[CellRecord], extras: Extras = None) -> bytes:
    """Has no description element, which map viewers would render as HTML."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    for cell, properties in _with_properties(cells, extras):
        placemark = SubElement(document, "Placemark")
        SubElement(placemark, "name").text = printable(f"{cell.station} / {cell.cell}")
        for name in asdict(_SECTOR):
            values = [as_text(getattr(given, name)) for given in cell.transmitters]
            properties.setdefault(name, "; ".join(values) if any(values) else "")
        data = SubElement(placemark, "ExtendedData")
        for name, value in properties.items():
            SubElement(SubElement(data, "Data", name=printable(name)), "value").text = as_text(
                value
            )
        point = SubElement(placemark, "Point")
        SubElement(point, "coordinates").text = f"{cell.longitude},{cell.latitude}"
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True)


def _header(extras: Extras) -> list[str]:
    return [*HEADER, *(extras[0] if extras else ())]


def _rows(cells: Iterable[CellRecord], extras: Extras) -> Iterator[list[object]]:
    for cell, extra in zip(cells, extras or repeat({}), strict=bool(extras)):
        for given in cell.transmitters:
            values = (getattr(given if hasattr(given, name) else cell, name) for name in HEADER)
            row = [parse_name(value) if isinstance(value, str) else value for value in values]
            yield [*row, *extra.values()]


def _with_properties(
    cells: Iterable[CellRecord], extras: Extras
) -> Iterator[tuple[CellRecord, dict[str, object]]]:
    all_cells = list(cells)
    for cell, extra in zip(all_cells, extras or [{}] * len(all_cells), strict=True):
        yield (
            cell,
            {name: getattr(cell, name) for name in HEADER if hasattr(cell, name)} | {**extra},
        )


def _json_value(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value

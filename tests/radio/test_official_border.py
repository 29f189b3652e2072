"""An office's own line in place of the bundled one."""

import hashlib
import json

import numpy as np
import pytest
import shapely

from lvlt.arrangement.parties import Party
from lvlt.radio import geodesy
from lvlt.radio.border import BUNDLED_FILE, Border, BorderError
from lvlt.radio.prediction import Predictor
from tests.radio.cells import cell, reference_cells

BUNDLED = Border.bundled()
CORNERS = shapely.get_coordinates(BUNDLED.geography.line)


def line(corners):
    return {"type": "LineString", "coordinates": corners.tolist()}


def pieces(*parts):
    return {"type": "MultiLineString", "coordinates": [part.tolist() for part in parts]}


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return {"type": "FeatureCollection", "features": features}


def load(document):
    data = document if isinstance(document, bytes) else json.dumps(document).encode()
    return Border.from_geojson(data, "Official")


SAME_LINE = {
    "reversed, with a byte order mark": b"\xef\xbb\xbf" + json.dumps(line(CORNERS[::-1])).encode(),
    "shuffled pieces": feature(pieces(CORNERS[2000:], CORNERS[900::-1], CORNERS[900:2001])),
    "a small gap, and a marker": collection(
        feature(line(CORNERS[:5])),
        feature(line(CORNERS[5:])),
        feature({"type": "Point", "coordinates": [24, 57]}),
    ),
    "with territories and sea": BUNDLED_FILE.read_bytes(),
    "outlines of a map": BUNDLED.outlines(),
}


@pytest.mark.parametrize("form", SAME_LINE)
def test_the_same_line_gives_the_same_results(form):
    border = load(SAME_LINE[form])
    emitter, _ = reference_cells()["S040"]
    ours, bundled = (Predictor(each).predict(emitter) for each in (border, BUNDLED))
    assert border.geography.line == BUNDLED.geography.line
    assert ours.border.field_dbuvm == pytest.approx(bundled.border.field_dbuvm, abs=0.02)
    assert ours.line.field_dbuvm == pytest.approx(bundled.line.field_dbuvm, abs=0.02)


def test_a_moved_line_moves_the_territories_and_the_6_km_line():
    data = json.dumps(line(np.add(CORNERS, (0, 0.01)))).encode()
    border = load(data)
    peak = Predictor(BUNDLED).predict(cell()).border
    between = peak.latitude + 0.001, peak.longitude
    moved = Predictor(border).predict(cell())

    assert (BUNDLED.country_at(*between), border.country_at(*between)) == (Party.LVA, Party.LTU)
    assert moved.border.field_dbuvm > peak.field_dbuvm + 1
    assert border.distance_km(moved.line.latitude, moved.line.longitude) == pytest.approx(
        6, abs=0.01
    )
    assert (border.name, border.digest) == ("Official", hashlib.sha256(data).hexdigest())
    assert "OpenStreetMap" in border.attribution


SQUARE = shapely.geometry.mapping(shapely.box(24, 56.5, 25, 57))
REFUSED = {
    "Export a shapefile or KML as GeoJSON": b"<kml/>",
    "not valid GeoJSON: Expecting": b'{"type": ',
    "not valid GeoJSON: 'type'": {},
    "not a number": b'{"type": "LineString", "coordinates": [[21, 56], [NaN, 56]]}',
    "holds no line": feature(SQUARE),
    "axes are swapped": line(CORNERS[:, ::-1]),
    "projected": line(geodesy.project(CORNERS[:, 1], CORNERS[:, 0])),
    "far from Latvia": line(CORNERS - 15),
    "km away from it": line(CORNERS + 0.5),
    "only part of the border": line(CORNERS[:3000]),
    "outer limit of the territorial sea": line(CORNERS[1:]),
    "a gap or a branch": pieces(CORNERS[:1000], CORNERS[1030:]),
    "“LVA” does not cover": collection(feature(line(CORNERS)), feature(SQUARE, id="LVA")),
    "LTU does not follow the line": collection(
        feature(line(CORNERS)),
        feature(shapely.geometry.mapping(shapely.box(21, 54, 27, 56)), party="LTU"),
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_not_this_border_is_refused_with_the_cause(cause):
    with pytest.raises(BorderError, match=cause):
        load(REFUSED[cause])


@pytest.mark.parametrize("encoding", ["cp1257", "utf-8-sig", "utf-16"])
def test_a_line_saved_on_windows(encoding):
    text = json.dumps(line(CORNERS[::20]) | {"attribution": "Ģeodēzija"}, ensure_ascii=False)
    assert load(text.encode(encoding)).attribution.startswith("Ģeodēzija")

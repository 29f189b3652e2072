"""The bundled border, and distances on the ellipsoid."""

import json

import numpy as np
import pytest
import shapely

from lvlt.arrangement.parties import Party
from lvlt.radio import geodesy
from lvlt.radio.border import Border

BORDER = Border.bundled()


@pytest.mark.parametrize(
    ("place", "party"),
    [
        ((56.95, 24.11), Party.LVA),  # Riga
        ((54.69, 25.28), Party.LTU),  # Vilnius
        ((55.9, 20.9), Party.LTU),  # the sea off Palanga
        ((56.0, 19.8), None),
        ((53.9, 27.56), None),  # Minsk
    ],
)
def test_country(place, party):
    assert BORDER.country_at(*place) is party


def test_distance_is_that_to_the_nearest_point_of_the_line():
    longitudes, latitudes = shapely.get_coordinates(BORDER.geography.line.segmentize(2e-4)).T
    for place in [(56.45, 23.6), (56.95, 24.11), (55.6, 26.9), (56.0, 21.0)]:
        nearest_km = geodesy.distance_and_bearing(*place, latitudes, longitudes)[0].min()
        assert BORDER.distance_km(*place) == pytest.approx(nearest_km, rel=1e-4)


def test_places_are_measured_from_the_western_end():
    corners = shapely.get_coordinates(BORDER.geography.line)
    along_m, offset_m = BORDER.locate(corners[:, 1], corners[:, 0])
    assert np.diff(along_m) == pytest.approx(geodesy.WGS84.line_lengths(*corners.T), rel=1e-4)
    assert along_m[0] == 0
    assert offset_m.max() < 0.001
    assert BORDER.length_km == pytest.approx(602.6, abs=0.05)


def test_outlines_hold_the_whole_border_and_a_line_in_each_country():
    outlines = json.loads(json.dumps(BORDER.outlines()))
    shapes = {
        tuple(feature["properties"].values()): shapely.geometry.shape(feature["geometry"])
        for feature in outlines["features"]
    }
    assert shapes["border",] == BORDER.geography.line
    assert shapes["sea",].contains(shapely.Point(20, 56))
    assert "OpenStreetMap" in outlines["attribution"]
    for party in Party:
        longitudes, latitudes = shapely.get_coordinates(shapes["line", party]).T
        assert BORDER.locate(latitudes, longitudes)[1] == pytest.approx(6000, abs=10)
        assert shapes["territory", party].buffer(0.003).contains(shapes["line", party])


@pytest.mark.parametrize("site", [(53.9, 23.5), (56.3, 21.0), (58.0, 25.3)])
def test_a_viewpoint_agrees_with_geodesics(site):
    km, bearing_deg = np.geomspace(0.01, 500, 200), np.linspace(-179, 179, 200) * 37 % 358 - 179
    places = np.transpose(
        [geodesy.destination(*site, *p) for p in zip(bearing_deg, km, strict=True)]
    )
    viewpoint = geodesy.Viewpoint(*site)

    seen_km, seen_deg = viewpoint.polar(geodesy.geocentric_km(*places))
    assert seen_km == pytest.approx(km, abs=0.001)
    assert seen_deg == pytest.approx(bearing_deg, abs=0.001)
    assert np.array(viewpoint.places(km, bearing_deg)) == pytest.approx(places, abs=5e-5)

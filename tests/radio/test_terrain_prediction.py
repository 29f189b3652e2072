"""Predictions over synthetic ground. The site is at 56.45 N, 23.6 E."""

import math

import numpy as np
import pytest
import shapely

from lvlt.arrangement.levels import Limits
from lvlt.arrangement.terms import TERMS_2014
from lvlt.radio.advice import advise
from lvlt.radio.border import Border
from lvlt.radio.curves import Curves
from lvlt.radio.geodesy import destination
from lvlt.radio.p1546 import Paths, Relief, field_dbuvm
from lvlt.radio.prediction import Predictor
from lvlt.radio.terrain import Terrain
from tests.radio.cells import cell
from tests.radio.tiles import hills_m, write_tile

BORDER = Border.bundled()
NO_TERRAIN = Predictor(BORDER)
KM_PER_DEGREE = 111.35
VOID = -32768


@pytest.fixture
def over(tmp_path):
    def predictor(ground):
        write_tile(tmp_path, 56, 23, ground)
        return Predictor(BORDER, Terrain(tmp_path))

    return predictor


def south_km(latitudes):
    return (56.45 - latitudes) * KM_PER_DEGREE


def field_at(predictor, km, bearing_deg=180, **transmitter):
    place = destination(56.45, 23.6, bearing_deg, km)
    return predictor.field_at(cell(**transmitter), *place).item()


def by_formula(km, height_m, transmitter_deg, receiver_deg, drop_m):
    relief = Relief(height_m, transmitter_deg, receiver_deg, drop_m)
    paths = Paths(2350, 10, np.array([float(km)]), 40, height_m, 3, relief=relief)
    return field_dbuvm(Curves.for_band(), paths).item()


def elevation_deg(rise_m, km):
    return math.degrees(math.atan(rise_m / 1000 / km))


def test_a_plain_at_any_altitude_is_like_no_terrain(over):
    predictor = over(lambda lat, lon: 150)
    flat, none = predictor.predict(cell()), NO_TERRAIN.predict(cell())
    assert (flat.terrain_used, flat.terrain_gaps) == (True, ())
    assert (none.terrain_used, none.terrain_gaps) == (False, ())
    assert flat.border.field_dbuvm == pytest.approx(none.border.field_dbuvm, abs=0.1)
    assert flat.line.field_dbuvm == pytest.approx(none.line.field_dbuvm, abs=0.1)


def test_effective_height_depends_on_direction(over):
    """The ground falls 4 m a kilometre southwards, so its mean from 3 to 15 km is 36 m lower."""
    predictor = over(lambda lat, lon: 300 - 4 * south_km(lat))
    downhill = by_formula(20, 76, elevation_deg(-100, 15), elevation_deg(61, 16), 80)
    level = by_formula(20, 40, elevation_deg(-40, 15), 0, 0)
    short = by_formula(10, 64, elevation_deg(-80, 10), elevation_deg(37, 10), 40)
    assert field_at(predictor, 20, effective_height_m=500) == pytest.approx(downhill, abs=0.05)
    assert field_at(predictor, 20, bearing_deg=90) == pytest.approx(level, abs=0.05)
    assert field_at(predictor, 10) == pytest.approx(short, abs=0.05)


def test_a_ridge_before_the_receiver_shields_it_down_to_the_troposcatter_field(over):
    predictor = over(lambda lat, lon: 100 + 43 * (np.abs(south_km(lat) - 28.5) < 0.5))
    edge_km = south_km(math.ceil((56.45 - 29 / KM_PER_DEGREE) * 1200) / 1200)
    behind = by_formula(31, 40, elevation_deg(-40, 15), elevation_deg(40, 31 - edge_km), 0)
    assert field_at(predictor, 31) == pytest.approx(behind, abs=0.15)
    assert behind < field_at(NO_TERRAIN, 31) - 5
    assert field_at(predictor, 27) == pytest.approx(field_at(NO_TERRAIN, 27), abs=0.1)


def test_troposcatter_reaches_out_of_a_hollow(over):
    predictor = over(lambda lat, lon: 100 + 200 * (south_km(lat) > 10))
    scatter_deg = math.degrees(40 / 8493.3) + elevation_deg(160, 10.05) + elevation_deg(-3, 16)
    scatter = 24.4 - 20 * math.log10(40) - 10 * scatter_deg - 16.84 + 48.75 + 7.86
    assert field_at(predictor, 40) == pytest.approx(scatter - 12.6, abs=0.1)


def test_the_beam_is_aimed_by_the_two_altitudes(over):
    predictor = over(lambda lat, lon: 100 + 200 * (south_km(lat) < 0.3))
    beam = {"downtilt_deg": elevation_deg(237, 2) + 3.5, "vertical_beamwidth_deg": 7}
    assert field_at(predictor, 2) - field_at(predictor, 2, **beam) == pytest.approx(3, abs=0.01)


@pytest.mark.parametrize("latitude", [56.45, 56.365])
def test_peaks_on_hills_are_those_of_every_point_in_turn(over, latitude):
    predictor = over(hills_m)
    emitter = cell(latitude, azimuth_deg=150, beamwidth_deg=65)
    prediction = predictor.predict(emitter)
    lines = BORDER.geography.line, BORDER.line_inside(emitter.party.other, 6)
    for peak, line in zip((prediction.border, prediction.line), lines, strict=True):
        near = line.intersection(shapely.box(23.3, 56, 23.9, 57)).segmentize(0.0002)
        longitudes, latitudes = shapely.get_coordinates(near).T
        dense = predictor.field_at(emitter, latitudes, longitudes).max()
        assert peak.field_dbuvm == pytest.approx(dense, abs=0.1)


def test_the_profile_runs_from_the_site_to_the_peak(over):
    predictor = over(lambda lat, lon: 300 - 4 * south_km(lat))
    peak = predictor.predict(cell()).border
    profile = predictor.ground_profile(cell(), peak)
    assert profile.distance_km[[0, -1]].tolist() == [0, peak.distance_km]
    ends_m = [300, 300 - 4 * south_km(peak.latitude)]
    assert profile.altitude_m[[0, -1]] == pytest.approx(ends_m, abs=0.5)
    assert NO_TERRAIN.ground_profile(cell(), peak) is None


def test_a_site_without_ground_is_predicted_without_terrain(tmp_path):
    predictor = Predictor(BORDER, Terrain(tmp_path))
    prediction = predictor.predict(cell())
    assert (prediction.terrain_used, prediction.terrain_gaps) == (False, ("N56E023",))
    assert prediction.border == NO_TERRAIN.predict(cell()).border
    assert predictor.ground_profile(cell(), prediction.border) is None


def test_a_void_is_reported_and_not_read_as_sea_level(over):
    """At sea level it would add some 150 m to the antenna, and over 10 dB to the field."""
    prediction = over(lambda lat, lon: np.where(south_km(lat) > 3, VOID, 200)).predict(cell())
    assert prediction.terrain_gaps == ("N56E023 (voids)",)
    expected = NO_TERRAIN.predict(cell()).border.field_dbuvm
    assert prediction.border.field_dbuvm == pytest.approx(expected, abs=0.1)


def test_across_a_gap_known_ground_raises_the_field_but_does_not_lower_it(over):
    def site_at(altitude_m):
        return lambda lat, lon: np.select(
            [south_km(lat) < 1, south_km(lat) < 8], [altitude_m, 200], VOID
        )

    without = field_at(NO_TERRAIN, 20)
    assert field_at(over(site_at(300)), 20) > without + 8
    assert field_at(over(site_at(100)), 20) == pytest.approx(without)


def test_a_missing_tile_on_the_way_to_the_border_is_named(over):
    prediction = over(lambda lat, lon: 50).predict(cell(longitude=23.95))
    assert (prediction.terrain_used, prediction.terrain_gaps) == (True, ("N56E024",))


def test_advice_is_verified_on_the_terrain(over):
    predictor, limits = over(hills_m), Limits.for_block(TERMS_2014, 20)
    sector = {"azimuth_deg": 170, "beamwidth_deg": 65, "vertical_beamwidth_deg": 7}
    advice = advise(predictor, cell(erp_dbw=35, **sector), limits, False)
    for remedy in (advice.power, advice.downtilt, advice.azimuth):
        assert remedy.change != 0
        assert remedy.prediction.terrain_used
        assert 0 <= limits.border_dbuvm - remedy.prediction.border.field_dbuvm < 0.6

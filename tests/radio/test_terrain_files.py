"""Reading heights from SRTM tiles and GeoTIFF files."""

import sys

import numpy as np
import pytest
from pyproj import Transformer

from lvlt.radio.copernicus import tile_name
from lvlt.radio.terrain import Terrain, TerrainError
from tests.fixtures.copernicus import file_name, geotiff, tile
from tests.radio.tiles import heights_m, write_tile

RNG = np.random.default_rng(0)
LATITUDES = np.append(RNG.uniform(56, 57, 300), [56, 56.25, 56.99999])
LONGITUDES = np.append(RNG.uniform(23, 24, 300), [23, 23.5, 23.99999])


def ramp_m(latitudes, longitudes):
    return 1200 * (latitudes - 56) + 600 * (longitudes - 23)


def write_geotiff(file, heights, crs, transform, nodata=None):
    rasterio = pytest.importorskip("rasterio")
    height, width = heights.shape
    with rasterio.open(
        file, "w", "GTiff", width, height, 1, crs, rasterio.Affine(*transform), "float32", nodata
    ) as image:
        image.write(heights, 1)


@pytest.mark.parametrize("samples", [1200, 3600])
def test_a_tile_is_read_the_right_way_up(tmp_path, samples):
    write_tile(tmp_path, 56, 23, ramp_m, samples)
    found_m = Terrain(tmp_path).heights_m(LATITUDES, LONGITUDES)
    assert found_m == pytest.approx(ramp_m(LATITUDES, LONGITUDES), abs=0.51)


def test_heights_between_samples_are_interpolated(tmp_path):
    write_tile(tmp_path, 56, 23, lambda lat, lon: 80 * ((lat == 56.5) & (lon == 23.5)))
    found_m = Terrain(tmp_path).heights_m([56.5, 56.5 + 0.5 / 1200], [23.5, 23.5 - 0.5 / 1200])
    assert found_m == pytest.approx([80, 20])


def test_voids_and_missing_tiles_are_named_and_have_no_height(tmp_path):
    (tmp_path / "srtm").mkdir()
    file = write_tile(tmp_path, 56, 23, lambda lat, lon: np.where(lat > 56.5, -32768, 70))
    file.rename(tmp_path / "srtm" / "n56e023.SRTMGL3.HGT")
    gaps = set()
    found_m = Terrain(tmp_path).heights_m([56.2, 56.7, 55.5], [23.5, 23.5, 23.5], gaps)
    np.testing.assert_array_equal(found_m, [70, np.nan, np.nan])
    assert gaps == {"N56E023 (voids)", "N55E023"}


def test_a_geotiff_in_degrees_reads_like_a_tile_and_yields_to_a_finer_one(tmp_path):
    step = 1 / 1200
    heights = heights_m(56, 23, ramp_m, 1200)
    heights[590:610, 10:30] = -99
    corner = (step, 0, 23 - step / 2, 0, -step, 57 + step / 2)
    write_geotiff(tmp_path / "dem.tif", heights, "EPSG:4326", corner, nodata=-99)
    terrain, gaps = Terrain(tmp_path), set()
    assert terrain.heights_m(LATITUDES, LONGITUDES) == pytest.approx(
        ramp_m(LATITUDES, LONGITUDES), abs=0.51
    )
    assert np.isnan(terrain.heights_m([56.5, 56.5], [23 + 20 * step, 24.5], gaps)).all()
    assert gaps == {"N56E023 (voids)", "N56E024"}

    write_tile(tmp_path, 56, 23, lambda lat, lon: np.where(lat > 56.6, -32768, 70), samples=3600)
    assert Terrain(tmp_path).heights_m([56.55, 56.7], [23, 23]) == pytest.approx([70, 840])


@pytest.mark.parametrize("shift", [0, 0.5], ids=["pixel edges on degrees", "centres on degrees"])
def test_geotiffs_that_do_not_overlap_leave_no_seam(tmp_path, shift):
    step = 1 / 1200
    for south, west in [(55, 23), (55, 24), (56, 23), (56, 24)]:
        corner = (step, 0, west - shift * step, 0, -step, south + 1 + shift * step)
        heights = np.full((1200, 1200), 70)
        write_geotiff(tmp_path / f"{south}-{west}.tif", heights, "EPSG:4326", corner)
    across = np.linspace(-2, 2, 9) * step
    assert Terrain(tmp_path).heights_m(*np.meshgrid(56 + across, 24 + across)) == pytest.approx(70)


def test_a_geotiff_on_the_national_grid_is_placed_correctly(tmp_path):
    east, north = np.meshgrid(460_025 + 50 * np.arange(600), 269_975 - 50 * np.arange(600))
    places = Transformer.from_crs(3059, 4326, always_xy=True).transform(east, north)
    corner = (50, 0, 460_000, 0, -50, 270_000)
    write_geotiff(tmp_path / "lks92.tiff", ramp_m(*places[::-1]), "EPSG:3059", corner)
    found_m = Terrain(tmp_path).heights_m([56.45, 56.7], [23.6, 23.6])
    assert found_m[0] == pytest.approx(ramp_m(56.45, 23.6), abs=0.5)
    assert np.isnan(found_m[1])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("N56E023.hgt", "has 4 bytes"),
        ("riga.hgt", "named after its corner"),
        ("dem.tif", "dem.tif"),
    ],
)
def test_a_broken_file_is_refused(tmp_path, name, cause):
    (tmp_path / name).write_bytes(b"junk")
    with pytest.raises(TerrainError, match=cause):
        Terrain(tmp_path)


def test_a_missing_directory_is_refused(tmp_path):
    with pytest.raises(TerrainError, match="does not exist"):
        Terrain(tmp_path / "absent")


def test_a_geotiff_without_rasterio_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    (tmp_path / "dem.tif").touch()
    with pytest.raises(TerrainError, match="pip install rasterio"):
        Terrain(tmp_path)


@pytest.mark.parametrize("nodata", [None, 0])
def test_what_comes_beside_the_heights_is_passed_over_and_named(tmp_path, nodata):
    folder = tmp_path / tile_name(56, 23)
    (folder / "AUXFILES").mkdir(parents=True)
    (folder / file_name(56, 23)).write_bytes(tile(56, 23))
    digest = Terrain(tmp_path).digest
    for name, kind in [
        ("AUXFILES/a_EDM", "u1"),
        ("AUXFILES/b", "f4"),
        ("A_HEM", "f4"),
        ("B", "u1"),
    ]:
        (folder / f"{name}.tif").write_bytes(geotiff(np.ones((1200, 800), kind), 56, 23, nodata))
    terrain = Terrain(tmp_path)
    assert terrain.heights_m([56.6, 56.8], [23.69, 23.2]) == pytest.approx([160, 40], abs=1)
    assert terrain.passed_over == ["a_EDM.tif", "b.tif", "A_HEM.tif", "B.tif"]
    assert (terrain.source, terrain.digest) == ("Copernicus GLO-90", digest)


@pytest.mark.parametrize("kind", ["u2", "u4"])
def test_unsigned_heights_need_no_nodata_value(tmp_path, kind):
    heights = np.full((1200, 800), 70, kind)
    heights[:600] = np.iinfo(kind).max
    (tmp_path / "dem.tif").write_bytes(geotiff(heights, 56, 23))
    found_m = Terrain(tmp_path).heights_m([56.2, 56.8], [23.5, 23.5])
    np.testing.assert_array_equal(found_m, [70, np.nan])

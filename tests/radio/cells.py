"""Cells for the tests: the 44 reference cases, and random ones in awkward places."""

import csv
from functools import cache
from itertools import groupby

import numpy as np
import shapely

from lvlt.arrangement.parties import Party
from lvlt.radio.border import Border
from lvlt.radio.emitter import Emitter, Transmitter
from lvlt.radio.geodesy import WGS84, destination
from tests.shared import DATA

TRANSMITTER_COLUMNS = [name for name in Transmitter.__dataclass_fields__ if name != "pattern"]
PLACES = ("on the line", "near", "ends", "coast", "landfall", "anywhere")


def rows(name):
    with (DATA / name).open(encoding="utf-8") as lines:
        return list(csv.DictReader(lines))


@cache
def reference_cells(name="cells.csv"):
    """By station: the emitter, and the first of its rows in the cell list."""
    cells = {}
    for station, group in groupby(rows(name), lambda row: row["station"]):
        group = list(group)
        transmitters = tuple(
            Transmitter(**{name: float(row[name]) for name in TRANSMITTER_COLUMNS if row[name]})
            for row in group
        )
        row = group[0]
        figures = (float(row[name]) for name in ("latitude", "longitude", "frequency_mhz"))
        cells[station] = Emitter(Party(row["country"]), *figures, transmitters), row
    return cells


def cell(latitude=56.45, longitude=23.6, party=Party.LVA, **transmitter):
    """By default an omnidirectional 1 kW at 40 m, 10 km north of the border."""
    transmitter = {"antenna_height_m": 40.0, "erp_dbw": 30.0} | transmitter
    return Emitter(party, latitude, longitude, 2350.0, (Transmitter(**transmitter),))


def random_site(rng, place):
    border = Border.bundled()
    line, sea = border.geography.line, border.geography.sea
    while True:
        start, reach_km = line.interpolate(rng.random(), normalized=True), 0.0
        if place == "on the line":
            reach_km = 10 ** rng.uniform(-3, -1)
        elif place == "near":
            reach_km = 10 ** rng.uniform(-1, 1.5)
        elif place == "ends":
            start, reach_km = shapely.Point(line.coords[-int(rng.integers(2))]), rng.uniform(0, 15)
        elif place == "coast":
            start = shapely.Point(rng.choice(shapely.get_coordinates(sea)))
            reach_km = 10 ** rng.uniform(-2, 1)
        elif place == "landfall":
            start = shapely.Point(21.06, 56.07 + rng.normal(0, 0.1))
            reach_km = 10 ** rng.uniform(-1.5, 1)
        else:
            reach_km = rng.uniform(0, 300)
        latitude, longitude = destination(start.y, start.x, rng.uniform(0, 360), reach_km)
        if party := border.country_at(latitude, longitude):
            # Within 100 m of the line, the cell list decides the country.
            swapped = place == "on the line" and rng.random() < 0.5
            return party.other if swapped else party, latitude, longitude


def random_transmitter(rng, towards_deg):
    def maybe(chance, value):
        return float(value) if rng.random() < chance else None

    height_m = float(10 ** rng.uniform(0.2, 2.4))
    return Transmitter(
        antenna_height_m=height_m,
        erp_dbw=float(rng.uniform(10, 35)),
        effective_height_m=maybe(0.5, height_m + rng.uniform(-60, 120)),
        azimuth_deg=maybe(0.85, (towards_deg + rng.normal(0, 70)) % 360),
        beamwidth_deg=float(rng.choice([3, 10, 33, 65, 90, 120])),
        downtilt_deg=float(rng.uniform(-3, 20)),
        vertical_beamwidth_deg=maybe(0.75, rng.choice([2, 4, 7, 10, 25])),
    )


def random_cell(seed, place):
    rng = np.random.default_rng(seed)
    party, latitude, longitude = random_site(rng, place)
    link = shapely.shortest_line(
        shapely.Point(longitude, latitude), Border.bundled().geography.line
    )
    towards_deg = WGS84.inv(longitude, latitude, *link.coords[1])[0]
    transmitters = [random_transmitter(rng, towards_deg) for _ in range(rng.choice([1, 1, 2, 3]))]
    return Emitter(party, latitude, longitude, float(rng.uniform(2301, 2389)), tuple(transmitters))

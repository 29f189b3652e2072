"""The plain way to a peak: geodesics to every point, 20 m apart, and sea shares by Shapely.

It shares only the propagation formulas with the product, and those have their own validation.
"""

from functools import cache

import numpy as np
import shapely
from pyproj import Geod, Proj

from lvlt.radio.border import Border
from lvlt.radio.curves import Curves
from lvlt.radio.p1546 import Paths, field_dbuvm

GEOD = Geod(ellps="WGS84")
MAP = Proj("+proj=sterea +lat_0=56.1 +lon_0=23.7 +ellps=WGS84")


def on_map(geometry, inverse=False):
    return shapely.transform(geometry, lambda xy: np.column_stack(MAP(*xy.T, inverse=inverse)))


@cache
def lines():
    """The border, and the 6 km line inside each territory."""
    geography = Border.bundled().geography
    border = on_map(geography.line.segmentize(0.01))
    edge = on_map(border.buffer(6000, quad_segs=64).boundary.segmentize(500), inverse=True)
    inside = {party: on_map(edge & area) for party, area in geography.territories.items()}
    return border, inside


def antenna_loss_db(transmitter, bearing_deg, distance_km):
    loss_db = np.zeros_like(distance_km)
    if transmitter.azimuth_deg is not None:
        off_deg = (bearing_deg - transmitter.azimuth_deg + 180) % 360 - 180
        loss_db += np.minimum(12 * (off_deg / transmitter.beamwidth_deg) ** 2, 25)
    if transmitter.vertical_beamwidth_deg:
        down_deg = np.degrees(np.arctan2(transmitter.antenna_height_m - 3, 1000 * distance_km))
        off_deg = down_deg - transmitter.downtilt_deg
        loss_db += np.minimum(12 * (off_deg / transmitter.vertical_beamwidth_deg) ** 2, 20)
    return np.minimum(loss_db, 25)


class DenseSearch:
    def __init__(self, emitter):
        self.emitter = emitter
        sea = Border.bundled().geography.sea.segmentize(0.01)
        self.sea = shapely.transform(sea, lambda xy: self.from_site(*xy.T)[2])
        shapely.prepare(self.sea)
        rings = [np.array(ring.coords) for ring in shapely.get_rings(self.sea)]
        edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
        self.shore = shapely.STRtree(shapely.linestrings(edges))

    def from_site(self, longitudes, latitudes):
        """Distances, bearings, and places on the site's own equidistant map."""
        site = (np.full(len(latitudes), x) for x in (self.emitter.longitude, self.emitter.latitude))
        bearing_deg, _, metres = GEOD.inv(*site, longitudes, latitudes)
        turn, km = np.radians(bearing_deg), metres / 1000
        return km, bearing_deg, np.column_stack([km * np.sin(turn), km * np.cos(turn)])

    def field(self, km, bearing_deg, share=None, at_sea=None):
        power = 0
        for each in self.emitter.transmitters:
            height_m, effective_m = each.antenna_height_m, each.effective_height_m
            effective_m = height_m if effective_m is None else effective_m
            paths = Paths(
                self.emitter.frequency_mhz, 10, km, height_m, effective_m, 3, share, at_sea
            )
            level = field_dbuvm(Curves.for_band(), paths) + each.erp_dbw - 30
            power += 10 ** ((level - antenna_loss_db(each, bearing_deg, km)) / 10)
        return 10 * np.log10(power)

    def field_at(self, latitudes, longitudes):
        return self.with_sea(*self.from_site(np.asarray(longitudes), np.asarray(latitudes)))

    def with_sea(self, km, bearing_deg, places):
        rays = shapely.linestrings(np.stack([0 * places, places], axis=1))
        ray, edge = self.shore.query(rays, "intersects")
        crossings = shapely.intersection(rays[ray], self.shore.geometries[edge])
        crossings_km = np.hypot(*shapely.get_coordinates(crossings).T)
        first_wet = 0 if shapely.contains_xy(self.sea, 0, 0) else 1
        legs_km = (np.diff([0, *sorted(crossings_km[ray == i]), end]) for i, end in enumerate(km))
        share = np.minimum([legs[first_wet::2].sum() for legs in legs_km] / km, 1)
        return self.field(km, bearing_deg, share, shapely.contains_xy(self.sea, *places.T))

    def highest_of(self, points):
        km, bearing_deg, places = self.from_site(*MAP(*points.T, inverse=True))
        rays = shapely.linestrings(np.stack([0 * places, places], axis=1))
        wet = shapely.intersects(self.sea, rays)
        field = np.where(wet, -np.inf, self.field(km, bearing_deg))
        # Intersections are slow, so leave out paths that would lose even if they were all sea.
        at_sea = shapely.contains_xy(self.sea, *places.T)
        hopes = (self.field(km, bearing_deg, np.full_like(km, s), at_sea) for s in (0.999, 1))
        hope = np.where(wet, np.maximum(*hopes) + 1, -np.inf)
        for batch in np.array_split(np.argsort(-hope), len(hope) // 200 + 1):
            batch = batch[hope[batch] > field.max()]
            if batch.size:
                field[batch] = self.with_sea(km[batch], bearing_deg[batch], places[batch])
        return field.max(), shapely.Point(points[field.argmax()])

    def highest_on(self, line):
        """At 20 m; then closer around the best point and around the site, where 20 m is coarse."""
        best, place = self.highest_of(shapely.get_coordinates(line.segmentize(20)))
        site = on_map(shapely.Point(self.emitter.longitude, self.emitter.latitude))
        for centre, radius_m, step_m in ((place, 40, 0.2), (site, 2000, 2), (site, 100, 0.02)):
            if near := line & centre.buffer(radius_m):
                best = max(
                    best, self.highest_of(shapely.get_coordinates(near.segmentize(step_m)))[0]
                )
        return best

    def peaks(self):
        border, inside = lines()
        return self.highest_on(border), self.highest_on(inside[self.emitter.party.other])

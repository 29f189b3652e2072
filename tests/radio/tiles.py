"""Synthetic terrain."""

import numpy as np


def heights_m(south, west, ground, samples):
    """`ground(latitudes, longitudes)` over one tile, from its north-west corner."""
    steps = np.arange(samples + 1) / samples
    heights = ground((south + 1 - steps)[:, None], (west + steps)[None, :])
    return np.rint(np.broadcast_to(heights, (samples + 1, samples + 1)))


def write_tile(directory, south, west, ground, samples=1200):
    file = directory / f"N{south:02}E{west:03}.hgt"
    heights_m(south, west, ground, samples).astype(">i2").tofile(file)
    return file


def hills_m(latitudes, longitudes):
    """Rolling ground from 20 to 180 m, with features from 20 km down to 200 m across."""
    north_km, east_km = (111 * latitudes).astype("f4"), (62 * longitudes).astype("f4")
    waves = ((45, 3.1), (22, 0.7), (10, 0.16), (3, 0.03))
    return 100 + sum(m * np.sin(north_km / km) * np.cos(east_km / (1.3 * km)) for m, km in waves)

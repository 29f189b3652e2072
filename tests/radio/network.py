"""An invented network of any size, with the mix of the reference cells, coastal ones included."""

from dataclasses import replace

import numpy as np

from lvlt.arrangement.parties import Party
from lvlt.formats.cell_lists import read_cells
from lvlt.radio.border import Border
from lvlt.radio.geodesy import destination
from tests.shared import DATA


def network(count, first=0, countries=(Party.LVA,)):
    """The reference cells over and over, each moved up to 500 m, with a mast of its own."""
    rng, border = np.random.default_rng(count), Border.bundled()
    reference = read_cells((DATA / "cells.csv").read_bytes(), border=border).cells
    models = [cell for cell in reference if cell.country in countries]
    cells = []
    while len(cells) < count:
        number = first + len(cells)
        model, extra_m = models[number % len(models)], round(rng.random(), 3)
        place = destination(model.latitude, model.longitude, rng.uniform(0, 360), rng.random() / 2)
        latitude, longitude = (round(float(degrees), 6) for degrees in place)
        if border.country_at(latitude, longitude) is model.country:
            transmitters = tuple(
                replace(each, antenna_height_m=each.antenna_height_m + extra_m)
                for each in model.transmitters
            )
            cells.append(
                replace(
                    model,
                    station=f"{model.station} {number}",
                    operator=f"Example {model.country} {number % 4}",
                    latitude=latitude,
                    longitude=longitude,
                    transmitters=transmitters,
                )
            )
    return cells

"""P.1546 against the validation cases of ITU-R Study Group 3."""

import csv
import math

import numpy as np
import pytest

from lvlt.radio.curves import Curves
from lvlt.radio.p1546 import Paths, Relief, field_dbuvm
from tests.shared import reference_file


def predicted_dbuvm(curves, row):
    n = {name: float(text or "nan") for name, text in row.items() if name not in ("case", "area")}
    distance_km = n["land_km"] + n["sea_km"]
    assert n["terrain_known"] == 1
    assert n["tca_deg"] == n["eff2_deg"]
    paths = Paths(
        frequency_mhz=n["frequency_mhz"],
        time_percent=n["time_percent"],
        distance_km=np.array([distance_km]),
        antenna_height_m=n["ha_m"],
        effective_height_m=n["heff_m"],
        receiver_height_m=n["h2_m"],
        sea_share=np.array([n["sea_km"] / distance_km]),
        receiver_at_sea=np.array([row["area"] == "Sea"]),
        relief=Relief(n["hb_m"], n["eff1_deg"], n["tca_deg"], n["htter_m"] - n["hrter_m"]),
        transmitter_clutter_m=n["r1_m"],
        receiver_clutter_m=None if row["area"] in ("Rural", "Sea") else n["r2_m"],
    )
    return field_dbuvm(curves, paths).item() + 10 * math.log10(n["erp_kw"])


def test_all_52_cases_are_met_within_a_thousandth_of_a_decibel():
    curves = Curves(reference_file("p1546/itu_all_curves.csv"))
    with reference_file("p1546/itu_validation.csv").open() as lines:
        rows = list(csv.DictReader(lines))

    assert len(rows) == 52
    assert {row["case"]: predicted_dbuvm(curves, row) for row in rows} == pytest.approx(
        {row["case"]: float(row["field_dbuvm"]) for row in rows}, abs=0.001
    )

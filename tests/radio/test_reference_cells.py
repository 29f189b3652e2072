"""44 cells on the real border, against the ITU-R reference implementation."""

import pytest

from lvlt.arrangement.levels import Limits, verdict
from lvlt.arrangement.terms import TERMS_2014
from lvlt.radio.border import Border
from lvlt.radio.prediction import Predictor
from tests.radio.cells import reference_cells, rows


@pytest.mark.parametrize("expected", rows("expected.csv"), ids=lambda row: row["station"])
def test_fields_and_verdict(expected):
    emitter, row = reference_cells()[expected["station"]]
    prediction = Predictor(Border.bundled()).predict(emitter)
    border, line = prediction.border.field_dbuvm, prediction.line.field_dbuvm

    assert border == pytest.approx(float(expected["border_dbuvm"]), abs=0.1)
    assert line == pytest.approx(float(expected["line_6km_dbuvm"]), abs=0.1)
    limits = Limits.for_block(TERMS_2014, float(row["bandwidth_mhz"]))
    assert verdict(limits, border, line, row["synchronised"] == "yes") == expected["verdict"]
    assert prediction.border.sea_share == pytest.approx(
        float(expected["worst_path_sea_share"]), abs=0.02
    )

"""Predicts and judges a list of cells for the command `assess` and the API. It stores nothing."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from coordination.register.assessing import Progress
from lvlt.arrangement.close_calls import Margins, close_call
from lvlt.arrangement.judgement import judge
from lvlt.arrangement.terms import Terms
from lvlt.formats.records import CellRecord
from lvlt.radio.emitter import Pattern
from lvlt.radio.prediction import Prediction, Predictor


def quick_check(
    cells: Sequence[CellRecord],
    predictor: Predictor,
    patterns: Mapping[str, Pattern],
    terms: Terms,
    margins: Margins,
    progress: Progress | None = None,
) -> tuple[list[dict[str, object]], list[str]]:
    """A row for each cell, and the remarks that their reader must see."""
    rows, remarks, gaps = [], [], set[str]()
    predictions = predictor.predict_many(cell.emitter(patterns) for cell in cells)
    for cell, prediction in zip(cells, predictions, strict=True):
        rows.append(_row(cell, prediction, terms, margins))
        gaps.update(prediction.terrain_gaps)
        if progress:
            progress(len(rows), len(cells))
    if any(cell.synchronised for cell in cells):
        remarks.append(
            _(
                "The column synchronised is taken at its word. A registered cell counts as "
                "synchronised only while §2.6 notices of both Parties cover it."
            )
        )
    if gaps:
        missing = _("Terrain data is missing, and was not taken for sea level: %(tiles)s")
        remarks.append(missing % {"tiles": ", ".join(sorted(gaps))})
    return rows, remarks


def _row(
    cell: CellRecord, prediction: Prediction, terms: Terms, margins: Margins
) -> dict[str, object]:
    """Programs read these columns: add to them, but never rename or remove one."""
    border, line = prediction.border, prediction.line
    judgement = judge(terms, cell, border.field_dbuvm, line.field_dbuvm, cell.synchronised)
    limits = judgement.limits
    border_limit = limits.at_border_dbuvm(cell.synchronised)
    line_limit = limits.synchronised_line_dbuvm if cell.synchronised else None
    pci_limit = limits.for_any_pci_dbuvm(cell.synchronised) if judgement.pci_rule else None

    def db(value: float | None, less: float = 0) -> float | None:
        return None if value is None else round(value - less, 2) + 0.0

    return {
        "station": cell.station,
        "cell": cell.cell,
        "border_dbuvm": db(border.field_dbuvm),
        "line_6km_dbuvm": db(line.field_dbuvm),
        "verdict": judgement.verdict.value,
        "pci_rule": judgement.pci_rule and judgement.pci_rule.value,
        "pci_ok": judgement.pci_ok,
        "border_limit_dbuvm": db(border_limit),
        "border_margin_db": db(border_limit, border.field_dbuvm),
        "line_6km_limit_dbuvm": db(line_limit),
        "line_6km_margin_db": db(line_limit, line.field_dbuvm),
        "pci_limit_dbuvm": db(pci_limit),
        "pci_margin_db": db(pci_limit, border.field_dbuvm),
        "margin_db": db(judgement.margin_db),
        "country": cell.country.value,
        "operator": cell.operator,
        "synchronised": cell.synchronised,
        "worst_point_km": round(border.distance_km, 2),
        "worst_point_latitude": round(border.latitude, 5),
        "worst_point_longitude": round(border.longitude, 5),
        "worst_path_sea_share": round(border.sea_share, 2),
        "terrain_used": prediction.terrain_used,
        "close_call": bool(close_call(judgement, margins.wanted_db(prediction.terrain_used))),
    }

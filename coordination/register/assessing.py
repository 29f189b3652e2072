"""Predicts cells' fields, and makes the assessments that freeze them."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy

from django.conf import settings
from django.utils import timezone

from coordination.models import AntennaPattern, Assessment, Item
from coordination.models.assessments import inputs_of
from coordination.register.covering import stays_within
from coordination.register.rules import Rules
from lvlt.arrangement.judgement import Judgement
from lvlt.formats.records import CellRecord
from lvlt.office.geography import current_border, predictor_for
from lvlt.office.refusals import Refused
from lvlt.radio.prediction import METHOD, Prediction
from lvlt.radio.terrain import TerrainError

Progress = Callable[[int, int], None]  # done, total


def predict(
    records: Sequence[CellRecord], rules: Rules, progress: Progress | None = None
) -> list[Assessment]:
    """An unsaved, judged assessment of each record. This is the slow part: do it unlocked."""
    if not records:
        return []
    border, assessments = current_border(), []
    for record, prediction in zip(records, _predictions(records, rules), strict=True):
        assessment = Assessment(
            inputs=inputs_of(record),
            method=METHOD,
            border_name=border.name,
            border_digest=border.digest,
            line_distance_km=rules.terms.line_distance_km,
            terrain_offered=bool(settings.LVLT_TERRAIN_DIR),
            terrain_used=prediction.terrain_used,
            terrain_gaps=list(prediction.terrain_gaps),
            border_dbuvm=prediction.border.field_dbuvm,
            line_dbuvm=prediction.line.field_dbuvm,
            peaks={"border": vars(prediction.border), "line": vars(prediction.line)},
        )
        assessment.record = record
        assessments.append(with_verdict(assessment, rules, rules.judge(assessment)))
        if progress:
            progress(len(assessments), len(records))
    return assessments


def _predictions(records: Sequence[CellRecord], rules: Rules) -> Iterator[Prediction]:
    patterns = AntennaPattern.used_by(records)
    try:
        yield from predictor_for(rules.terms).predict_many(r.emitter(patterns) for r in records)
    except TerrainError as error:
        raise Refused(str(error)) from error


def with_verdict(assessment: Assessment, rules: Rules, judgement: Judgement) -> Assessment:
    """The assessment itself if it says so already, or is not stored; else an unsaved successor."""
    verdict = {
        "version_id": rules.version.pk,
        "synchronised": judgement.synchronised,
        "verdict": judgement.verdict,
        "pci_rule": judgement.pci_rule or "",
        "pci_ok": judgement.pci_ok,
    }
    if assessment.pk:
        if all(getattr(assessment, name) == value for name, value in verdict.items()):
            return assessment
        assessment = copy(assessment)
        assessment.pk, assessment.made_at, assessment._state.adding = None, timezone.now(), True
    vars(assessment).update(verdict)
    return assessment


def requests_still_covering(record: CellRecord, items: Sequence[Item], rules: Rules) -> list[int]:
    """The assessments once sent for a cell that its changed parameters stay within."""
    sent = {item.shown.pk: item.covered for item in items}
    return [pk for pk, as_sent in sent.items() if stays_within(record, as_sent, rules.terms)]

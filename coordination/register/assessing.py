"""Predicts cells' fields, and makes the assessments that freeze them."""

from collections.abc import Callable, Sequence
from copy import copy

from django.utils import timezone

from coordination.models import AntennaPattern, Assessment, Item
from coordination.models.assessments import inputs_of
from coordination.register.covering import stays_within
from coordination.register.rules import Rules
from lvlt.arrangement.judgement import Judgement
from lvlt.formats.records import CellRecord
from lvlt.office.geography import predictor_for
from lvlt.office.models import our_party
from lvlt.office.refusals import Refused
from lvlt.radio.border import Border
from lvlt.radio.prediction import METHOD, Prediction
from lvlt.radio.terrain import Terrain, TerrainError

Progress = Callable[[int, int], None]  # done, total


def predict(
    records: Sequence[CellRecord], rules: Rules, progress: Progress | None = None
) -> list[Assessment]:
    """An unsaved, judged assessment of each record. This is the slow part: do it unlocked."""
    if not records:
        return []
    patterns, assessments = AntennaPattern.used_by(records), []
    try:
        predictor = predictor_for(rules.terms)
        predictions = predictor.predict_many(record.emitter(patterns) for record in records)
        for record, prediction in zip(records, predictions, strict=True):
            assessments.append(
                assessment_of(record, prediction, rules, predictor.border, predictor.terrain)
            )
            if progress:
                progress(len(assessments), len(records))
    except TerrainError as error:
        raise Refused(str(error)) from error
    return assessments


def assessment_of(
    record: CellRecord,
    prediction: Prediction,
    rules: Rules,
    border: Border,
    terrain: Terrain | None,
) -> Assessment:
    assessment = Assessment(
        inputs=inputs_of(record),
        method=METHOD,
        border_name=border.name,
        border_digest=border.digest,
        line_distance_km=rules.terms.line_distance_km,
        terrain_offered=terrain is not None,
        terrain_source=terrain.source if terrain else "",
        terrain_digest=terrain.digest if terrain else "",
        terrain_used=prediction.terrain_used,
        terrain_gaps=list(prediction.terrain_gaps),
        border_dbuvm=prediction.border.field_dbuvm,
        line_dbuvm=prediction.line.field_dbuvm,
        peaks={"border": vars(prediction.border), "line": vars(prediction.line)},
        stated_border_dbuvm=None if record.country == our_party() else record.stated_border_dbuvm,
    )
    assessment.record = record
    return with_verdict(assessment, rules, rules.judge(assessment))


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

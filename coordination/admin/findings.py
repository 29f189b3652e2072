"""What a page shows of one assessment: the words, the map and the charts."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from coordination.admin.charts import Level, line_chart
from coordination.models import AntennaPattern, Assessment
from coordination.register.advising import level_advice, pci_advice
from coordination.register.explaining import close_call_notes, level_notes, pci_note
from coordination.register.rules import Rules
from lvlt.arrangement.close_calls import close_call
from lvlt.arrangement.judgement import Judgement
from lvlt.arrangement.levels import Verdict
from lvlt.formats.records import CellRecord
from lvlt.office.geography import predictor_for_pages
from lvlt.office.models import Office
from lvlt.office.pages import features
from lvlt.office.pages.presenting import Note, Tone, decimal, plain_number
from lvlt.radio.emitter import Emitter
from lvlt.radio.geodesy import destination
from lvlt.radio.prediction import Peak, Predictor, Trace

CLOSE_DB = 6  # a margin below this is drawn as close
CHART_DEPTH_DB = 35


def findings(
    assessment: Assessment, judgement: Judgement, rules: Rules, coordinated: bool = False
) -> dict[str, Any]:
    record = assessment.record
    predictor = predictor_for_pages(rules.terms)
    emitter = record.emitter(AntennaPattern.used_by([record]))
    traces = predictor.traces(emitter, with_line=judgement.synchronised)
    keep_db = Office.current().margins.wanted_db(assessment.terrain_used)
    call, advice = None, []
    if not rules.has_ended:
        call = close_call(judgement, keep_db)
        if not coordinated:
            advice += level_advice(record, emitter, judgement, predictor, keep_db)
        advice += pci_advice(record, judgement, rules, call is not None and call.pci_db is not None)
    return {
        "assessment": assessment,
        "verdict_notes": [
            *level_notes(record, judgement, rules),
            pci_note(record, judgement, rules),
            *close_call_notes(assessment, call, rules),
        ],
        "terrain_note": terrain_note(assessment),
        "advice": advice,
        "complies": judgement.verdict is not Verdict.COORDINATE and judgement.pci_ok is not False,
        "features": list(_features(assessment, judgement, *traces)),
        "close_db": CLOSE_DB,
        "charts": [
            *_field_charts(assessment, judgement, *traces),
            *_ground_chart(predictor, emitter, assessment.border_peak),
        ],
    }


def terrain_note(assessment: Assessment) -> Note | None:
    if not assessment.terrain_gaps:
        return None
    sentence = _("Terrain data is missing here, and was not taken for sea level: %(gaps)s.")
    gaps = ", ".join(assessment.terrain_gaps).replace("(voids)", _("(in part)"))
    return Note(sentence % {"gaps": gaps})


def _features(
    assessment: Assessment, judgement: Judgement, border: Trace, line: Trace | None = None
) -> Iterator[features.Feature]:
    record, limits = assessment.record, judgement.limits
    yield from _by_margin(border, limits.at_border_dbuvm(judgement.synchronised))
    if line:
        yield from _by_margin(line, limits.synchronised_line_dbuvm)
    site = (record.latitude, record.longitude)
    yield from _sectors(record, max(assessment.border_peak.distance_km / 2, 0.6))
    km = plain_number(assessment.line_distance_km)
    for peak, label in (
        (assessment.border_peak, _("border: %(field)s")),
        (assessment.line_peak, _("%(km)s km: %(field)s")),
    ):
        place = (peak.latitude, peak.longitude)
        yield features.line([site, place], tone=Tone.QUIET, weight=1, dashed=True)
        words = {"field": decimal(peak.field_dbuvm), "km": km}
        yield features.point(*place, tone=Tone.QUIET, hollow=True, radius=5, label=label % words)
    yield features.point(*site, tone=Tone.BUSY, radius=7, title=assessment.label)


def _by_margin(trace: Trace, limit_dbuvm: float) -> Iterator[features.Feature]:
    """Only the stretches that matter: far from the cell, the trace is too coarse for a map."""
    margins = limit_dbuvm - trace.field_dbuvm
    grades = np.digitize(margins, [0, CLOSE_DB, 4 * CLOSE_DB])
    styles = [(Tone.BAD, 8), (Tone.WARN, 5), (Tone.GOOD, 3)]
    places = list(zip(trace.latitudes, trace.longitudes, strict=True))
    for grade, run in groupby(range(len(places)), key=lambda index: grades[index]):
        indexes = list(run)
        stretch = places[max(indexes[0] - 1, 0) : indexes[-1] + 1]
        if grade < len(styles) and len(stretch) > 1:
            tone, weight = styles[grade]
            title = _("Smallest margin here: %(margin)s dB") % {
                "margin": decimal(margins[indexes].min())
            }
            yield features.line(stretch, tone=tone, weight=weight, title=title, fit=False)


def _sectors(record: CellRecord, radius_km: float) -> Iterator[features.Feature]:
    site = (record.latitude, record.longitude)
    for azimuth, width in {(t.azimuth_deg, t.beamwidth_deg) for t in record.transmitters}:
        half = 180 if azimuth is None else (width or 60) / 2
        bearings = np.linspace(-half, half, 37) + (azimuth or 0)
        arc = [destination(*site, bearing, radius_km) for bearing in bearings.tolist()]
        yield features.area(arc if half >= 180 else [site, *arc], tone=Tone.BUSY, weight=1)


def _field_charts(
    assessment: Assessment, judgement: Judgement, border: Trace, line: Trace | None = None
) -> Iterator[dict[str, object]]:
    limits, synchronised = judgement.limits, judgement.synchronised

    def level(value: float, clause: str, tone: Tone) -> Level:
        return Level(value, f"{clause}: {decimal(value)}", tone)

    levels = [
        level(limits.at_border_dbuvm(synchronised), "§2.2" if synchronised else "§2.1", Tone.BAD)
    ]
    if judgement.pci_rule:
        clause = "PCI, §2.4" if synchronised else "PCI, §2.3"
        levels.append(level(limits.for_any_pci_dbuvm(synchronised), clause, Tone.WARN))
    yield _field_chart(_("Field along the border"), border, levels)
    if line:
        title = _("Field along the %(km)s km line") % {
            "km": plain_number(assessment.line_distance_km)
        }
        yield _field_chart(title, line, [level(limits.synchronised_line_dbuvm, "§2.2", Tone.BAD)])


def _field_chart(title: str, trace: Trace, levels: list[Level]) -> dict[str, object]:
    highest = trace.field_dbuvm.max()
    floor = min(highest - CHART_DEPTH_DB, *(level.value - 8 for level in levels))
    strong = np.flatnonzero(trace.field_dbuvm > floor)
    shown = slice(max(strong[0] - 1, 0), strong[-1] + 2)
    units = (_("km from the western end"), "dBµV/m")
    return line_chart(title, units, trace.along_km[shown], trace.field_dbuvm[shown], levels, floor)


def _ground_chart(
    predictor: Predictor, emitter: Emitter, peak: Peak
) -> Iterator[dict[str, object]]:
    if profile := predictor.ground_profile(emitter, peak):
        height_m = max(transmitter.antenna_height_m for transmitter in emitter.transmitters)
        antenna = Level(float(profile.altitude_m[0]) + height_m, _("antenna"), Tone.BUSY)
        units = (_("km from the site"), _("m above sea level"))
        title = _("Ground from the site to the worst point")
        yield line_chart(title, units, profile.distance_km, profile.altitude_m, [antenna])

"""The report as a letter: items a to x, an annex on the measurements, and the readings in full."""

from typing import Any

import numpy as np
from django.utils import translation

from interference import payloads
from interference.appendix10.filling import period_of, texts_of
from interference.appendix10.items import grouped
from interference.appendix10.sketch import sketch
from interference.evidence import files
from interference.evidence.columns import evenly
from interference.evidence.findings import Measurement, latest_measurement
from interference.models import Complaint
from lvlt.mail.documents import File
from lvlt.office.workflow.letters import Letter, long_date

TITLE = "Report of harmful interference"
LINES_PRINTED = 30


def report_letter(complaint: Complaint, note: str = "") -> Letter:
    measurement = latest_measurement(complaint)
    earlier = complaint.reports.last()
    revision = earlier.revision + 1 if earlier else 0
    paragraphs = [
        f"We report harmful interference near {complaint.place}, under §3.5 of the Arrangement "
        "and No. 15.27 of the Radio Regulations. Please acknowledge receipt (No. 15.35)."
    ]
    if earlier:
        paragraphs.append(f"This revision replaces our report of {long_date(earlier.issued_on)}.")
    if complaint.safety:
        paragraphs.append(
            "A safety service is affected. Please investigate at once (Nos. 15.28 and 15.37)."
        )
    if not measurement.evidence.stands:
        paragraphs.append(
            "The evidence is incomplete: the measurements do not yet meet §3.4 of the Arrangement."
        )
    texts, enclosed = texts_of(measurement), files.enclosures(measurement)
    groups = grouped(texts)
    has_long_item = any(item.is_long for _heading, items in groups for item in items)
    suffix = f", revision {revision}" if revision else ""
    return Letter(
        complaint,
        ("SAFETY SERVICE: " if complaint.safety else "") + TITLE + suffix,
        [*paragraphs, *filter(None, [note])],
        "interference/print/report.html",
        {"groups": groups, "has_long_item": has_long_item, **annex(measurement)},
        list(enclosed.values()),
        payloads.of_report(measurement, revision, texts, list(enclosed)),
        f"{complaint} Appendix 10 report{suffix}.pdf",
    )


def draft_pdf(complaint: Complaint) -> File:
    """The next report as it now stands: watermarked, and signed by nobody."""
    with translation.override("en"):
        pdf = report_letter(complaint).pdf(watermark="DRAFT", signatory="")
    return File(f"DRAFT {pdf.name}", pdf.content)


def annex(measurement: Measurement) -> dict[str, Any]:
    """What `interference/print/annex.html` needs."""
    printed = measurement.members
    if is_summary := printed.size > LINES_PRINTED:
        sample = evenly(measurement.members, LINES_PRINTED // 2)
        printed = np.union1d(sample, np.array(measurement.pair or [], int))
    field_dbuvm = measurement.readings["field_dbuvm"][measurement.counting]
    summarised = is_summary and field_dbuvm.size
    return {
        "measurement": measurement,
        "evidence": measurement.evidence,
        "period": period_of(measurement),
        "pair": [index + 1 for index in measurement.pair or []],
        "lines": list(measurement.lines(printed)),
        "is_summary": is_summary,
        "spread": np.percentile(field_dbuvm, [0, 10, 50, 90, 100]).tolist() if summarised else [],
        "sketch": sketch(measurement),
    }

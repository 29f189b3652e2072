from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from coordination.admin.findings import terrain_note
from coordination.models import Assessment
from lvlt.arrangement.levels import Limits
from lvlt.formats.values.parsing import format_dms
from lvlt.office.pages.base import ReadOnly
from lvlt.office.pages.presenting import Badge, Note, Tone, link_to
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.text import Text


@admin.register(Assessment)
class AssessmentAdmin(ReadOnly, RecordAdmin):
    """An assessment just as it was frozen. It is reached from its cell or its case."""

    list_display = ["label", "made_at", "verdict"]
    page_template = "coordination/assessment.html"
    loaded_with = ["version"]

    @admin.display(description=_("cell"))
    def label(self, assessment: Assessment) -> str:
        return assessment.label

    def badges(self, assessment: Assessment) -> list[Badge]:
        tone = Tone.WARN if assessment.verdict == "coordinate" else Tone.GOOD
        return [Badge(assessment.get_verdict_display(), tone)]

    def notes(self, assessment: Assessment) -> list[Note]:
        credit = Note(assessment.terrain_credit, Tone.QUIET) if assessment.terrain_credit else None
        return list(filter(None, [terrain_note(assessment), credit]))

    def facts(self, assessment: Assessment) -> list[tuple[Text, object]]:
        return [
            (_("cell"), assessment.cell and link_to(assessment.cell)),
            (_("assessed"), assessment.made_at),
            (_("version of the Arrangement"), assessment.version),
            (_("method"), assessment.method),
            (_("terrain used"), _("yes") if assessment.terrain_used else _("no")),
            *([(_("terrain"), assessment.terrain_name)] if assessment.terrain_name else []),
            (_("border data"), f"{assessment.border_name} (SHA-256 {assessment.border_digest})"),
            (_("counts as synchronised"), _("yes") if assessment.synchronised else _("no")),
        ]

    def page_context(self, request: HttpRequest, assessment: Assessment) -> dict[str, Any]:
        record = assessment.record
        limits = Limits.for_block(assessment.version.terms, record.bandwidth_mhz)
        line_limit = limits.synchronised_line_dbuvm if assessment.synchronised else None
        peaks = [
            (_("Border"), assessment.border_peak, limits.at_border_dbuvm(assessment.synchronised)),
            (_("Inner line"), assessment.line_peak, line_limit),
        ]
        return {
            "assessment": assessment,
            "position": format_dms(record.latitude, record.longitude),
            "peaks": [(*row, format_dms(row[1].latitude, row[1].longitude)) for row in peaks],
        }

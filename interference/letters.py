"""The letters of a complaint besides the report itself. Numbers cite the Radio Regulations."""

from collections.abc import Sequence
from dataclasses import replace

from interference import payloads
from interference.appendix10.filling import period_of
from interference.appendix10.report import annex
from interference.evidence import files
from interference.evidence.findings import Measurement, latest_measurement
from interference.models import Complaint, Measure
from interference.payloads import Kind
from lvlt.office.workflow.letters import Letter, Payload, long_date

NO_RESPONSIBILITY = (
    "As No. 15.35 of the Radio Regulations provides, this acknowledgement is not an acceptance "
    "of responsibility."
)


def _letter(complaint: Complaint, kind: Kind, title: str, says: Sequence[str], note: str) -> Letter:
    paragraphs = [*filter(None, [*says, note])]
    pdf_name = f"{complaint} {title.replace(':', ',')}.pdf"
    payload = Payload(kind, {"note": note})
    return Letter(complaint, title, paragraphs, payload=payload, pdf_name=pdf_name)


def _our_report(complaint: Complaint) -> str:
    dated = f" of {long_date(day)}" if (day := complaint.reported_on) else ""
    return f"our report{dated} on harmful interference near {complaint.place}"


def _your_report(complaint: Complaint) -> str:
    return f"your report on harmful interference near {complaint.place}"


def follow_up(complaint: Complaint, note: str = "") -> Letter:
    heard = complaint.heard_on
    says = [
        f"We refer to {_our_report(complaint)}. "
        + (f"We last heard from you on {long_date(heard)}." if heard else "We have had no reply."),
        "Please tell us how your investigation stands, and what measures you have taken or "
        "intend to take (§3.5 of the Arrangement).",
    ]
    return _letter(complaint, Kind.FOLLOW_UP, "Harmful interference: follow-up", says, note)


def resolved(complaint: Complaint, note: str = "") -> Letter:
    says = [
        f"The interference described in {_our_report(complaint)} has ceased.",
        "We regard the matter as closed, and thank you for your cooperation.",
    ]
    return _with_check(complaint, Kind.RESOLVED, "Harmful interference resolved", says, note)


def persisting(complaint: Complaint, note: str = "") -> Letter:
    says = [
        f"The interference described in {_our_report(complaint)} persists.",
        "Please take further measures (§3.5 of the Arrangement). Failing that, we may proceed "
        "under Nos. 15.39 and 15.41 of the Radio Regulations.",
    ]
    return _with_check(complaint, Kind.PERSISTING, "Harmful interference persists", says, note)


def check_of(complaint: Complaint) -> Measurement | None:
    """The measurement made since the latest report, if any of its readings count."""
    latest, report = latest_measurement(complaint), complaint.reports.last()
    is_new = report is None or latest.number > report.measurement
    return latest if is_new and latest.counting.size else None


def _with_check(complaint: Complaint, kind: Kind, title: str, says: list[str], note: str) -> Letter:
    if (check := check_of(complaint)) is None:
        return _letter(complaint, kind, title, says, note)
    before_dbuvm = report.median_dbuvm if (report := complaint.reports.last()) else None
    measured = (
        f"Our measurement of {period_of(check)} gave a median of "
        f"{check.evidence.median_dbuvm:.1f} dBµV/m"
        + ("" if before_dbuvm is None else f", against {before_dbuvm:.1f} dBµV/m in our report")
        + ". The annex has the readings."
    )
    return replace(
        _letter(complaint, kind, title, [says[0], measured, *says[1:]], note),
        template="interference/print/check.html",
        # §3.4 is for complaints. A letter that closes one need not say that it falls short.
        context=annex(check) | {"without_statement": kind is Kind.RESOLVED},
        attachments=list(files.enclosures(check).values()),
    )


def referral(complaint: Complaint, request: str, note: str = "") -> Letter:
    purpose = {
        "information": "for its information (No. 15.41 of the Radio Regulations)",
        "action": "with a request to act (No. 15.42 of the Radio Regulations)",
    }[request]
    says = [
        f"The interference described in {_our_report(complaint)} has not been eliminated.",
        f"We are therefore referring the case to the Radiocommunication Bureau {purpose}. "
        "A copy of our letter to the Bureau is annexed.",
    ]
    title = "Harmful interference: referral to the Bureau"
    return replace(
        _letter(complaint, Kind.REFERRAL, title, says, note),
        template="interference/print/referral.html",
        context={
            "purpose": purpose,
            "asks_action": request == "action",
            "note": note,
            "reports": list(complaint.reports.all()),
            "measures": list(complaint.measures.all()),
        },
    )


def withdrawal(complaint: Complaint, reason: str) -> Letter:
    says = [f"We withdraw {_our_report(complaint)}. No further action is needed."]
    return _letter(complaint, Kind.WITHDRAWAL, "Harmful interference: withdrawal", says, reason)


def acknowledgement(complaint: Complaint, shortfalls: bool = False, note: str = "") -> Letter:
    assert complaint.received_on is not None
    says = [
        f"We acknowledge {_your_report(complaint)}, which we received on "
        f"{long_date(complaint.received_on)}. We will look into it and tell you what we find.",
        NO_RESPONSIBILITY,
    ]
    if shortfalls and not (measurement := latest_measurement(complaint)).evidence.stands:
        says.append(
            f"The measurements do not yet meet §3.4 of the Arrangement. {measurement.shortfall} "
            "Please send further measurements (No. 15.32)."
        )
    title = "Harmful interference: acknowledgement"
    return _letter(complaint, Kind.ACKNOWLEDGEMENT, title, says, note)


def investigation(complaint: Complaint, note: str = "") -> Letter:
    says = [f"We are investigating {_your_report(complaint)}, and will tell you the outcome."]
    title = "Harmful interference: under investigation"
    return _letter(complaint, Kind.INVESTIGATION, title, says, note)


def measures(complaint: Complaint, note: str = "") -> Letter:
    taken = list(complaint.untold_measures())
    says = [
        f"Following {_your_report(complaint)}, these measures were taken "
        "(§3.5 of the Arrangement):",
        *map(_in_words, taken),
        "Please measure again, and tell us whether the interference has ceased.",
    ]
    letter = _letter(complaint, Kind.MEASURES, "Harmful interference: measures taken", says, note)
    return replace(letter, payload=payloads.of_measures(taken, note))


def _in_words(measure: Measure) -> str:
    where = f", {measure.cell_name}" if measure.cell_name else ""
    effect = f"\nEffect: {measure.effect}" if measure.effect else ""
    return f"{long_date(measure.taken_on)}{where}: {measure.action}{effect}"


def denial(complaint: Complaint, reason: str) -> Letter:
    says = [
        f"We have investigated {_your_report(complaint)}, and found that the source is not a "
        "station under our jurisdiction."
    ]
    return _letter(complaint, Kind.DENIAL, "Harmful interference: source not ours", says, reason)

"""What we write about notices. Letters are in English."""

from django.utils.text import capfirst

from lvlt.arrangement.bands import format_mhz
from lvlt.office.workflow.letters import Letter, Payload, Table, long_date
from notifications import payloads
from notifications.models import Change, Notice, Use

MOST_IN_A_SENTENCE = 3
BELOW = "listed below"
USES: dict[str, tuple[str, str]] = {
    Use.SYNCHRONISED: ("§2.6", "TDD systems synchronised across the border"),
    Use.LTE: ("§2.7", "LTE TDD systems"),
}


def notice_letter(notice: Notice) -> Letter:
    title = f"Notice: {notice.headline}"
    paragraphs = [] if notice.event == Change.RETRACTION else _announcement(notice)
    if earlier := notice.corrects:
        if notice.event == Change.RETRACTION:
            title = f"Retraction of notice {earlier}"
            effect = "We retract it in full. Please treat it as never given."
        else:
            title = f"Correction of notice {earlier}"
            effect = "What follows replaces it in full."
        gist = _gist(earlier, "that it listed")
        paragraphs.insert(0, f"Our notice {earlier} ({gist}) was wrong. {effect}")
    return Letter(
        notice,
        title,
        [*paragraphs, *filter(None, [notice.note]), "Please acknowledge receipt."],
        payload=Payload(payloads.NOTICE, payloads.data_of(notice)),
        pdf_name=f"{notice.reference} Notice.pdf",
    )


def acknowledgement_letter(notice: Notice) -> Letter:
    assert notice.told_on is not None
    named = f"your notice {notice.their_reference}".strip()
    received = f"We received {named} on {long_date(notice.told_on)}, and have recorded it thus:"
    return Letter(
        notice,
        "Acknowledgement of your notice",
        [
            received,
            f"{_gist(notice)}.",
            *_table(notice),
            "Please tell us if this is not what you meant.",
        ],
        payload=Payload(payloads.ACKNOWLEDGEMENT, {"received_on": notice.told_on}),
    )


def _announcement(notice: Notice) -> list[str]:
    clause, systems = USES[notice.kind]
    particulars = {
        "Bands and channels": _bands(notice),
        "Operator": notice.operator,
        "Area": notice.area,
    } | {capfirst(name): part for name, part in notice.frame_parts.items()}
    return [
        f"Under {clause} of the Arrangement, we notify you of the {notice.event} of the use of "
        f"{systems} in our border area, with effect from {long_date(notice.effective_on)}.",
        "\n".join(f"{name}: {said}" for name, said in particulars.items() if said),
        *_table(notice),
    ]


def _gist(notice: Notice, where: str = BELOW) -> str:
    if notice.event == Change.RETRACTION:
        return notice.headline
    return f"{notice.headline} in {_bands(notice, where)}, from {long_date(notice.effective_on)}"


def _bands(notice: Notice, where: str = BELOW) -> str:
    if (count := len(notice.spans)) <= MOST_IN_A_SENTENCE:
        return notice.bands_in_words
    kinds = sorted({"channels" if span.is_channel else "bands" for span in notice.spans})
    return f"the {count} {' and '.join(kinds)} {where}"


def _table(notice: Notice) -> list[str]:
    """Nothing where a sentence holds them."""
    spans = () if notice.event == Change.RETRACTION else notice.spans
    if len(spans) <= MOST_IN_A_SENTENCE:
        return []
    header = ["No.", "Kind", "From (MHz)", "To (MHz)", "Centre (MHz)", "Width (MHz)"]
    rows, lines = [], []
    for number, span in enumerate(spans, start=1):
        band, kind = span.band, "Channel" if span.is_channel else "Band"
        low, high, width = map(format_mhz, (band.low_mhz, band.high_mhz, band.width_mhz))
        centre = format_mhz(band.centre_mhz) if span.is_channel else "any"
        rows.append([number, kind, low, high, centre, width])
        lines.append(
            f"{number}. {kind} {band}" + f", centre {centre}, width {width}" * span.is_channel
        )
    return [Table.of(header, rows, lines)]

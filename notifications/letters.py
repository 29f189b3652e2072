"""What we write about notices. Letters are in English."""

from django.utils.text import capfirst

from lvlt.office.workflow.letters import Letter, Payload, long_date
from notifications import payloads
from notifications.models import Change, Notice, Use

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
        paragraphs.insert(0, f"Our notice {earlier} ({_gist(earlier)}) was wrong. {effect}")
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
        [received, f"{_gist(notice)}.", "Please tell us if this is not what you meant."],
        payload=Payload(payloads.ACKNOWLEDGEMENT, {"received_on": notice.told_on}),
    )


def _announcement(notice: Notice) -> list[str]:
    clause, systems = USES[notice.kind]
    particulars = {
        "Bands and channels": notice.bands_in_words,
        "Operator": notice.operator,
        "Area": notice.area,
    } | {capfirst(name): part for name, part in notice.frame_parts.items()}
    return [
        f"Under {clause} of the Arrangement, we notify you of the {notice.event} of the use of "
        f"{systems} in our border area, with effect from {long_date(notice.effective_on)}.",
        "\n".join(f"{name}: {said}" for name, said in particulars.items() if said),
    ]


def _gist(notice: Notice) -> str:
    if notice.event == Change.RETRACTION:
        return notice.headline
    return f"{notice.headline} in {notice.bands_in_words}, from {long_date(notice.effective_on)}"

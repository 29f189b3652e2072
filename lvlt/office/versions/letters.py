"""What we write under §4. Letters are in English."""

from collections.abc import Sequence

from lvlt.office.models import Cancellation, Revision
from lvlt.office.models.initiatives import Initiative
from lvlt.office.versions import payloads
from lvlt.office.versions.wording import changes, compare
from lvlt.office.workflow.letters import Letter, Payload, long_date


def opening(initiative: Initiative) -> Letter:
    day = long_date(initiative.effective_on)
    if initiative.needs_consent:
        title = f"Proposal to {_verb(initiative)} the Arrangement"
        first = (
            f"Under {_clause(initiative)}, we propose to {_verb(initiative)} the Arrangement with "
            f"effect from {day}, or from the day of your consent if that is later."
        )
        last = "Please tell us whether you consent. Until you do, the Arrangement stays as it is."
    else:
        title = "Notice of cancellation of the Arrangement"
        first = (
            "Under §4.2, we notify you of our decision to cancel the Arrangement. It will no "
            f"longer apply from {day}, or from six months after this notice if that is later."
        )
        last = "Please acknowledge receipt."
    paragraphs = [first, *_substance(initiative), initiative.reasons, last]
    return _stating_terms(initiative, title, paragraphs, payloads.payload_of(initiative))


def consent(initiative: Initiative, remarks: str = "") -> Letter:
    first = (
        f"Under {_clause(initiative)}, we consent to {_their_proposal(initiative)}. It takes "
        f"effect on {long_date(initiative.effective_on)}, or on the day that this letter is sent "
        "if that is later."
    )
    title = f"Consent to {_verb(initiative)} the Arrangement"
    paragraphs = [first, *_substance(initiative), remarks]
    return _stating_terms(initiative, title, paragraphs, Payload(payloads.CONSENT, {}))


def refusal(initiative: Initiative, reason: str) -> Letter:
    first = f"We do not consent to {_their_proposal(initiative)}, for this reason:"
    return Letter(
        initiative,
        f"Reply to your proposal to {_verb(initiative)} the Arrangement",
        [first, reason, "The Arrangement stays as it is."],
        payload=Payload(payloads.REFUSAL, {"reason": reason}),
    )


def retraction(initiative: Initiative, reason: str) -> Letter:
    first = f"We withdraw our proposal to {_verb(initiative)} the Arrangement, for this reason:"
    return Letter(
        initiative,
        "Withdrawal of our proposal",
        [first, reason],
        payload=Payload(payloads.RETRACTION, {"reason": reason}),
    )


def acknowledgement(cancellation: Cancellation) -> Letter:
    assert cancellation.told_on is not None
    paragraphs = [
        f"We received your notice of cancellation on {long_date(cancellation.told_on)}.",
        f"The Arrangement will no longer apply from {long_date(cancellation.first_day)}.",
    ]
    if cancellation.first_day > cancellation.effective_on:
        named = long_date(cancellation.effective_on)
        paragraphs.insert(1, f"It names {named}, but §4.2 demands at least six months' notice.")
    return Letter(cancellation, "Acknowledgement of your notice of cancellation", paragraphs)


def _stating_terms(
    initiative: Initiative, title: str, paragraphs: Sequence[str], payload: Payload
) -> Letter:
    terms = []
    if isinstance(initiative, Revision):
        terms = compare(initiative.terms, initiative.replaces.terms)
    return Letter(
        initiative,
        title,
        [paragraph for paragraph in paragraphs if paragraph],
        "office/versions/letter.html",
        {"terms": terms},
        payload=payload,
    )


def _substance(initiative: Initiative) -> list[str]:
    if isinstance(initiative, Revision):
        changed = changes(initiative.terms, initiative.replaces.terms)
        return [
            "\n".join(f"{t.name} ({t.clause}): {t.value} instead of {t.before}" for t in changed)
        ]
    assert isinstance(initiative, Cancellation)
    return [f"Terms and conditions:\n{initiative.conditions}"] if initiative.conditions else []


def _their_proposal(initiative: Initiative) -> str:
    assert initiative.told_on is not None
    received = long_date(initiative.told_on)
    return f"your proposal to {_verb(initiative)} the Arrangement, received on {received}"


def _verb(initiative: Initiative) -> str:
    return "revise" if isinstance(initiative, Revision) else "cancel"


def _clause(initiative: Initiative) -> str:
    return "§4.1" if isinstance(initiative, Revision) else "§4.2"

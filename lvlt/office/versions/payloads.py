"""A revision or a cancellation as data, for another installation to fill in its form with."""

from typing import Any

from lvlt.mail.models import IncomingMessage
from lvlt.office.models import Cancellation, Revision
from lvlt.office.models.initiatives import Initiative
from lvlt.office.models.versions import TERM_FIELDS
from lvlt.office.versions.wording import pci_sets_as_typed
from lvlt.office.workflow.letters import Payload

CONSENT, REFUSAL, RETRACTION = (f"initiative.{a}" for a in ("consent", "refusal", "retraction"))
KINDS: dict[type[Initiative], str] = {
    Revision: "initiative.revision",
    Cancellation: "initiative.cancellation",
}
CONTENT_FIELDS: dict[type[Initiative], list[str]] = {
    Revision: ["effective_on", "reasons", *TERM_FIELDS],
    Cancellation: ["manner", "effective_on", "conditions", "reasons"],
}


def payload_of(initiative: Initiative) -> Payload:
    model = type(initiative)
    return Payload(KINDS[model], {n: getattr(initiative, n) for n in CONTENT_FIELDS[model]})


def initial_from(mail: IncomingMessage, model: type[Initiative]) -> dict[str, Any]:
    """Only the shape is checked here: the form checks the rest as if it had been typed."""
    data = mail.data_of(KINDS[model])
    if not data:
        return {}
    # What is unreadable stays empty, lest a term in force pass for one that they proposed.
    initial = {
        name: data[name] if isinstance(data.get(name), str | int | float) else ""
        for name in CONTENT_FIELDS[model]
    }
    if isinstance(rows := data.get("pci_sets"), list):
        initial["pci_sets"] = pci_sets_as_typed(
            row for row in rows if isinstance(row, list) and len(row) == 4
        )
    return initial

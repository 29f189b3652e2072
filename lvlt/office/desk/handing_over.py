"""Work changes hands: chosen matters, or all that a colleague leaves behind."""

from collections.abc import Iterable

from django.contrib.auth.models import User

from lvlt.audit import trail
from lvlt.office.desk.worklist import Matter, matters_for
from lvlt.office.workflow.notes import hand_over_all


def open_work_of(owner: User) -> list[Matter]:
    # Read as the administrator, who is shown all that any role is.
    matters = matters_for(trail.current_actor() or owner)
    return [matter for matter in matters if matter.owner == owner.pk]


def hand_over_matters(matters: Iterable[Matter], owner: User | None) -> int:
    """Returns how many of them can have an owner."""
    owned = [records for matter in matters if (records := matter.records()) is not None]
    with trail.writing():
        for records in owned:
            hand_over_all(records, owner)
    return len(owned)

"""The register on the worklist. Cells come by the hundred, so one row stands for each owner's."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Count, QuerySet
from django.utils.translation import gettext as _

from coordination.models import Cell, PciStanding, Upload
from coordination.steps.outgoing import needing_a_request
from lvlt.arrangement.parties import Party
from lvlt.audit.prepared import prepared
from lvlt.office.desk.registry import Queue, Row
from lvlt.office.desk.waiting import Rows, Waiting, stored
from lvlt.office.models import our_party
from lvlt.office.pages.owning import UNOWNED
from lvlt.office.pages.presenting import Link, address_pattern
from lvlt.office.roles import PREPARE

Cells = Callable[[], QuerySet[Cell]]


def _changed() -> QuerySet[Cell]:
    return Cell.objects.changed()


def _in_breach() -> QuerySet[Cell]:
    return Cell.objects.ours().filter(pci_standing=PciStanding.BREACH)


def _unrequested() -> QuerySet[Cell]:
    return needing_a_request().filter(from_history=False)


@prepared
def _by_owner(cells: Cells, party: Party) -> QuerySet[Any]:
    return cells().values_list("owner").annotate(Count("pk")).order_by("owner")


def _owned(cells: Cells, owner: int | None) -> QuerySet[Cell]:
    return cells().filter(owner=owner)


@stored(Upload, "name", "state")
def _uploads() -> QuerySet[Upload]:
    return Upload.objects.filter(state__in=[Upload.State.PREVIEW, Upload.State.FAILED])


def register_queues(user: User) -> Iterator[Queue]:
    may_act, address = user.has_perm(PREPARE), address_pattern(Cell).removesuffix("{}/")

    def row(label: str, url: str, step: str) -> Row:
        return Row(label, url, step=Link(step, url) if may_act else None)

    def queue(title: str, rank: int, cells: Cells, query: str, step: str) -> Queue:
        counts = dict(_by_owner(cells, our_party()))
        waiting = []
        for owner, count in counts.items():
            url = f"{address}?{query}&owner={owner or UNOWNED}"
            shown, owned = (
                partial(row, f"{title}: {count}", url, step),
                partial(_owned, cells, owner),
            )
            waiting.append(Waiting(url, shown, owner=owner, knows_owner=True, records=owned))
        return Queue(title, rank, Rows(waiting), sum(counts.values()), f"{address}?{query}")

    yield queue(
        _("Cells whose standing changed"),
        50,
        _changed,
        "attention=changed",
        _("Review the changes"),
    )
    yield queue(
        _("Our cells with a PCI in breach"),
        52,
        _in_breach,
        "whose=ours&pci_standing__exact=breach",
        _("Choose other PCIs"),
    )
    yield queue(
        _("Cells that need a request"),
        55,
        _unrequested,
        "attention=request",
        _("Choose cells for a request"),
    )

    def upload_row(upload: Upload) -> Row:
        url = upload.get_absolute_url()
        step = Link(_("Check and import"), url) if may_act else None
        return Row(upload.name, url, upload.get_state_display(), step=step)

    yield _uploads().queue(
        _("Cell lists not yet imported"), 60, "state__in=preview,failed", upload_row
    )

"""The register on the worklist. Cells come by the hundred, so one row stands for each owner's."""

from collections.abc import Iterator
from functools import partial

from django.contrib.auth.models import User
from django.db.models import Count, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from coordination.models import Cell, PciStanding, Upload
from coordination.steps.outgoing import needing_a_request
from lvlt.office.desk.registry import Queue, Row
from lvlt.office.desk.waiting import Rows, Stored, Waiting
from lvlt.office.pages.owning import UNOWNED
from lvlt.office.pages.presenting import Link
from lvlt.office.roles import PREPARE


def register_queues(user: User) -> Iterator[Queue]:
    may_act, address = user.has_perm(PREPARE), reverse("admin:coordination_cell_changelist")

    def row(count: int, url: str, step: str) -> Row:
        label = _("Cells: %(count)s") % {"count": count}
        return Row(label, url, step=Link(step, url) if may_act else None)

    def queue(title: str, rank: int, cells: QuerySet[Cell], query: str, step: str) -> Queue:
        counts = dict(cells.values_list("owner").annotate(Count("pk")).order_by("owner"))
        waiting = []
        for owner, count in counts.items():
            url = f"{address}?{query}&owner={owner or UNOWNED}"
            shown, owned = partial(row, count, url, step), partial(cells.filter, owner=owner)
            waiting.append(Waiting(url, shown, owner=owner, knows_owner=True, records=owned))
        return Queue(title, rank, Rows(waiting), sum(counts.values()), f"{address}?{query}")

    yield queue(
        _("Cells whose standing changed"),
        50,
        Cell.objects.changed(),
        "attention=changed",
        _("Review the changes"),
    )
    yield queue(
        _("Our cells with a PCI in breach"),
        52,
        Cell.objects.ours().filter(pci_standing=PciStanding.BREACH),
        "whose=ours&pci_standing__exact=breach",
        _("Choose other PCIs"),
    )
    yield queue(
        _("Cells that need a request"),
        55,
        needing_a_request().filter(from_history=False),
        "attention=request",
        _("Choose cells for a request"),
    )

    def upload_row(upload: Upload) -> Row:
        url = upload.get_absolute_url()
        step = Link(_("Check and import"), url) if may_act else None
        return Row(upload.name, url, upload.get_state_display(), step=step)

    uploads = Upload.objects.filter(state__in=[Upload.State.PREVIEW, Upload.State.FAILED])
    yield Stored(uploads, "name", "state").queue(
        _("Cell lists not yet imported"), 60, "state__in=preview,failed", upload_row
    )

"""Where our register and our notices disagree (§2.6, §2.7).

The Arrangement does not define "border areas". Here a cell is in one if it stands within the
office's set distance of the border, or if its field there exceeds the §2.3 level: the lowest at
which the Arrangement takes any interest in a cell.
"""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import Greatest, Log
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from coordination.models import Assessment, Cell
from lvlt.arrangement.bands import Band, BandSet
from lvlt.arrangement.notices import InForce, Kind, Span
from lvlt.office import registry
from lvlt.office.models import Office, Version, our_party
from notifications.drafts import Suggestion, draft_url, suggestions
from notifications.in_force import in_force_on


def _blocks_in_the_border_area() -> dict[Kind, set[Band]]:
    correction_db = 10 * Log(10.0, Greatest(OuterRef("bandwidth_mhz") / 5, 1.0))
    strong = Assessment.objects.filter(
        pk=OuterRef("assessment"), border_dbuvm__gt=Version.on().pci_dbuvm + correction_db
    )
    near = Q(station__border_km__lte=Office.current().border_area_km)
    cells = Cell.objects.ours().in_use().filter(near | Exists(strong))
    blocks: dict[Kind, set[Band]] = {kind: set() for kind in Kind}
    carriers = cells.values_list("frequency_mhz", "bandwidth_mhz", "technology", "synchronised")
    for centre_mhz, width_mhz, technology, synchronised in carriers.distinct():
        if technology == "LTE":
            blocks[Kind.LTE].add(Band.channel(centre_mhz, width_mhz))
        if synchronised:
            blocks[Kind.SYNCHRONISED].add(Band.channel(centre_mhz, width_mhz))
    return blocks


def _unnotified(kind: Kind, blocks: set[Band], in_force: InForce) -> list[Span]:
    notified = in_force.bands(our_party(), kind)
    if kind is Kind.SYNCHRONISED:
        return [Span(band) for band in BandSet.of(blocks) - notified]
    return [
        Span(block, is_channel=True)
        for block in sorted(blocks)
        if not (notified.covers(block) and in_force.uses_lte_on(our_party(), block.centre_mhz))
    ]


def _unused(kind: Kind, blocks: set[Band], in_force: InForce) -> list[Span]:
    return [
        Span(band, holding.span.is_channel and band == holding.span.band)
        for holding in in_force.of(our_party(), kind)
        for band in holding.left
        if not any(band.overlaps(block) for block in blocks)
    ]


@suggestions.register
def notices_to_send() -> Iterator[Suggestion]:
    ends_on, today = Office.current().ends_on, timezone.localdate()
    if ends_on and today >= ends_on:
        return
    in_force = in_force_on(today)
    sentences = {
        (Kind.SYNCHRONISED, True): _(
            "Our synchronised cells in the border area use %(bands)s with no §2.6 notice."
        ),
        (Kind.LTE, True): _("Our LTE cells in the border area use %(bands)s with no §2.7 notice."),
        (Kind.SYNCHRONISED, False): _(
            "Our §2.6 notice for %(bands)s is in force, but no cell in the border area uses it."
        ),
        (Kind.LTE, False): _(
            "Our §2.7 notice for %(bands)s is in force, but no cell in the border area uses it."
        ),
    }
    for kind, blocks in _blocks_in_the_border_area().items():
        for begins, find in ((True, _unnotified), (False, _unused)):
            if spans := find(kind, blocks, in_force):
                bands = BandSet.of(span.band for span in spans)
                yield Suggestion(
                    sentences[kind, begins] % {"bands": bands}, draft_url(kind, begins, spans)
                )


@registry.queues.register
def queue(user: User) -> Iterator[registry.Queue]:
    rows = [registry.Row(hint.text, hint.url) for hint in notices_to_send()]
    url = reverse("admin:notifications_notice_changelist")
    yield registry.Queue(_("Notices that seem to be missing"), 60, rows, len(rows), url)

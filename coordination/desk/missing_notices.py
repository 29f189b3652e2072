"""Where our register and our notices disagree (§2.6, §2.7).

The Arrangement does not define "border areas". Here a cell is in one if it stands within the
office's set distance of the border, or if its field there exceeds the §2.3 level: the lowest at
which the Arrangement takes any interest in a cell.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import Greatest, Log
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from coordination.models import Assessment, Cell, Standing
from lvlt.arrangement.bands import Band, BandSet
from lvlt.arrangement.notices import InForce, Kind, Span, in_force_on
from lvlt.office.desk import registry
from lvlt.office.models import Office, Version, our_party
from lvlt.office.pages.presenting import Link
from lvlt.office.roles import PREPARE
from notifications.models import Notice
from notifications.use.in_force import as_intended, given_notices, replay
from notifications.use.suggestions import Suggestion, draft_url, suggestions

Blocks = dict[Band, set[str]]  # each with the operators that use it
OPERATOR_LENGTH = Notice.operator.field.max_length or 0


def _blocks_in_the_border_area(width_km: float) -> dict[Kind, Blocks]:
    correction_db = 10 * Log(10.0, Greatest(OuterRef("bandwidth_mhz") / 5, 1.0))
    strong = Assessment.objects.filter(
        pk=OuterRef("assessment"), border_dbuvm__gt=Version.on().pci_dbuvm + correction_db
    )
    near = Q(station__border_km__lte=width_km)
    cells = Cell.objects.ours().in_use().filter(from_history=False).filter(near | Exists(strong))
    carriers = cells.exclude(standing=Standing.OUTSIDE_BAND).values_list(
        "frequency_mhz", "bandwidth_mhz", "technology", "synchronised", "station__operator__name"
    )
    blocks: dict[Kind, Blocks] = {kind: defaultdict(set) for kind in Kind}
    for centre_mhz, width_mhz, technology, synchronised, operator in carriers.order_by().distinct():
        if technology == "LTE":
            blocks[Kind.LTE][Band.channel(centre_mhz, width_mhz)].add(operator)
        if synchronised:
            blocks[Kind.SYNCHRONISED][Band.channel(centre_mhz, width_mhz)].add(operator)
    return blocks


def _operators_in(spans: list[Span], blocks: Blocks) -> str:
    used = (block for block in blocks if any(block.overlaps(span.band) for span in spans))
    names = ", ".join(sorted({name for block in used for name in blocks[block]}))
    return names if len(names) <= OPERATOR_LENGTH else ""


def _unnotified(kind: Kind, blocks: Blocks, in_force: InForce) -> list[Span]:
    notified = in_force.bands(our_party(), kind)
    if kind is Kind.SYNCHRONISED:
        return [Span(band) for band in BandSet.of(blocks) - notified]
    return [
        Span(block, is_channel=True)
        for block in sorted(blocks)
        if not (notified.covers(block) and in_force.uses_lte_on(our_party(), block.centre_mhz))
    ]


def _unused(kind: Kind, blocks: Blocks, in_force: InForce) -> list[Span]:
    return [
        Span(band, holding.span.is_channel and band == holding.span.band)
        for holding in in_force.of(our_party(), kind)
        for band in holding.left
        if not any(band.overlaps(block) for block in blocks)
    ]


@suggestions.register
def notices_to_send() -> Iterator[Suggestion]:
    today, office = timezone.localdate(), Office.current()
    if office.has_ended_by(today):
        return
    # What a draft, an unsent letter or a cancellation for a later day deals with is not missing.
    given = given_notices()
    in_force, intended = replay(today, given), as_intended(given)
    notified = InForce(in_force.holdings + in_force_on(today, intended).holdings)
    lasting = in_force.shared_with(in_force_on(date.max, intended))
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
    for kind, blocks in _blocks_in_the_border_area(office.border_area_km).items():
        found = {True: _unnotified(kind, blocks, notified), False: _unused(kind, blocks, lasting)}
        for begins, spans in found.items():
            if spans:
                text = sentences[kind, begins] % {"bands": BandSet.of(s.band for s in spans)}
                yield Suggestion(text, draft_url(kind, begins, spans, _operators_in(spans, blocks)))


@registry.queues.register
def queue(user: User) -> Iterator[registry.Queue]:
    url, may_draft = reverse("admin:band_use"), user.has_perm(PREPARE)
    rows = [
        registry.Row(hint.text, hint.url, step=Link(_("Draft the notice"), hint.url))
        if may_draft
        else registry.Row(hint.text, f"{url}#{number}")
        for number, hint in enumerate(notices_to_send())
    ]
    yield registry.Queue(_("Notices that seem to be missing"), 60, rows, len(rows), url)

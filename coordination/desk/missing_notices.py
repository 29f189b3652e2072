"""Where our register and our notices disagree (§2.6, §2.7).

The Arrangement does not define "border areas". Here a cell is in one if it stands within the
office's set distance of the border, or if its field there exceeds the §2.3 level: the lowest at
which the Arrangement takes any interest in a cell.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Case, Max, OuterRef, Q, QuerySet, Subquery, Value, When
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from coordination.models import Assessment, Cell, Standing
from lvlt.arrangement.bands import Band, BandSet
from lvlt.arrangement.levels import block_correction_db
from lvlt.arrangement.notices import InForce, Kind, Span, in_force_on
from lvlt.arrangement.parties import Party
from lvlt.audit.prepared import prepared
from lvlt.office.desk import registry
from lvlt.office.models import Direction, Office, Version, our_party
from lvlt.office.pages.presenting import Link
from lvlt.office.roles import PREPARE
from notifications.models import GIVEN, Notice, State
from notifications.use.in_force import as_intended, replay
from notifications.use.suggestions import Suggestion, draft_url, suggestions

Blocks = dict[Band, set[str]]  # each with the operators that use it
OPERATOR_LENGTH = Notice.operator.field.max_length or 0


Carrier = tuple[float, float, str, bool, str]  # centre, width, technology, synchronised, operator
_COLUMNS = [field.attname for field in Notice._meta.concrete_fields]


@prepared
def _carriers(party: Party, width_km: float) -> QuerySet[Any]:
    """Each with the highest field of its cells at the border, which is endless for a near one."""
    cells = Cell.objects.filter(station__country=party, from_history=False).in_use()
    carriers = cells.exclude(standing=Standing.OUTSIDE_BAND).values_list(
        "frequency_mhz", "bandwidth_mhz", "technology", "synchronised", "station__operator__name"
    )
    field = Subquery(
        Assessment.objects.filter(pk=OuterRef("assessment")).order_by().values("border_dbuvm")
    )
    near = When(station__border_km__lte=width_km, then=Value(1e9))
    return carriers.annotate(dbuvm=Max(Case(near, default=field))).order_by()


@prepared
def _given_and_drafted() -> QuerySet[Any]:
    meant = Q(state__in=GIVEN) | Q(state=State.DRAFT, direction=Direction.OUTGOING)
    return Notice.objects.filter(meant).order_by("pk").values_list(*_COLUMNS)


def _in_the_border_area(width_km: float) -> frozenset[Carrier]:
    level_dbuvm = Version.on().pci_dbuvm
    return frozenset(
        tuple(carrier)
        for *carrier, dbuvm in _carriers(our_party(), width_km)
        if dbuvm is not None and dbuvm > level_dbuvm + block_correction_db(carrier[1])
    )


def _blocks_of(carriers: Iterable[Carrier]) -> dict[Kind, Blocks]:
    blocks: dict[Kind, Blocks] = {kind: defaultdict(set) for kind in Kind}
    for centre_mhz, width_mhz, technology, synchronised, operator in carriers:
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


@lru_cache(maxsize=2)
def _disagreements(
    today: date, party: Party, notices: tuple[Any, ...], carriers: frozenset[Carrier]
) -> list[tuple[Kind, bool, BandSet, str]]:
    """Kept for as long as it is asked about the very same rows."""
    meant = [Notice.from_db("default", _COLUMNS, row) for row in notices]
    given = [notice for notice in meant if notice.state != State.DRAFT]
    drafts = [notice for notice in meant if notice.state == State.DRAFT]
    # What a draft, an unsent letter or a cancellation for a later day deals with is not missing.
    in_force, intended = replay(today, given), as_intended(given, drafts)
    notified = InForce(in_force.holdings + in_force_on(today, intended).holdings)
    lasting = in_force.shared_with(in_force_on(date.max, intended))
    return [
        (
            kind,
            begins,
            BandSet.of(span.band for span in spans),
            draft_url(kind, begins, spans, _operators_in(spans, blocks)),
        )
        for kind, blocks in _blocks_of(carriers).items()
        for begins, spans in [
            (True, _unnotified(kind, blocks, notified)),
            (False, _unused(kind, blocks, lasting)),
        ]
        if spans
    ]


@suggestions.register
def notices_to_send() -> Iterator[Suggestion]:
    today, office = timezone.localdate(), Office.current()
    if office.has_ended_by(today):
        return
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
    notices, carriers = tuple(_given_and_drafted()), _in_the_border_area(office.border_area_km)
    for kind, begins, bands, url in _disagreements(today, our_party(), notices, carriers):
        yield Suggestion(sentences[kind, begins] % {"bands": bands}, url)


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

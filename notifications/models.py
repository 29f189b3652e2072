"""A notice under §2.6 or §2.7. The steps that drive it are in notifications.steps."""

from collections.abc import Callable, Iterable
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from django_fsm import RETURN_VALUE, FSMField, transition

from lvlt.arrangement.bands import BandSet
from lvlt.arrangement.notices import Declaration, Frame, Kind, Span
from lvlt.arrangement.parties import Party
from lvlt.audit.freezing import frozen
from lvlt.office.models import our_party
from lvlt.office.models.afterwards import Recordable
from lvlt.office.pages.presenting import plain_number
from lvlt.office.roles import PREPARE, RELEASE, nobody
from lvlt.office.text import Text
from notifications.use.spans import in_words, parse_spans


class Use(models.TextChoices):
    SYNCHRONISED = Kind.SYNCHRONISED.value, _("Synchronised TDD (§2.6)")
    LTE = Kind.LTE.value, _("LTE TDD (§2.7)")


class Change(models.TextChoices):
    BEGINNING = "beginning", _("Beginning")
    CANCELLATION = "cancellation", _("Cancellation")
    RETRACTION = "retraction", _("Retraction")  # a correction that leaves nothing of the first


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    RELEASED = "released", _("Released, not yet sent")
    ISSUED = "issued", _("Issued")
    RECEIVED = "received", _("Received")
    ACKNOWLEDGED = "acknowledged", _("Acknowledged")
    CORRECTED = "corrected", _("Corrected")
    WITHDRAWN = "withdrawn", _("Withdrawn")


HEADLINES: dict[tuple[str, str], Text] = {
    (Use.SYNCHRONISED, Change.BEGINNING): _("Beginning of synchronised TDD use (§2.6)"),
    (Use.SYNCHRONISED, Change.CANCELLATION): _("Cancellation of synchronised TDD use (§2.6)"),
    (Use.SYNCHRONISED, Change.RETRACTION): _("Retraction of a notice under §2.6"),
    (Use.LTE, Change.BEGINNING): _("Beginning of LTE TDD use (§2.7)"),
    (Use.LTE, Change.CANCELLATION): _("Cancellation of LTE TDD use (§2.7)"),
    (Use.LTE, Change.RETRACTION): _("Retraction of a notice under §2.7"),
}
STANDING = [State.RELEASED, State.ISSUED, State.RECEIVED, State.ACKNOWLEDGED]
GIVEN = [*STANDING, State.CORRECTED]
UNACKNOWLEDGED = [State.RELEASED, State.ISSUED]
FRAME_FIELDS = ["uplink_downlink", "special_subframe", "time_reference", "offset_us", "nr_pattern"]
CONTENT_FIELDS = ["kind", "event", "bands", "effective_on", "operator", "area", *FRAME_FIELDS]

Conditions = list[Callable[[Any], bool]]
OUTGOING: Conditions = [lambda notice: notice.is_outgoing]
INCOMING: Conditions = [lambda notice: notice.is_incoming]


@frozen(
    "OLD.state <> 'draft'",
    mutable=[
        "state",
        "told_on",
        "acknowledged_on",
        "their_reference",
        "owner",
        "search_text",
        "struck_out",
    ],
)
class Notice(Recordable):
    reference_letter = "N"

    state = FSMField(_("state"), choices=State, default=State.DRAFT, db_index=True)
    kind = models.CharField(_("use"), max_length=20, choices=Use, default=Use.SYNCHRONISED)
    event = models.CharField(_("event"), max_length=20, choices=Change, default=Change.BEGINNING)
    bands = models.TextField(_("bands and channels"))  # as notifications.use.spans writes them
    effective_on = models.DateField(_("takes effect on"), db_index=True)
    operator = models.CharField(_("operator"), max_length=200, blank=True)
    area = models.CharField(_("area"), max_length=200, blank=True)
    note = models.TextField(_("remarks"), max_length=10_000, blank=True)
    corrects = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="corrections",
        verbose_name=_("corrects"),
    )

    # The ranges are those of 3GPP TS 36.211, tables 4.2-1 and 4.2-2.
    uplink_downlink = models.PositiveSmallIntegerField(
        _("uplink–downlink configuration"), null=True, blank=True, validators=[MaxValueValidator(6)]
    )
    special_subframe = models.PositiveSmallIntegerField(
        _("special subframe configuration"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(10)],
    )
    time_reference = models.CharField(_("time reference"), max_length=60, blank=True)
    offset_us = models.FloatField(
        _("frame offset (µs)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(-20_000), MaxValueValidator(20_000)],
    )
    nr_pattern = models.CharField(_("NR slot pattern"), max_length=60, blank=True)

    # The day that ours left this office, or that theirs reached it.
    told_on = models.DateField(_("sent or received on"), null=True, blank=True)
    signatory = models.CharField(_("sent by"), max_length=254, blank=True)
    recorded_by = models.CharField(_("released or recorded by"), max_length=150, blank=True)
    acknowledged_on = models.DateField(_("acknowledged on"), null=True, blank=True)

    class Meta(Recordable.Meta):
        ordering = ["-pk"]
        verbose_name = _("notice")
        verbose_name_plural = _("notices")

    @property
    def party(self) -> Party:
        return our_party() if self.is_outgoing else our_party().other

    @property
    def spans(self) -> tuple[Span, ...]:
        return parse_spans(self.bands)

    @property
    def bands_in_words(self) -> str:
        return "; ".join(map(in_words, self.spans))

    @property
    def bands_in_brief(self) -> str:
        """For a row of a list."""
        if len(spans := self.spans) <= 3:
            return self.bands_in_words
        bands = BandSet.of(span.band for span in spans)
        text = _("%(bands)s (bands and channels: %(count)s)")
        return text % {"bands": bands, "count": len(spans)}

    @property
    def frame(self) -> Frame:
        return Frame(**{name: getattr(self, name) for name in FRAME_FIELDS})

    @property
    def frame_parts(self) -> dict[str, str]:
        """Those that are given, by their names in the reader's language."""
        parts = {getattr(Notice, n).field.verbose_name: getattr(self, n) for n in FRAME_FIELDS}
        return {
            str(name): plain_number(part) if isinstance(part, float) else str(part)
            for name, part in parts.items()
            if part not in (None, "")
        }

    @property
    def frame_in_words(self) -> str:
        return "; ".join(f"{name}: {part}" for name, part in self.frame_parts.items())

    @property
    def headline(self) -> str:
        return str(HEADLINES[self.kind, self.event])

    @property
    def declaration(self) -> Declaration:
        """A notice that is not yet saved has the source 0."""
        spans = () if self.event == Change.RETRACTION else self.spans
        begins = self.event == Change.BEGINNING
        return Declaration(
            self.pk or 0, self.party, Kind(self.kind), begins, self.effective_on, spans, self.frame
        )

    @property
    def is_closed(self) -> bool:
        return self.state == State.WITHDRAWN

    def search_terms(self) -> Iterable[object]:
        return [*super().search_terms(), self.operator, self.area, *self.bands.split()]

    @transition(state, State.DRAFT, State.WITHDRAWN, permission=PREPARE)
    def withdraw(self) -> None: ...

    @transition(state, STANDING, State.CORRECTED, permission=nobody)
    def supersede(self) -> None: ...

    @transition(state, GIVEN, State.WITHDRAWN, permission=nobody)
    def strike_out(self) -> None: ...

    # Ours

    @transition(state, State.DRAFT, State.ISSUED, permission=RELEASE, conditions=OUTGOING)
    def record_sent(self) -> None: ...

    @transition(state, State.DRAFT, State.RELEASED, permission=RELEASE, conditions=OUTGOING)
    def release(self) -> None: ...

    @transition(state, [*UNACKNOWLEDGED, State.CORRECTED], RETURN_VALUE(*GIVEN), permission=nobody)
    def follow_letter(self) -> str:
        if self.state == State.CORRECTED:
            return State.CORRECTED
        return State.ISSUED if self.told_on else State.RELEASED

    @transition(state, UNACKNOWLEDGED, State.ACKNOWLEDGED, permission=PREPARE)
    def record_acknowledgement(self) -> None: ...

    # Theirs

    @transition(state, State.DRAFT, State.RECEIVED, permission=PREPARE, conditions=INCOMING)
    def record(self) -> None: ...

    @transition(state, State.RECEIVED, State.ACKNOWLEDGED, permission=RELEASE)
    def acknowledge(self) -> None: ...

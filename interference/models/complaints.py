"""A complaint of harmful interference (§3.4, §3.5). Its steps are in interference.steps."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import Any

from django.db import models
from django.db.models.functions import Cast, Coalesce, Concat, Greatest, TruncDate
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_fsm import RETURN_VALUE, FSMField, transition

from coordination.models import Cell
from lvlt.audit.freezing import frozen
from lvlt.audit.rereading import read_once
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Office, Version
from lvlt.office.models.afterwards import Recordable
from lvlt.office.pages.presenting import Badge, Tone, marked
from lvlt.office.roles import PREPARE, RELEASE


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    REPORTED = "reported", _("Report released")  # `get_state_display` says whether it has gone
    RECEIVED = "received", _("Received")
    ACKNOWLEDGED = "acknowledged", _("Acknowledged")
    INVESTIGATING = "investigating", _("Under investigation")
    MEASURES_REPORTED = "measures_reported", _("Measures reported")
    MEASURES_TAKEN = "measures_taken", _("Measures taken")
    NOT_THEIRS = "not_theirs", _("Source not theirs")
    NOT_OURS = "not_ours", _("Source not ours")
    PERSISTING = "persisting", _("Persisting")
    REFERRED = "referred", _("Referred to the Bureau")
    RESOLVED = "resolved", _("Resolved")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    CLOSED = "closed", _("Closed")


TONES = {
    State.DRAFT: Tone.QUIET,
    State.RECEIVED: Tone.WARN,
    State.MEASURES_REPORTED: Tone.WARN,
    State.NOT_THEIRS: Tone.WARN,
    State.PERSISTING: Tone.BAD,
    State.REFERRED: Tone.BAD,
    State.RESOLVED: Tone.GOOD,
    State.WITHDRAWN: Tone.QUIET,
    State.CLOSED: Tone.GOOD,
}
SAFETY = Badge(_("Safety service"), Tone.BAD)

ENDED = [State.RESOLVED, State.WITHDRAWN, State.CLOSED]
# In these, the next move is that of the Party complained to.
UNDER_WAY = [State.ACKNOWLEDGED, State.INVESTIGATING, State.PERSISTING, State.REFERRED]
AWAITING_THEM = [State.REPORTED, *UNDER_WAY]
LODGED = [*AWAITING_THEM, State.MEASURES_REPORTED, State.NOT_THEIRS]
OURS_TO_SOLVE = [State.RECEIVED, *UNDER_WAY]
HELD = [*OURS_TO_SOLVE, State.MEASURES_TAKEN, State.NOT_OURS]

Declare = Callable[[Callable[[Any], None]], Any]


class ComplaintQuerySet(models.QuerySet["Complaint"]):
    def open(self) -> "ComplaintQuerySet":
        return self.exclude(state__in=ENDED)

    def silent(self) -> Any:
        """Ours that wait for the other Party, each with `quiet_since`.

        Silence begins with our latest letter or their latest word. A letter that has not gone,
        or has bounced, begins none.
        """
        return (
            self.filter(direction="outgoing", state__in=AWAITING_THEM)
            .annotate(written_on=_last_written_on())
            .filter(written_on__isnull=False)
            .annotate(quiet_since=Greatest("written_on", Coalesce("heard_on", "written_on")))
        )

    def to_follow_up(self) -> Any:
        return self.silent().filter(quiet_since__lte=timezone.localdate() - silence_allowed())

    def urgent(self) -> "ComplaintQuerySet":
        return self.open().filter(safety=True)

    def drafts(self) -> "ComplaintQuerySet":
        return self.filter(state=State.DRAFT)

    def unsent(self) -> "ComplaintQuerySet":
        """Ours whose report is released, and has gone neither as it was, revised, nor by post."""
        letters = letters_about_it(cancelled_too=True)
        released = letters.filter(purpose="complaint.report")
        reports = letters.filter(purpose__in=["complaint.report", "complaint.revise"])
        gone = reports.filter(pk__gte=models.OuterRef("letter"), sent_on__isnull=False)
        return (
            self.filter(state=State.REPORTED)
            .alias(
                letter=models.Subquery(released.values("pk")[:1]),
                released_at=models.Subquery(released.values("created_at")[:1]),
            )
            .filter(
                ~models.Exists(gone),
                models.Q(written_outside_on=None)
                | models.Q(written_outside_on__lt=TruncDate("released_at")),
                letter__isnull=False,
            )
        )

    def to_answer(self) -> "ComplaintQuerySet":
        return self.filter(direction="incoming", state__in=OURS_TO_SOLVE)

    def to_check(self) -> "ComplaintQuerySet":
        return self.filter(state__in=[State.MEASURES_REPORTED, State.NOT_THEIRS])


def letters_about_it(*, cancelled_too: bool = False) -> models.QuerySet[OutgoingMessage]:
    """For a subquery of complaints: those of the outer row, the latest first."""
    key = Concat(
        models.Value(f"{Complaint._meta.label_lower}:"),
        Cast(models.OuterRef("pk"), models.CharField()),
    )
    letters = OutgoingMessage.objects.filter(about=key)
    return letters if cancelled_too else letters.exclude(state="cancelled")


@read_once  # a list asks for each of its rows
def _unsent() -> set[int]:
    return set(Complaint.objects.unsent().values_list("pk", flat=True))


def _last_written_on() -> Any:
    """Empty while our latest letter has not gone. PostgreSQL's GREATEST would pass over that."""
    by_lvlt = models.Subquery(letters_about_it().values("sent_on")[:1])
    is_the_later = ~models.Exists(letters_about_it()) | models.Q(written_outside_on__gt=by_lvlt)
    return models.Case(models.When(is_the_later, then="written_outside_on"), default=by_lvlt)


def silence_allowed() -> timedelta:
    """Article 15 sets no period, so it is the office's own."""
    return timedelta(Office.current().follow_up_days)


def _cell(label: Any) -> Any:
    return models.ForeignKey(
        Cell, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=label
    )


def _ours(field: Any, source: Any, target: Any = None, permission: str = PREPARE) -> Declare:
    return transition(field, source, target, permission=permission, conditions=[_is_outgoing])


def _theirs(field: Any, source: Any, target: Any = None, permission: str = PREPARE) -> Declare:
    return transition(field, source, target, permission=permission, conditions=[_is_incoming])


def _is_outgoing(complaint: Any) -> bool:
    return bool(complaint.is_outgoing)


def _is_incoming(complaint: Any) -> bool:
    return bool(complaint.is_incoming)


def _has_untold_measures(complaint: Any) -> bool:
    return bool(complaint.untold_measures().exists())


@frozen(fields=["reference", "direction", "opened_on", "version", "afterwards_at", "afterwards_by"])
class Complaint(Recordable):
    reference_letter = "I"

    state = FSMField(_("state"), choices=State, default=State.DRAFT, db_index=True)
    version = models.ForeignKey(Version, models.PROTECT, related_name="+", editable=False)
    place = models.CharField(
        _("place"), max_length=200, help_text=_("The nearest town or crossing, as letters name it.")
    )
    frequency_mhz = models.FloatField(
        _("frequency measured (MHz)"),
        null=True,
        blank=True,
        help_text=_("Only readings on this frequency count."),
    )
    bandwidth_mhz = models.FloatField(
        _("block size (MHz)"),
        null=True,
        blank=True,
        help_text=_("Of the interfering emission, measured or estimated. It sets the limit."),
    )
    nature = models.TextField(
        _("nature of the interference"),
        blank=True,
        max_length=10_000,
        help_text=_("In English. It is item u of the report."),
    )
    safety = models.BooleanField(
        _("safety service"),
        default=False,
        help_text=_("Officers are alerted at once, and the report need not wait for evidence."),
    )
    source = _cell(_("suspected source"))
    victim = _cell(_("cell interfered with"))
    victim_name = models.CharField(
        _("station interfered with"), max_length=200, blank=True, default=""
    )
    # By letter of Appendix 10. Ours: what replaces the filled-in text. Theirs: what they wrote.
    items = models.JSONField(_("items of Appendix 10"), default=dict, blank=True)

    received_on = models.DateField(_("received on"), null=True, editable=False)
    heard_on = models.DateField(_("last heard from them"), null=True, editable=False)
    written_outside_on = models.DateField(
        _("our last letter outside lvlt"), null=True, editable=False
    )
    referred_on = models.DateField(_("referred to the Bureau"), null=True, editable=False)
    closed_on = models.DateField(_("closed on"), null=True, editable=False)
    # The middle of the readings, for the map of the whole border.
    latitude = models.FloatField(null=True, editable=False)
    longitude = models.FloatField(null=True, editable=False)

    told_state = ""  # where a letter that went outside lvlt has left it

    objects = ComplaintQuerySet.as_manager()

    unaudited = ("search_text", "latitude", "longitude")

    class Meta(Recordable.Meta):
        ordering = ["-safety", "-pk"]
        verbose_name = _("complaint")
        verbose_name_plural = _("complaints")

    @property
    def reported_on(self) -> date | None:
        """A report that went outside lvlt has no row."""
        if self.is_incoming:
            return self.received_on
        if self.afterwards_at:
            return self.opened_on
        first = self.reports.first()
        return first.issued_on if first else None

    @property
    def is_closed(self) -> bool:
        return self.state in ENDED

    @property
    def is_editable(self) -> bool:
        """An issued report is a frozen copy, so the complaint itself can go on to its revision."""
        return not self.is_closed

    @property
    def is_unsent(self) -> bool:
        return self.pk in _unsent() and self.state == State.REPORTED

    def get_state_display(self) -> str:  # type: ignore[no-redef]
        if self.state != State.REPORTED:
            return str(State(self.state).label)
        return str(_("Released, not yet sent") if self.is_unsent else _("Reported"))

    @property
    def badge(self) -> Badge:
        tone = Tone.WARN if self.is_unsent else TONES.get(self.state, Tone.BUSY)
        return marked(Badge(self.get_state_display(), tone), self)

    def search_terms(self) -> Iterable[object]:
        return [*super().search_terms(), self.place, self.source, self.victim, self.victim_name]

    # Our complaints

    @_ours(state, State.DRAFT, State.REPORTED, RELEASE)
    def report(self) -> None: ...

    @_ours(state, LODGED, None, RELEASE)
    def revise(self) -> None: ...

    @_ours(state, AWAITING_THEM, None, RELEASE)
    def follow_up(self) -> None: ...

    @_ours(state, State.REPORTED, State.ACKNOWLEDGED)
    def record_acknowledgement(self) -> None: ...

    @_ours(state, LODGED, State.INVESTIGATING)
    def record_investigation(self) -> None: ...

    @_ours(state, LODGED, State.MEASURES_REPORTED)
    def record_measures(self) -> None: ...

    @_ours(state, AWAITING_THEM, State.NOT_THEIRS)
    def record_denial(self) -> None: ...

    @_ours(state, LODGED, State.RESOLVED, RELEASE)
    def resolve(self) -> None: ...

    @_ours(state, [State.MEASURES_REPORTED, State.NOT_THEIRS], State.PERSISTING, RELEASE)
    def persist(self) -> None: ...

    @_ours(state, LODGED, State.REFERRED, RELEASE)
    def refer(self) -> None: ...

    @_ours(state, LODGED, State.WITHDRAWN, RELEASE)
    def withdraw(self) -> None: ...

    @_ours(state, State.DRAFT, State.WITHDRAWN)
    def discard(self) -> None: ...

    # Their complaints

    @_theirs(state, State.RECEIVED, State.ACKNOWLEDGED, RELEASE)
    def acknowledge(self) -> None: ...

    @_theirs(state, [State.ACKNOWLEDGED, State.PERSISTING], State.INVESTIGATING)
    def investigate(self) -> None: ...

    @_theirs(state, [*UNDER_WAY, State.NOT_OURS], State.INVESTIGATING, RELEASE)
    def tell_progress(self) -> None: ...

    @_theirs(state, HELD)
    def add_measure(self) -> None: ...

    @transition(state, HELD, permission=PREPARE, conditions=[_has_untold_measures])
    def remove_measure(self) -> None: ...

    @_theirs(state, HELD, State.MEASURES_TAKEN, RELEASE)
    def tell_measures(self) -> None: ...

    @_theirs(state, OURS_TO_SOLVE, State.NOT_OURS, RELEASE)
    def deny(self) -> None: ...

    @_theirs(state, HELD)
    @_theirs(state, State.CLOSED, State.RECEIVED)
    def record_revision(self) -> None: ...

    @_theirs(state, HELD)
    def record_follow_up(self) -> None: ...

    @_theirs(state, [State.MEASURES_TAKEN, State.NOT_OURS], State.PERSISTING)
    def record_persistence(self) -> None: ...

    @_theirs(state, HELD, State.REFERRED)
    def record_referral(self) -> None: ...

    @_theirs(state, HELD, State.CLOSED)
    def close(self) -> None: ...

    # Either

    @transition(state, "*", RETURN_VALUE(*State), permission=RELEASE)
    def record_letter_sent(self) -> str:
        return self.told_state

    @_ours(state, [State.RESOLVED, State.WITHDRAWN], State.DRAFT)
    @_theirs(state, State.CLOSED, State.INVESTIGATING)
    def reopen(self) -> None: ...

    def untold_measures(self) -> models.QuerySet[Any]:
        return self.measures.filter(told=False)

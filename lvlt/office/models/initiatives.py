"""What a Party may set in motion under §4. The steps are in lvlt.office.versions.steps."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_fsm import RETURN_VALUE, FSMField, transition

from lvlt.arrangement.cancellation import earliest_end
from lvlt.arrangement.parties import Party
from lvlt.audit.freezing import frozen
from lvlt.office.models.parties import our_party
from lvlt.office.models.records import Correspondence
from lvlt.office.models.versions import TermsFields, Version
from lvlt.office.roles import PREPARE, RELEASE, nobody


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    RELEASED = "released", _("Released, not yet sent")
    PROPOSED = "proposed", _("Proposed")
    CONSENTING = "consenting", _("Consent released, not yet sent")
    SETTLED = "settled", _("Consented")
    IN_FORCE = "in_force", _("In force")
    DECLINED = "declined", _("Declined")
    WITHDRAWN = "withdrawn", _("Withdrawn")


_OF_AN_END = {State.SETTLED: _("End is set"), State.IN_FORCE: _("Arrangement ended")}
UNANSWERED = [State.RELEASED, State.PROPOSED]
UNDECIDED = [State.DRAFT, *UNANSWERED, State.CONSENTING]
BINDING = [State.SETTLED, State.IN_FORCE]

Conditions = list[Callable[[Any], bool]]
OURS: Conditions = [lambda initiative: initiative.is_outgoing]
THEIRS: Conditions = [lambda initiative: initiative.is_incoming]
OUR_PROPOSAL: Conditions = [*OURS, lambda initiative: initiative.needs_consent]
NOT_ANSWERED: Conditions = [lambda initiative: not initiative.answered_on]
NO_MERE_PROPOSAL: Conditions = [lambda end: end.state in BINDING or not end.needs_consent]

_MUTABLE = [
    *("state", "told_on", "answered_on", "applies_on"),
    *("their_reference", "owner", "search_text"),
]


class Initiative(Correspondence):
    state = FSMField(_("state"), choices=State, default=State.DRAFT)
    effective_on = models.DateField(_("to take effect on"))
    reasons = models.TextField(_("reasons"), max_length=10_000, blank=True)

    # For a letter of ours these are the days that it left, for one of theirs that it came.
    told_on = models.DateField(_("sent or received on"), null=True, blank=True)
    answered_on = models.DateField(_("answered on"), null=True, blank=True)
    applies_on = models.DateField(_("applies from"), null=True, blank=True)  # once it binds

    class Meta:
        abstract = True
        ordering = ["-pk"]

    @property
    def headline(self) -> str:
        raise NotImplementedError

    @property
    def needs_consent(self) -> bool:
        return True

    @property
    def party(self) -> Party:
        return our_party() if self.is_outgoing else our_party().other

    @property
    def first_day(self) -> date:
        """The day from which it applies, or would: never before consent, or six months' notice."""
        today = timezone.localdate()
        if self.needs_consent:
            return max(self.effective_on, self.answered_on or today)
        return max(self.effective_on, earliest_end(self.told_on or today))

    @property
    def is_closed(self) -> bool:
        return self.state not in UNDECIDED

    def search_terms(self) -> Iterable[object]:
        return [*super().search_terms(), self.reasons]

    def _once_told(self) -> str:
        if not self.told_on:
            return State.RELEASED
        return State.PROPOSED if self.needs_consent else State.SETTLED

    @transition("state", State.DRAFT, State.WITHDRAWN, permission=PREPARE)
    def withdraw(self) -> None: ...

    @transition("state", State.SETTLED, State.IN_FORCE, permission=nobody)
    def take_effect(self) -> None: ...

    # Ours

    @transition("state", State.DRAFT, State.RELEASED, permission=RELEASE, conditions=OURS)
    def release(self) -> None: ...

    @transition(
        "state",
        [*UNANSWERED, State.SETTLED],
        RETURN_VALUE(*UNANSWERED, State.SETTLED),
        permission=nobody,
        conditions=NOT_ANSWERED,
    )
    def follow_letter(self) -> str:
        return self._once_told()

    # It changes the terms for good, so it takes the role that may change the settings.
    @transition("state", UNANSWERED, State.SETTLED, permission=RELEASE, conditions=OUR_PROPOSAL)
    def record_consent(self) -> None: ...

    @transition("state", UNANSWERED, State.DECLINED, permission=PREPARE, conditions=OUR_PROPOSAL)
    def record_refusal(self) -> None: ...

    @transition("state", UNANSWERED, State.WITHDRAWN, permission=RELEASE, conditions=OUR_PROPOSAL)
    def retract(self) -> None: ...

    # Theirs

    @transition(
        "state",
        State.DRAFT,
        RETURN_VALUE(State.PROPOSED, State.SETTLED),
        permission=PREPARE,
        conditions=THEIRS,
    )
    def record(self) -> str:
        return self._once_told()

    @transition("state", State.PROPOSED, State.CONSENTING, permission=RELEASE, conditions=THEIRS)
    def consent(self) -> None: ...

    @transition("state", State.CONSENTING, State.SETTLED, permission=nobody)
    def follow_consent(self) -> None: ...

    @transition("state", State.PROPOSED, State.DECLINED, permission=RELEASE, conditions=THEIRS)
    def decline(self) -> None: ...

    @transition(
        "state",
        [State.PROPOSED, State.CONSENTING],
        State.WITHDRAWN,
        permission=PREPARE,
        conditions=THEIRS,
    )
    def record_retraction(self) -> None: ...


@frozen("OLD.state <> 'draft'", mutable=[*_MUTABLE, "version"])
class Revision(Initiative, TermsFields):
    """§4.1. It states all the terms, the unchanged ones too."""

    reference_letter = "R"

    base = models.ForeignKey(
        Version, models.PROTECT, null=True, related_name="+", verbose_name=_("written against")
    )
    version = models.OneToOneField(
        Version, models.PROTECT, null=True, related_name="revision", verbose_name=_("version")
    )

    class Meta(Initiative.Meta):
        verbose_name = _("revision")
        verbose_name_plural = _("revisions")

    @property
    def headline(self) -> str:
        return gettext("Revision of the Arrangement (§4.1)")

    @property
    def replaces(self) -> Version:
        """The terms that would hold on its first day without it."""
        if self.version:
            return self.version.predecessor or self.version
        if self.base and self.is_closed:
            return self.base
        return Version.on(self.first_day)


@frozen("OLD.state <> 'draft'", mutable=_MUTABLE)
class Cancellation(Initiative):
    """§4.2. `effective_on` is the first day without the Arrangement."""

    class Manner(models.TextChoices):
        MUTUAL = "mutual", _("By mutual decision")
        ONE_SIDED = "one_sided", _("By one Party, on six months' notice")

    reference_letter = "E"

    state = FSMField(
        _("state"),
        choices=[(state.value, _OF_AN_END.get(state, state.label)) for state in State],
        default=State.DRAFT,
    )
    manner = models.CharField(_("manner"), max_length=20, choices=Manner, default=Manner.MUTUAL)
    effective_on = models.DateField(_("first day without the Arrangement"))
    conditions = models.TextField(_("terms and conditions"), max_length=10_000, blank=True)

    class Meta(Initiative.Meta):
        verbose_name = _("cancellation of the Arrangement")
        verbose_name_plural = _("cancellations")

    @property
    def headline(self) -> str:
        if self.needs_consent:
            return gettext("Cancellation of the Arrangement by mutual decision (§4.2)")
        return gettext("Cancellation of the Arrangement by one Party (§4.2)")

    @property
    def needs_consent(self) -> bool:
        return self.manner == self.Manner.MUTUAL

    @transition(
        "state",
        State.SETTLED,
        State.SETTLED,
        permission=RELEASE,
        conditions=THEIRS + NOT_ANSWERED,
    )
    def acknowledge(self) -> None:
        self.answered_on = timezone.localdate()

    @transition(
        "state",
        [State.RELEASED, *BINDING],
        State.WITHDRAWN,
        permission=RELEASE,
        conditions=NO_MERE_PROPOSAL,
    )
    def call_off(self) -> None: ...

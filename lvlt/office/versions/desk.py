"""What revisions and cancellations put on Home, in the calendar and beside a message."""

import re
from collections.abc import Iterator
from datetime import date

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from lvlt.mail.models import IncomingMessage
from lvlt.office.desk import registry
from lvlt.office.desk.registry import WAITING
from lvlt.office.desk.waiting import being, next_step, stored
from lvlt.office.models import Cancellation, Direction, Office, Revision
from lvlt.office.models.initiatives import BINDING, UNDECIDED, State
from lvlt.office.pages.presenting import Link
from lvlt.office.versions import steps
from lvlt.office.versions.payloads import KINDS

_SOUNDS_LIKE: dict[type[Revision | Cancellation], re.Pattern[str]] = {
    Revision: re.compile(r"§\s*4\.1\b|\b(revis|amend).*\barrangement", re.IGNORECASE),
    Cancellation: re.compile(
        r"§\s*4\.2\b|\b(cancel|terminat)\w* (of )?(the )?arrangement", re.IGNORECASE
    ),
}


@stored(Revision, "reference", "direction", "state")
def _revisions() -> QuerySet[Revision]:
    return Revision.objects.filter(state__in=UNDECIDED).order_by("pk")


@stored(Cancellation, "reference", "direction", "state", "manner")
def _cancellations() -> QuerySet[Cancellation]:
    return Cancellation.objects.filter(state__in=UNDECIDED).order_by("pk")


@registry.queues.register
def waiting_initiatives(user: User) -> Iterator[registry.Queue]:
    ours, theirs = Direction.OUTGOING, Direction.INCOMING
    queues = [
        (_("Waiting for release"), 20, State.DRAFT, ours),
        (_("Released, not yet sent"), 35, State.RELEASED, ours),
        (_("Released, not yet sent"), 35, State.CONSENTING, theirs),
        (_("Their letters under §4 to record"), 46, State.DRAFT, theirs),
        (_("Their proposals to answer (§4)"), 47, State.PROPOSED, theirs),
        (_("Waiting for the other Party"), WAITING, State.PROPOSED, ours),
    ]

    def row(initiative: Revision | Cancellation) -> registry.Row:
        url = initiative.get_absolute_url()
        step = next_step(initiative, url, user, steps.release, steps.record)
        if not step and steps.consent.is_open_to(initiative, user):
            step = Link(_("Consent or decline"), url)
        return registry.Row(str(initiative), url, initiative.headline, step=step)

    for undecided in (_revisions(), _cancellations()):
        for title, rank, state, direction in queues if undecided.found else ():
            query = f"state__exact={state}&direction__exact={direction}"
            yield undecided.queue(title, rank, query, row, being(state=state, direction=direction))


@registry.deadlines.register
def days_of_effect(first_day: date, last_day: date) -> Iterator[registry.Deadline]:
    titles: dict[type[Revision | Cancellation], str] = {
        Revision: _("%(record)s: the revised terms take effect"),
        Cancellation: _("%(record)s: first day without the Arrangement"),
    }
    for model, title in titles.items():
        due = model.objects.filter(state__in=BINDING, applies_on__range=(first_day, last_day))
        for initiative in due:
            day, ends_on = initiative.first_day, Office.current().ends_on or date.max
            if day < ends_on or (day == ends_on and model is Cancellation):
                url, key = initiative.get_absolute_url(), f"effect-{initiative.reference}"
                yield registry.Deadline(day, title % {"record": initiative}, url, key)


@registry.intakes.register
def initiative_from(mail: IncomingMessage) -> Iterator[registry.Intake]:
    labels: dict[type[Revision | Cancellation], str] = {
        Revision: _("Record their proposal of a revision"),
        Cancellation: _("Record their cancellation of the Arrangement"),
    }
    for model, label in labels.items():
        if mail.payload:
            likely = bool(mail.data_of(KINDS[model]))
        else:
            likely = not mail.about and bool(_SOUNDS_LIKE[model].search(mail.subject[:300]))
        url = reverse(f"admin:office_{model._meta.model_name}_add")
        yield registry.Intake(label, f"{url}?mail={mail.pk}", likely)

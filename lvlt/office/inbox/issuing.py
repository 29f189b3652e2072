"""The letters that wait for a colleague's release or for a signature, on Home."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.urls import reverse
from django.utils.translation import gettext as _

from lvlt.audit.keys import record_for
from lvlt.mail.models import OutgoingMessage
from lvlt.office.desk import registry
from lvlt.office.desk.registry import QUEUE_ROWS, Queue, Row
from lvlt.office.inbox.queues import RANK
from lvlt.office.models import Record
from lvlt.office.workflow import four_eyes
from lvlt.office.workflow.runner import STEPS


@registry.queues.register
def letters_to_sign(user: User) -> Iterator[Queue]:
    unsigned = OutgoingMessage.objects.filter(state=OutgoingMessage.State.UNSIGNED)
    letters = list(unsigned.defer("body").order_by("pk"))
    if rows := [Row(str(one), one.get_absolute_url(), one.number) for one in letters[:QUEUE_ROWS]]:
        url = f"{reverse('admin:mail_outgoingmessage_changelist')}?state__exact=unsigned"
        yield Queue(_("Letters to sign"), RANK, rows, len(letters), url)


@registry.queues.register
def letters_left_for_release(user: User) -> Iterator[Queue]:
    rows = []
    for entry in four_eyes.all_waiting():
        record, step = record_for(entry.about), STEPS[entry.details["purpose"]]
        if isinstance(record, Record) and step.is_next_for(record):
            url = record.get_absolute_url()
            rows.append(Row(f"{record}: {step.label}", url, entry.actor))
    if rows:
        yield Queue(_("Letters left for release"), RANK, rows, len(rows), "")

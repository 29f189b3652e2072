"""The letters that wait for a colleague's release, on Home."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from lvlt.audit.keys import record_for
from lvlt.office.desk import registry
from lvlt.office.desk.registry import Queue, Row
from lvlt.office.desk.waiting import next_step
from lvlt.office.models import Record
from lvlt.office.workflow import four_eyes
from lvlt.office.workflow.runner import STEPS


@registry.queues.register
def letters_left_for_release(user: User) -> Iterator[Queue]:
    rows = []
    for entry in four_eyes.all_waiting():
        record, step = record_for(entry.about), STEPS[entry.details["purpose"]]
        if isinstance(record, Record) and step.is_next_for(record):
            url = record.get_absolute_url()
            note = f"{step.label} · {entry.actor}"
            rows.append(Row(str(record), url, note, step=next_step(record, url, user, step)))
    if rows:
        yield Queue(_("Letters left for release"), 9, rows, len(rows), "")

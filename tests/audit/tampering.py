"""What someone with the database's own password could do."""

from contextlib import contextmanager

from django.db import connection

from lvlt.audit import freezing, trail
from lvlt.audit.events import EXPORTED
from lvlt.audit.models import Entry, Head


def sql(statement, *parameters):
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters or None)


@contextmanager
def past_the_triggers():
    connection.check_constraints()  # PostgreSQL alters no table while checks are pending
    freezing.lift()
    yield
    connection.check_constraints()
    freezing.install()


def tamper(statement, *parameters):
    with past_the_triggers():
        sql(statement, *parameters)


def write_entries(count):
    drafts = [trail.draft_entry(EXPORTED, details={"name": f"ž{n}.csv"}) for n in range(count)]
    return trail.append(drafts)


def rewrite_from(number, **changes):
    """Changes one entry, and hashes the chain anew from there, head and all."""
    with past_the_triggers():
        Entry.objects.filter(number=number).update(**changes)
        link = Entry.objects.get(number=number).previous_hash
        for entry in Entry.objects.filter(number__gte=number):
            entry.previous_hash = link
            entry.hash = link = entry.computed_hash()
            entry.save()
        Head.objects.update(hash=link)

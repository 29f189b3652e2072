"""Stand-ins for the apps that feed the desk."""

from django.utils.translation import gettext_lazy

from coordination.models import Operator
from lvlt.office.desk import alerts
from lvlt.office.desk.registry import Deadline, Queue, Row
from lvlt.office.pages.presenting import Badge, Tone


def supply(monkeypatch, sources, *items):
    monkeypatch.setattr(sources, "_sources", [lambda *args: items])


def queue(title, rank, *labels, total=None):
    rows = [Row(label, f"/{label}/", "Šiauliai", Badge("3 days", Tone.WARN)) for label in labels]
    return Queue(title, rank, rows, len(rows) if total is None else total, f"/all-{rank}/")


def supply_deadlines(monkeypatch, sources, **days):
    def between(first, last):
        return [
            Deadline(day, f"Reply, {key}; Žagarė", f"/{key}/", key)
            for key, day in days.items()
            if first <= day <= last
        ]

    monkeypatch.setattr(sources, "_sources", [between])


def raise_alert(key="one"):
    about = Operator.objects.create(name=key)  # an alert replaces its like about the same record
    alerts.alert(alerts.UNDELIVERED, about, key, link="/x/", subject=f"<b>{key}</b>")


# Django's own catalogue has this word, so it is translated whatever the state of ours.
MONDAY = gettext_lazy("Monday")

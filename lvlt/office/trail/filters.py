"""What an officer can ask of the trail."""

import re
from collections import defaultdict
from datetime import date, datetime, time
from functools import cache
from typing import Any

from django import forms
from django.apps import apps
from django.db import connection
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.text import Truncator, capfirst
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit.events import EVENTS
from lvlt.audit.models import Entry
from lvlt.office.pages.fields import DayField

THE_SYSTEM = "(system)"  # a user's name can have no brackets
# Hops along the index from name to name, where DISTINCT would read every entry.
_ACTORS = """
    WITH RECURSIVE actors(name) AS (
        SELECT MIN(actor) FROM audit_entry WHERE actor > ''
        UNION ALL
        SELECT (SELECT MIN(actor) FROM audit_entry WHERE actor > name)
        FROM actors WHERE name IS NOT NULL
    ) SELECT name FROM actors WHERE name IS NOT NULL"""


def _actors() -> list[tuple[str, str]]:
    """From the trail and not from the users, whom it outlives."""
    with connection.cursor() as cursor:
        cursor.execute(_ACTORS)
        names = [(name, name) for (name,) in cursor.fetchall()]
    return [("", gettext("Anyone")), (THE_SYSTEM, gettext("The system")), *names]


@cache
def _kinds(language: str) -> list[tuple[str, Any]]:
    """Grouped by what comes before the dot. The value `case.` means the whole group.

    `language` is the active one, and keys the cache.
    """
    titles = {model._meta.model_name: model._meta.verbose_name_plural for model in _our_models()}
    titles |= {"user": _("Logins and roles"), "mail": _("Mail"), "alert": _("Alerts")}
    groups: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for kind, event in EVENTS.items():
        prefix = kind.partition(".")[0]
        groups[prefix if prefix in titles else ""].append((kind, Truncator(event.label).chars(80)))
    general, named = groups.pop(""), []
    for prefix, kinds in groups.items():
        title = str(capfirst(titles[prefix]))
        named.append(
            (title, [(f"{prefix}.", gettext("%(group)s: all") % {"group": title}), *kinds])
        )
    return [("", gettext("Any")), (gettext("General"), general), *sorted(named)]


def _our_models() -> list[Any]:
    return [model for model in apps.get_models() if not model.__module__.startswith("django")]


def _at(day: date, moment: time) -> datetime:
    return timezone.make_aware(datetime.combine(day, moment))


class TrailFilter(forms.Form):
    about = forms.CharField(required=False, widget=forms.HiddenInput)  # the key of one record
    record = forms.CharField(label=_("Record or hash"), required=False, max_length=200)
    user = forms.ChoiceField(label=_("User"), required=False)
    kind = forms.ChoiceField(label=_("Kind"), required=False)
    first_day = DayField(label=_("First day"), required=False)
    last_day = DayField(label=_("Last day"), required=False)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        fields: Any = self.fields
        fields["user"].choices, fields["kind"].choices = _actors(), _kinds(get_language())

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first_day"), self.cleaned_data.get("last_day")
        if first and last and last < first:
            self.add_error("last_day", gettext("The last day lies before the first."))

    @property
    def asked(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value}

    @property
    def quoted_hash(self) -> str:
        digits = "".join(self.cleaned_data.get("record", "").split()).lower()
        return digits if re.fullmatch("[0-9a-f]{64}", digits) else ""

    def entries(self) -> QuerySet[Entry]:
        if not self.is_valid():
            return Entry.objects.none()
        asked, wanted = self.asked, Q()
        if about := asked.get("about"):
            wanted &= Q(about=about)
        if self.quoted_hash:
            wanted &= Q(hash=self.quoted_hash)
        elif text := asked.get("record"):
            # SQLite ignores the case of A to Z only, so Šiauliai is asked for as well.
            wanted &= Q(about_label__icontains=text) | Q(about_label__icontains=text.title())
        if user := asked.get("user"):
            wanted &= Q(actor="" if user == THE_SYSTEM else user)
        if kind := asked.get("kind"):
            group = [name for name in EVENTS if name.startswith(kind)]
            wanted &= Q(kind__in=group) if kind.endswith(".") else Q(kind=kind)
        if first_day := asked.get("first_day"):
            wanted &= Q(at__gte=_at(first_day, time.min))
        if last_day := asked.get("last_day"):
            wanted &= Q(at__lte=_at(last_day, time.max))
        return Entry.objects.filter(wanted)

"""What followed from a notice, as the audit trail tells it."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Q

from lvlt.audit.keys import key_of
from lvlt.audit.models import Entry
from lvlt.office.desk.alerts import DISMISSED
from notifications.models import Notice
from notifications.steps import supersede


def what_followed(notices: Iterable[Notice]) -> defaultdict[int, list[Entry]]:
    """By notice: its correction, and the alerts that it caused, such as of cells that changed."""
    pks = {key_of(notice): notice.pk for notice in notices}
    telling = Q(kind__startswith="alert.") | Q(kind=supersede.event.kind)
    by_notice = defaultdict(list)
    for entry in Entry.objects.filter(telling, about__in=pks).exclude(kind=DISMISSED.kind):
        by_notice[pks[entry.about]].append(entry)
    return by_notice

from datetime import timedelta

from django.utils import timezone

from lvlt.audit.prepared import prepared
from lvlt.office.models import Pulse


def test_it_is_built_once_and_reads_what_django_would(db):
    built, now = [], timezone.now()

    def since(moment):
        built.append(moment)
        return (
            Pulse.objects.filter(at__gte=moment)
            .order_by("fault")
            .values_list("at", "name")
            .distinct()
        )

    read = prepared(since)
    assert read(now) == []
    Pulse.beat("one")
    assert read(now) == [(Pulse.objects.get(name="one").at, "one")]
    assert built == [now]
    assert read(now + timedelta(1)) == []

from django.utils import timezone

from lvlt.arrangement.notices import Kind
from lvlt.arrangement.parties import Party
from notifications.use.in_force import in_force_on
from tests.fixtures.notices import notify


def test_what_is_in_force_takes_one_query(office, django_assert_num_queries):
    for party in Party:
        notify(party, Kind.SYNCHRONISED, (2300, 2360))
    notify(Party.LTU, Kind.SYNCHRONISED, (2320, 2340), begins=False)
    with django_assert_num_queries(1):
        in_force = in_force_on(timezone.localdate())
    assert str(in_force.synchronised()) == "2300–2320 MHz, 2340–2360 MHz"

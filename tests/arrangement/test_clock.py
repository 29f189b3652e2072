from datetime import UTC, date, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from lvlt.arrangement.clock import Clock, local_day
from lvlt.arrangement.terms import TERMS_2014


def test_the_worked_example():
    clock = Clock(date(2026, 1, 10), TERMS_2014)
    assert clock.reply_due_on == date(2026, 2, 24)
    assert clock.last_day == date(2026, 3, 16)
    assert clock.deemed_on == date(2026, 3, 17)
    assert [clock.day_number(day) for day in clock.warning_days] == [30, 40, 45, 60, 64]


@given(st.dates(date(2014, 12, 1), date(2100, 1, 1)), st.integers(0, 200))
def test_any_day_of_any_clock(received_on, number):
    clock, day = Clock(received_on, TERMS_2014), received_on + timedelta(number)
    assert clock.reminder_due(day) == (45 <= number <= 65)
    assert clock.in_time(day) == (number <= 65)
    assert clock.has_run_out(day) == (number >= 66)


def test_days_turn_at_midnight_in_riga():
    assert local_day(datetime(2026, 1, 10, 21, 59, tzinfo=UTC)) == date(2026, 1, 10)
    assert local_day(datetime(2026, 1, 10, 22, 0, tzinfo=UTC)) == date(2026, 1, 11)
    assert local_day(datetime(2026, 7, 10, 21, 0, tzinfo=UTC)) == date(2026, 7, 11)

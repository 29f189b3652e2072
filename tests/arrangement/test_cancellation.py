from datetime import date

import pytest

from lvlt.arrangement.cancellation import earliest_end


@pytest.mark.parametrize(
    ("given", "end"),
    [
        ("2026-08-31", "2027-02-28"),
        ("2027-08-31", "2028-02-29"),
        ("2026-02-28", "2026-08-28"),
        ("2026-06-15", "2026-12-15"),
        ("2026-07-01", "2027-01-01"),
        ("2026-12-31", "2027-06-30"),
    ],
)
def test_six_calendar_months(given, end):
    assert earliest_end(date.fromisoformat(given)) == date.fromisoformat(end)

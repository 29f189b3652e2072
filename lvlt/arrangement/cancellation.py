"""§4.2: one Party may cancel the Arrangement on six months' notice."""

from calendar import monthrange
from datetime import date

NOTICE_MONTHS = 6


def earliest_end(given_on: date) -> date:
    """The same day of the month six months on, or that month's last day if it is shorter."""
    year, month = divmod(given_on.year * 12 + given_on.month - 1 + NOTICE_MONTHS, 12)
    return date(year, month + 1, min(given_on.day, monthrange(year, month + 1)[1]))

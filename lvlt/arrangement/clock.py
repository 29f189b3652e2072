"""§3.2: the 45 + 20 day period of coordination, in calendar days of both capitals."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from lvlt.arrangement.terms import Terms

LOCAL_TIME = ZoneInfo("Europe/Riga")


def local_day(moment: datetime) -> date:
    return moment.astimezone(LOCAL_TIME).date()


@dataclass(frozen=True)
class Clock:
    """The day of receipt is day 0."""

    received_on: date
    terms: Terms

    def day_number(self, day: date) -> int:
        return (day - self.received_on).days

    @property
    def reply_due_on(self) -> date:
        """Day 45. The reminder goes out now, so that its 20 days end with the 65."""
        return self.received_on + timedelta(self.terms.reply_days)

    @property
    def last_day(self) -> date:
        """Day 65, whether or not the reminder went out in time."""
        return self.reply_due_on + timedelta(self.terms.reminder_days)

    @property
    def deemed_on(self) -> date:
        return self.last_day + timedelta(1)

    @property
    def warning_days(self) -> list[date]:
        """When officers hear of an unanswered request: days 30, 40, 45, 60 and 64."""
        before_due = {self.reply_due_on - timedelta(days) for days in (15, 5, 0)}
        before_last = {self.last_day - timedelta(days) for days in (5, 1)}
        return sorted(day for day in before_due | before_last if day >= self.received_on)

    def deadline_on(self, today: date) -> date:
        """The one that an officer is shown: day 45, and day 65 only once that has passed."""
        return self.reply_due_on if today <= self.reply_due_on else self.last_day

    def reminder_due(self, day: date) -> bool:
        return self.reply_due_on <= day <= self.last_day

    def in_time(self, reply_on: date) -> bool:
        return reply_on <= self.last_day

    def has_run_out(self, day: date) -> bool:
        return day >= self.deemed_on

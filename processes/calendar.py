"""Business days and periods (rule X1). The day of receipt is never counted."""

from calendar import monthrange
from collections.abc import Iterable
from datetime import date, timedelta

DAY = timedelta(days=1)


class Calendar:
    """National and regional holidays, with the site's own additions and exceptions.

    `local` holds `YYYY-MM-DD` for one day, or `MM-DD` for every year.
    """

    def __init__(self, region: str = "", local: Iterable[str] = (), working: Iterable[date] = ()) -> None:
        self._region = region
        self._local = frozenset(local)
        self._working = frozenset(working)
        self._years: dict[int, frozenset[date]] = {}
        self._periods: dict[tuple[date, int], date] = {}

    def is_business_day(self, day: date) -> bool:
        if day.weekday() >= 5:
            return False
        if day in self._working:
            return True
        return not (day in self._holidays(day.year) or self.is_local_holiday(day))

    def is_local_holiday(self, day: date) -> bool:
        iso = day.isoformat()
        return iso in self._local or iso[5:] in self._local

    def add_business_days(self, start: date, days: int) -> date:
        """The last day of a period of `days` business days; a negative count goes back."""
        if (start, days) not in self._periods:
            step = DAY if days > 0 else -DAY
            day = start
            for _ in range(abs(days)):
                day += step
                while not self.is_business_day(day):
                    day += step
            self._periods[start, days] = day
        return self._periods[start, days]

    def business_days_between(self, start: date, end: date) -> int:
        """Business days after `start` up to and including `end`; negative when `end` is earlier."""
        if end < start:
            return -self.business_days_between(end, start)
        return sum(self.is_business_day(start + DAY * n) for n in range(1, (end - start).days + 1))

    def _holidays(self, year: int) -> frozenset[date]:
        if year not in self._years:
            from holidays.countries.spain import Spain  # slow to import, and most look-ups never need it

            self._years[year] = frozenset(Spain(subdiv=self._region or None, years=year))
        return self._years[year]


def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))

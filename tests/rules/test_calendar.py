"""Business days and months, on any day and in any region."""

from datetime import date, timedelta

from hypothesis import given
from hypothesis import strategies as st

from gateway.config import REGIONS
from processes.calendar import Calendar, add_months

CALENDARS = {region: Calendar(region, ["06-15"]) for region in ("", *REGIONS)}
days = st.dates(date(2020, 1, 1), date(2040, 1, 1))
calendars = st.sampled_from(list(CALENDARS)).map(CALENDARS.get)


@given(calendars, days, st.integers(1, 40))
def test_x1_a_period_ends_on_a_business_day_and_never_counts_its_first(calendar, start, count):
    end = calendar.add_business_days(start, count)
    inside = [start + timedelta(n) for n in range(1, (end - start).days + 1)]
    assert calendar.is_business_day(end)
    assert sum(map(calendar.is_business_day, inside)) == calendar.business_days_between(start, end) == count
    assert calendar.add_business_days(end, -count) <= start
    assert calendar.business_days_between(end, start) == -count


@given(calendars, days)
def test_x1_weekends_and_fixed_holidays_are_never_business_days(calendar, day):
    resting = day.weekday() >= 5 or (day.month, day.day) in {(1, 1), (12, 25), (10, 12), (6, 15)}
    assert not (resting and calendar.is_business_day(day))


@given(days, st.integers(-30, 30))
def test_months_keep_the_day_where_they_can(day, months):
    moved = add_months(day, months)
    assert (moved.year - day.year) * 12 + moved.month - day.month == months
    assert moved.day == day.day or (moved.day < day.day and (moved + timedelta(1)).day == 1)

"""Lists the site's holidays for a person to check, and says whether they are official or only predicted."""

import re
from collections.abc import Iterator
from datetime import date

from holidays.countries.spain import Spain

from gateway.site import Site
from processes.calendar import DAY, add_months

__all__ = ()

MONTHS_AHEAD = 2  # the longest period that is counted in business days, with time to act
_DECREED_IN_OUR_LEAST_VERSION = 2026


def last_decreed() -> int:
    """The package says it only in its text, and works out any later year by rule."""
    stated = re.search(r"Holidays checked with official sources for \d{4}-(\d{4})", Spain.__doc__ or "")
    return int(stated[1]) if stated else _DECREED_IN_OUR_LEAST_VERSION


def is_predicted(site: Site, year: int) -> bool:
    return year > max(last_decreed(), site.config.site.holidays_checked)


def warning(site: Site) -> str | None:
    today = site.today()
    for year in (today.year, add_months(today, MONTHS_AHEAD).year):
        if is_predicted(site, year):
            return (
                f"the holidays of {year} are only predicted. Upgrade the holidays package; or compare "
                f"`atr-gateway calendar {year}` with the official one, and set site.holidays_checked = {year}"
            )
    return None


def of_year(site: Site, year: int) -> Iterator[dict[str, object]]:
    """Those on a weekend too, as the official list has them."""
    settings = site.config.site
    national = Spain(years=year, language="es")
    regional = Spain(subdiv=settings.region or None, years=year, language="es")
    day = date(year, 1, 1)
    while day.year == year:
        if day in regional or site.calendar.is_local_holiday(day):
            source = "site.holidays" if day not in regional else "national" if day in national else settings.region
            yield {
                "date": day,
                "weekday": f"{day:%a}",
                "name": regional.get(day, ""),
                "source": "site.working_days" if day in settings.working_days else source,
                "business_day": site.calendar.is_business_day(day),
            }
        day += DAY

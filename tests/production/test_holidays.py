"""The calendar, and the warning that it is only predicted."""

import json

import pytest

from gateway.upkeep import holidays

YEAR = holidays.last_decreed()


@pytest.mark.parametrize("command", ["check", "reconcile"])
def test_the_coming_months_holidays_are_said_to_be_predicted_until_a_person_has_checked_them(world, command):
    warning = f"the holidays of {YEAR + 1} are only predicted"
    assert "predicted" not in world.at(f"{YEAR}-10-31").cli(command).stdout
    assert warning in world.at(f"{YEAR}-11-01").cli(command).stdout
    assert warning in world.at(f"{YEAR + 1}-12-01").cli(command).stdout
    world.configure(site={"holidays_checked": YEAR + 1})
    assert "predicted" not in world.at(f"{YEAR + 1}-06-01").cli(command).stdout


def test_the_year_is_read_from_the_installed_package(monkeypatch):
    monkeypatch.setattr(holidays, "_DECREED_IN_OUR_LEAST_VERSION", 0)
    assert holidays.last_decreed() >= 2026


def test_the_calendar_shows_each_holiday_with_its_source(world):
    world.configure(site={"region": "AN", "holidays": ["10-29", "2026-06-05"], "working_days": ["2026-12-08"]})
    shown = json.loads(world.cli("calendar", 2026, "--json").stdout)
    days = {day["date"][5:]: (day["source"], day["business_day"]) for day in shown["holidays"]}

    assert (shown["predicted"], len(days)) == (False, 14)
    assert [days[day] for day in ("01-01", "11-02", "06-05", "10-29", "12-08")] == [
        *(("national", False), ("AN", False), ("site.holidays", False), ("site.holidays", False)),
        ("site.working_days", True),
    ]
    said = world.at(f"{YEAR + 1}-03-01").cli("calendar").stdout
    assert (f"{YEAR + 1}-01-01" in said, "Año Nuevo" in said, "only predicted" in said) == (True, True, True)

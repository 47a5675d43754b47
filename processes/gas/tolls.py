"""Finds the toll for a yearly consumption (Circular 6/2020, articles 21.2 and 25.1)."""

from collections.abc import Iterator

from processes.text import Text

__all__ = ()

# RL.1 to RL.10, each with its most kWh a year.
_BANDS = {
    "R1": 5_000,
    "R2": 15_000,
    "R3": 50_000,
    "R4": 300_000,
    "R5": 1_500_000,
    "R6": 5_000_000,
    "R7": 15_000_000,
    "R8": 50_000_000,
    "R9": 150_000_000,
    "L0": 500_000_000,
}
_LARGEST = "L1"


def is_by_consumption(toll: str) -> bool:
    """The others, such as those of a network fed from a satellite plant, are not judged."""
    return toll in _BANDS or toll == _LARGEST


def for_consumption(annual_kwh: int) -> str:
    return next((toll for toll, most in _BANDS.items() if annual_kwh <= most), _LARGEST)


def is_too_small(toll: str, kwh: int) -> bool:
    """For one product's consumption, which is only a part of the year's."""
    return kwh > _BANDS.get(toll, kwh)


def doubts(toll: str, annual_kwh: int | None) -> Iterator[Text]:
    if annual_kwh and is_by_consumption(toll) and (fitting := for_consumption(annual_kwh)) != toll:
        yield Text(
            f"toll {toll} does not fit {annual_kwh} kWh a year, which give {fitting}",
            f"el peaje {toll} no corresponde a {annual_kwh} kWh al año, que son de {fitting}",
        )

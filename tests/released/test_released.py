"""A program written against a release keeps working. Each release has its surface listed here."""

import pkgutil
from importlib import import_module
from pathlib import Path

import pytest

from tests.released import surface

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))


def still_fits(before, now):
    """Whether every call that fitted the parameters `before` fits those of `now`."""

    def by_position(words):
        return [word.rstrip("=") for word in (words[: words.index("*")] if "*" in words else words)]

    order = by_position(before)
    return (
        by_position(now)[: len(order)] == order
        and all(word in now or f"{word}=" in now for word in before if word != "*")
        and all(word in before for word in now if word != "*" and not word.endswith("="))
    )


def broken(lines):
    outside = set(surface.outside())
    for line in lines:
        kind, name, *before = line.split()
        try:
            if kind == "module":
                import_module(name)
            elif kind == "python":
                if not still_fits(before, surface.parameters(pkgutil.resolve_name(name))):
                    yield line
            elif line not in outside:
                yield line
        except (ImportError, AttributeError):
            yield line


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_command_route_key_and_column_is_still_there(release):
    lines = release.read_text().splitlines()
    assert {line.split()[0] for line in lines} == {"module", "python", "command", "route", "key", "column"}
    assert list(broken(lines)) == []


@pytest.mark.parametrize(
    "line",
    [
        "module gateway.store.gone",
        "python processes.gone:decide",
        "python processes.calendar:Calendar.gone",
        "python processes.calendar:add_months day months years=",
        "python processes.calendar:add_months months day",
        "python processes.calendar:add_months day",
        "python processes.calendar:add_months day months=",
        "command atr-gateway case --gone",
        "route GET /gone",
        "key rules.gone",
        "column points gone",
    ],
)
def test_a_break_is_noticed(line):
    assert list(broken([line])) == [line]

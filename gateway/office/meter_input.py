"""Reads a new meter's description and its readings, as a person types them."""

import re
from collections.abc import Mapping

from msgspec.structs import replace

from gateway.errors import Refused
from gateway.imports import amend
from gateway.operations import parse_reading
from gateway.registry import catalog
from gateway.site import Site
from gateway.store import registry
from processes.cases import Case
from processes.events import Read
from processes.registry import Meter, Sector

__all__ = ()

_DIAL = re.compile(r"(?:(AE|AS|R[1-4]|PM|EP)[/:])?(?:P([1-6]):)?([^:/]*)", re.IGNORECASE)


def columns(sector: Sector) -> list[str]:
    """Those of the meters import that describe a device."""
    fitting = (name for name, column in catalog.columns("meters").items() if column.fits(sector))
    return [name for name in fitting if name not in ("cups", "sector", "number")]


def parse_read(text: str) -> Read:
    """[METER=][MAGNITUDE/][PERIOD:]N"""
    meter, _, rest = text.rpartition("=")
    if not (parts := _DIAL.fullmatch(rest.strip())):
        raise Refused(f"{text!r} is not a reading such as 1234, P1:1234 or AS/P1:1234", "La lectura no es válida")
    return Read(parse_reading(parts[3]), meter, parts[2] or "", (parts[1] or "").upper().replace("AE", ""))


def describe(site: Site, case: Case, new_meter: str, values: Mapping[str, str]) -> Meter:
    """It passes the checks of the meters import. `new_meter` is [OLD=]NUMBER."""
    if unknown := [name for name in values if name not in columns(case.sector)]:
        known = " ".join(columns(case.sector))
        raise Refused(f"A meter has no column {unknown[0]!r}: use {known}", f"No existe la columna {unknown[0]!r}")
    row = registry.find_point(site.db, case.cups, case.sector)
    old, _, number = new_meter.rpartition("=")
    meter, result = amend.read_meter(site, row, {**values, "number": number})
    if result.errors:
        labels = catalog.columns("meters")
        raise Refused(
            "; ".join(f"{column}: {text.en}" for _, column, text in result.errors),
            "; ".join(f"{labels[column].label}: {text.es}" for _, column, text in result.errors),
        )
    return replace(
        meter, corrector=meter.corrector or any(m.corrector for m in registry.devices(row) if m.number == old)
    )

"""Reads the values that a person types to start a D1 or an M2, with the checks of an import's cells."""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial

from gateway.errors import Refused
from gateway.imports.cells import Row
from gateway.imports.formats.sheet import clean
from gateway.imports.layout import Layout
from gateway.imports.readers import generating_power, key_of
from gateway.registry import catalog
from gateway.registry.columns import GENERATOR
from gateway.site import Site
from gateway.wire.schemas import electricity_root
from processes.registry import Generator, Sector, SelfConsumption
from processes.request_details import Announced, Delay
from processes.text import Text

__all__ = ()

KIND = "self-consumption"
UNIT = ("cau", "type", "subsection", "collective", "cups_type")
ELEMENTS = {
    "type": "TipoAutoconsumo",
    "subsection": "TipoSubseccion",
    "cups_type": "TipoCUPS",
    "installation_type": "TipoInstalacion",
    "scheme": "EsquemaMedida",
    "technology": "TecGenerador",
    "essential": "IndEsencial",
}
DELAY = {
    "invoice": Text("Invoice", "Factura"),
    "counted_from": Text("The time to activate ran from", "Inicio del plazo de activación"),
    "first_day": Text("First day of the discount", "Primer día del descuento"),
    "last_day": Text("Last day of the discount", "Último día del descuento"),
    "days": Text("Days of delay", "Días de retraso"),
    "annual_kwh": Text("Yearly energy (kWh)", "Energía anual (kWh)"),
    "hourly_kwh": Text("Hourly energy (kWh)", "Energía horaria (kWh)"),
    "installed_w": Text("Installed power (W)", "Potencia instalada (W)"),
}
NAMES = (*UNIT, *GENERATOR, "essential", *DELAY)
_AND = "+"  # between the values of several generators


def codes(site: Site, name: str) -> tuple[str, ...]:
    return site.schemas.codes(electricity_root("ActivacionModificacionDeATRUnidir"), ELEMENTS[name])


def read(site: Site, typed: Mapping[str, str]) -> Announced | None:
    """Raises Refused, naming the value."""
    if unknown := [name for name in typed if name not in NAMES]:
        raise Refused(f"{unknown[0]} is not one of {' '.join(NAMES)}", f"No existe el dato {unknown[0]}")
    cells = {name: value for name, text in typed.items() if (value := clean(text))}
    if not cells:
        return None
    row, unit = _row(cells), None
    if cells.keys() & {*UNIT, *GENERATOR}:
        code = partial(_code, site, row)
        generators = tuple(_generator(site, _row(own)) for own in _by_generator(cells))
        cau = key_of(row, "cau", 26, required=False)
        unit = SelfConsumption(
            cau, code("type"), code("subsection"), row.flag("collective"), generators, code("cups_type")
        )
    essential = _code(site, _row(cells, "points"), "essential")
    return Announced(unit, essential, _delay(row) if cells.keys() & DELAY else None)


def label(name: str) -> Text:
    return DELAY.get(name) or catalog.columns("points" if name == "essential" else KIND)[name].text


def _refusal(name: str, en: str, es: str) -> Refused:
    return Refused(f"{label(name).en}: {en}", f"{label(name).es}: {es}", in_terminal=f"{name}: {en}")


def _row(cells: dict[str, str], kind: str = KIND) -> Row:
    def refuse(line: int, name: str, en: str, es: str) -> None:
        raise _refusal(name, en, es)

    row = Row(0, cells, "", refuse, Layout(kind))
    row.sector = Sector.ELECTRICITY
    return row


def _code(site: Site, row: Row, name: str) -> str:
    return row.code(name, codes(site, name), required=False)


def _by_generator(cells: Mapping[str, str]) -> list[dict[str, str]]:
    """A single value holds for them all."""
    values = {name: cells[name].split(_AND) for name in GENERATOR if name in cells}
    count = max(map(len, values.values()), default=0)
    if odd := [name for name, listed in values.items() if len(listed) not in (1, count)]:
        raise _refusal(odd[0], "give one value, or one for each generator", "indique un valor, o uno por generador")
    return [{name: listed[n % len(listed)].strip() for name, listed in values.items()} for n in range(count)]


def _generator(site: Site, row: Row) -> Generator:
    return Generator(
        generating_power(row) if row.has("power_w") else 0,
        _code(site, row, "installation_type"),
        _code(site, row, "scheme"),
        _code(site, row, "technology"),
        key_of(row, "cil", 25, required=False),
        row.flag("ancillary_services"),
        row.flag("single_contract"),
    )


def _delay(row: Row) -> Delay:
    start, first, last = (row.day(name) for name in ("counted_from", "first_day", "last_day"))
    assert start and first and last
    if last < first:
        row.fail("last_day", "it is before the first", "es anterior al primero")
    annual, hourly = (row.amount(name, "kWh", 9, 2) or Decimal(0) for name in ("annual_kwh", "hourly_kwh"))
    watts = int(row.amount("installed_w", "W", 14, 0) or 0)
    return Delay(row.serial("invoice", 26), start, first, last, row.whole("days", 3) or 0, annual, hourly, watts)

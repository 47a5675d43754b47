"""Compares a point as it is now with the point as an open case would leave it. It stores nothing."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from gateway.engine import Session
from gateway.errors import raise_if_environment
from gateway.logs import fault, log
from gateway.registry import columns, vocabulary
from gateway.registry.addresses import address
from gateway.store import registry
from processes import dry_run
from processes.cases import Case
from processes.gas.products import Type
from processes.registry import Sector, SelfConsumption, SupplyPoint
from processes.text import Text

__all__ = ()

_NOTHING = Text("", "")
_FLAGS = {True: Text("Yes", "Sí"), False: Text("No", "No"), None: _NOTHING}
_STATES = {
    "active": Text("In service", "En servicio"),
    "suspended": Text("Cut", "Cortado"),
    "closed": Text("No contract", "Sin contrato"),
}
_LABELS = {
    "status": Text("Supply", "Suministro"),
    "retailer": Text("Retailer", "Comercializadora"),
    "holder": Text("Holder", "Titular"),
    "phone": Text("Telephone", "Teléfono"),
    "email": Text("E-mail", "Correo electrónico"),
    "fiscal_address": Text("Fiscal address", "Dirección fiscal"),
    "address": Text("Address", "Dirección"),
    "tariff": Text("Toll", "Peaje"),
    "toll": Text("Toll", "Peaje"),
    "powers": Text("Powers", "Potencias"),
    "max_power": Text("Authorised power", "Potencia autorizada"),
    "voltage": Text("Voltage", "Tensión"),
    "power_control": Text("Power control", "Control de la potencia"),
    "daily_kwh": Text("Daily capacity (kWh)", "Caudal diario (kWh)"),
    "annual_kwh": Text("Yearly consumption (kWh)", "Consumo anual (kWh)"),
    "products": Text("Products", "Productos"),
    "self_consumption": Text("Self-consumption", "Autoconsumo"),
    "generation": Text("Generation", "Generación"),
    "contract_type": Text("Kind of contract", "Tipo de contrato"),
    "end_date": Text("End date", "Fecha de fin"),
    "main_cups": Text("Main supply's CUPS", "CUPS principal"),
    "billing_period": Text("Billing period", "Periodicidad de la facturación"),
    "billing_method": Text("Billing method", "Método de facturación"),
    "smart_meter": Text("Remote management", "Telegestión"),
    "gas_station_type": Text("Filling station", "Gasinera"),
    "cnae": Text("Activity (CNAE)", "Actividad (CNAE)"),
    "essential": Text("Essential supply", "Suministro esencial"),
    "protected": Text("Protected customer", "Cliente protegido"),
    "social_bonus": Text("Social bonus", "Bono social"),
}
_ALWAYS = ("status", "retailer", "holder", "tariff", "toll", "powers", "voltage", "daily_kwh", "self_consumption")
# What a crew needs, and may see.
TECHNICAL = (
    "status",
    "tariff",
    "toll",
    "powers",
    "voltage",
    "power_control",
    "daily_kwh",
    "self_consumption",
    "generation",
)


class Row(NamedTuple):
    key: str
    label: Text
    now: Text
    asked: Text

    @property
    def differs(self) -> bool:
        return self.now != self.asked


def foresee(opened: Session, case: Case) -> tuple[SupplyPoint | None, SupplyPoint | None]:
    """The point, and the point after the case. `opened` need be in no transaction."""
    if not (row := registry.point_row(opened.db, case.sector, case.cups)):
        return None, None
    point = registry.load_point(opened.db, row)
    try:
        return point, dry_run.point_after(point, opened.open_cases(case), case.id, opened.context(case.sector))
    except Exception as error:  # the page must still let a person reject the case
        raise_if_environment(error)
        log.error("fault", cups=case.cups, **fault(error))
        return point, None


def rows(opened: Session, sector: Sector, point: SupplyPoint, after: SupplyPoint) -> list[Row]:
    """The main terms, and any other that changes."""
    now, asked = (dict(_terms(opened, sector, each)) for each in (point, after))
    found = (Row(key, label, now.get(key, _NOTHING), asked.get(key, _NOTHING)) for key, label in _LABELS.items())
    return [row for row in found if row.differs or (row.key in _ALWAYS and row.now.en)]


def _terms(opened: Session, sector: Sector, point: SupplyPoint) -> Iterator[tuple[str, Text]]:
    contract = point.contract_on(opened.today)
    row = columns.point_row(sector, point.cups, contract, columns.facts_of(point))
    yield "status", _STATES[row["status"]]
    yield "address", _same(address(point.installation.address, sector, opened.db))
    if contract is None or row["status"] == "closed":
        return
    for key in _LABELS.keys() & row.keys() - {"status", "retailer"}:
        yield key, _value(sector, key, row[key])
    agent, holder = opened.agents[sector].get(contract.retailer), contract.holder
    yield "retailer", _same(f"{contract.retailer} · {agent.name}" if agent else contract.retailer)
    yield "holder", _same(f"{holder.full_name} {holder.id}".strip())
    yield "fiscal_address", _same(address(holder.fiscal_address, sector, opened.db) if holder.fiscal_address else "")
    yield "powers", kilowatts(*contract.powers_w)
    yield "max_power", kilowatts(*filter(None, [point.installation.max_power_w]))
    yield "self_consumption", _joined("; ", *map(_unit, point.self_consumption))
    yield "generation", _joined("; ", *_generators(point.self_consumption))
    listed = (
        _joined(" ", Type.describe(p.type), _same(f"{p.toll}, {p.start:%d/%m/%Y}:"), _figure(p.daily_kwh), _same("kWh"))
        for p in point.products_on(opened.today)
    )
    yield "products", _joined("; ", *listed)


def _value(sector: Sector, key: str, value: object) -> Text:
    if value is None or isinstance(value, bool):
        return _FLAGS[value]
    if isinstance(value, str):
        return vocabulary.of("points", key, sector).meanings.get(value) or _same(value)
    return _figure(value) if isinstance(value, int | Decimal) else _same(f"{value:%d/%m/%Y}")


def _unit(unit: SelfConsumption) -> Text:
    kind = Text("collective", "colectivo") if unit.collective else _NOTHING
    return _joined(", ", _coded("subsection", unit.subsection), kind, _same(f"CAU {unit.cau}"))


def _generators(units: tuple[SelfConsumption, ...]) -> Iterator[Text]:
    for each in (generator for unit in units for generator in unit.generators):
        kinds = _coded("technology", each.technology), _coded("installation_type", each.installation_type)
        yield _joined(", ", kilowatts(each.power_w), *kinds)


def _coded(column: str, code: str) -> Text:
    return vocabulary.of("self-consumption", column, Sector.ELECTRICITY).meanings.get(code) or _same(code)


def kilowatts(*watts: int) -> Text:
    figures = _joined(" / ", *(_figure(Decimal(each) / 1000) for each in watts))
    return _joined(" ", figures, _same("kW")) if watts else _NOTHING


def _figure(value: int | Decimal) -> Text:
    text = f"{Decimal(value).normalize():f}"
    return Text(text, text.replace(".", ","))


def _same(text: str) -> Text:
    return Text(text, text)


def _joined(mark: str, *parts: Text) -> Text:
    return Text(mark.join(part.en for part in parts if part.en), mark.join(part.es for part in parts if part.es))

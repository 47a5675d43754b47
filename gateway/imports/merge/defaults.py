"""Completes a row's values from the registry or by inference, and reports those that are missing or impossible."""

from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

from gateway.imports import people
from gateway.imports.layout import PERIODS
from gateway.imports.result import Mistake
from gateway.imports.set_and_map import recalled
from gateway.registry import columns
from gateway.registry.columns import Columns, Facts
from processes.calendar import add_months
from processes.electricity.base import B1
from processes.electricity.codes import ANNUAL, LOW_VOLTAGES, OBSOLETE_VOLTAGE, Tariff
from processes.electricity.common.powers import SMALL_SUPPLY_W, point_type, powers_fault
from processes.identifiers import fold
from processes.missing_data import LEAST_POWER_W
from processes.registry import Sector, Status, names_spain, province_of
from processes.text import Text

__all__ = ()

NO_TERMS = {
    sector: columns.contract_columns(sector, columns.NO_CONTRACT) | {"status": "", "holder_id_type": ""}
    for sector in Sector
}
for _terms in NO_TERMS.values():
    del _terms["since"]
NO_FACTS = {sector: columns.fact_columns(sector, Facts(columns.NO_INSTALLATION)) for sector in Sector}
NO_FACTS[Sector.GAS]["telemetering"] = ""
PARTIES = ("retailer", "holder_id", "holder_name")
NEEDED_TERMS = {
    Sector.ELECTRICITY: (*PARTIES, "essential", "tariff", "contract_type", "powers_w", "voltage"),
    Sector.GAS: (*PARTIES, "essential", "toll", "cnae"),
}
NEEDED_ALWAYS = ("postcode", "municipality", "province")
NEEDED_FACTS = {
    Sector.ELECTRICITY: (*NEEDED_ALWAYS, "last_reading_date", "next_reading", "smart_meter", "metering_point_type"),
    Sector.GAS: (
        *(*NEEDED_ALWAYS, "last_reading_date", "next_reading", "meter_number", "meter_model", "meter_type"),
        *("meter_owner", "pressure_bar", "telemetering", "gas_use", "last_inspection_date", "last_inspection_result"),
    ),
}
NAME = ("holder_name", "holder_surname1", "holder_surname2")
OF_THE_HOLDER = (*(c for c in columns.OF_THE_HOLDER if c not in ("holder_id", "holder_id_type")), "social_bonus")
# Where a column changes and the row does not give these, what was stored for them no longer holds.
_DEPENDENT = {
    "holder_id": ("holder_id_type",),
    "phone": ("phone_prefix",),
    "retailer": ("social_bonus",),
    "essential": ("essential_since",),
    "contract_type": ("end_date", "main_cups"),
    "powers_w": ("minimum_supply_since", "powers_before_w"),
    "request_code": ("suspension_code", "suspension_sequence"),
    "status": ("suspension_code", "suspension_sequence"),
    "fiscal_postcode": ("fiscal_province",),
    "postcode": ("province",),
}
_LEAST_HIGH_VOLTAGE_W = 1000
_SPAIN = "34"
LOW_VOLTAGE_TARIFFS = frozenset(Tariff)
_WITH_UNIT = Text("if those are kW, say so in the header or the cell", "si son kW, indíquelo en la cabecera o la celda")
_INFERRED = {
    "status": Text("not given: in service, as it has a retailer", "no consta: de alta, al tener comercializadora"),
    "holder_id_type": Text("inferred from the id", "deducido del documento"),
    "contract_type": Text("not given: taken to be annual", "no consta: se toma por anual"),
    "province": Text("inferred from the postcode", "deducida del código postal"),
    "metering_point_type": Text("inferred from the power", "deducido de la potencia"),
    "next_reading": Text("one reading cycle after the last", "un ciclo de lectura después de la última"),
}


@dataclass
class Findings:
    """About one point. They are told only once all its rows are read."""

    line: int = 0  # the row in hand
    errors: list[Mistake] = field(default_factory=list)
    missing: list[tuple[int, str]] = field(default_factory=list)
    warnings: list[Mistake] = field(default_factory=list)
    notes: list[tuple[str, Text]] = field(default_factory=list)

    def fail(self, column: str, en: str, es: str) -> None:
        self.errors.append(Mistake(self.line, column, Text(en, es)))

    def warn(self, column: str, en: str, es: str) -> None:
        self.warnings.append(Mistake(self.line, column, Text(en, es)))

    def infer(self, columns: Columns, column: str, value: object) -> None:
        columns[column] = value
        self.notes.append((column, _INFERRED[column]))

    @property
    def failures(self) -> int:
        return len(self.errors) + len(self.missing)


def is_empty(value: object) -> bool:
    return value is None or value == ""


def with_powers(said: Columns, stored: Columns, found: Findings) -> None:
    """Makes `powers_w` of the columns for each period, and drops the zeros of periods that the tariff lacks."""
    tariff = said.get("tariff") or stored["tariff"]
    count, every = 2 if tariff == Tariff.T20 else 6, said.pop("power_w", None)
    periods = {place: said.pop(column) for place, column in enumerate(PERIODS) if column in said}
    powers: list[int | None]
    if "powers_w" in said:
        powers = [int(watts) for watts in said["powers_w"].split()]
    elif periods:
        kept = dict(enumerate(map(int, stored["powers_w"].split()))) if tariff == stored["tariff"] else {}
        powers = [periods.get(place, kept.get(place)) for place in range(len(PERIODS))]
    elif every is not None:
        powers = [every] * count
    else:
        return
    while powers and (powers[-1] is None or (len(powers) > count and not powers[-1])):
        powers.pop()
    if None in powers:
        found.fail(PERIODS[powers.index(None)], "a value is needed", "falta el valor")
    said["powers_w"] = " ".join(str(watts or 0) for watts in powers)
    if before := said.get("powers_before_w", "").split():
        said["powers_before_w"] = " ".join(before if any(map(int, before[count:])) else before[:count])


def merged(stored: Columns, said: Columns, empty: Columns) -> Columns:
    new = stored | said
    if stored is empty:
        return new
    stale = [name for column, names in _DEPENDENT.items() if new.get(column) != stored.get(column) for name in names]
    if stored.get("phone_prefix") == _SPAIN and "phone_prefix" in stale:
        stale.remove("phone_prefix")
    if "holder_name" in said:
        if "holder_surname1" not in said and same_name(said, stored):
            new["holder_name"] = stored["holder_name"]  # the whole name in one cell
        elif new["holder_id"] != stored["holder_id"] and not same_name(new, stored):
            stale += OF_THE_HOLDER
        elif "holder_surname1" not in said and set(words(stored["holder_surname1"])) <= set(words(new["holder_name"])):
            stale += NAME
    return new | {column: empty[column] for column in stale if column in empty and column not in said}


def same_name(one: Columns, other: Columns) -> bool:
    """However it is split among the columns."""
    return words(*(one.get(column, "") for column in NAME)) == words(*(other.get(column, "") for column in NAME))


def words(*names: str) -> list[str]:
    return sorted(fold(" ".join(names)).replace(",", " ").split())


def complete_terms(sector: Sector, new: Columns, said: Columns, remembered: Columns, found: Findings) -> None:
    """A closed contract gives no message anything, so it needs nothing."""
    if not new["status"]:
        found.infer(new, "status", Status.ACTIVE.value)
    if new["holder_id"] and not new["holder_id_type"]:
        found.infer(new, "holder_id_type", people.id_type_of(new["holder_id"]).value)
    if new["status"] == Status.CLOSED:
        return
    _fill(new, remembered, found)
    if sector is Sector.ELECTRICITY:
        if not new["contract_type"]:
            found.infer(new, "contract_type", ANNUAL)
        if new["status"] == Status.SUSPENDED and new["request_process"] == B1 and "suspension_code" not in said:
            new["suspension_code"] = new["suspension_code"] or new["request_code"]
    found.missing += [(found.line, column) for column in NEEDED_TERMS[sector] if is_empty(new[column])]


def _fill(new: Columns, remembered: Columns, found: Findings) -> None:
    for column, value in remembered.items():
        if column in new and is_empty(new[column]):
            new[column] = value
            found.notes.append((column, recalled("", columns.as_cell(value))))


def complete_address(new: Columns, prefix: str, found: Findings) -> None:
    postcode, municipality, province = (f"{prefix}{part}" for part in ("postcode", "municipality", "province"))
    is_in_spain = names_spain(new.get(f"{prefix}country", ""))
    if not new[province] and is_in_spain and (inferred := province_of(new[postcode])):
        new[province] = inferred
        found.notes.append((province, _INFERRED["province"]))
    if 0 < len(new[municipality]) <= 3 and new[province]:
        new[municipality] = new[province] + new[municipality].zfill(3)
    if any(new[part][:2] not in ("", new[province]) for part in (postcode, municipality)) and new[province]:
        found.warn(
            province,
            "the postcode or the municipality's code is of another province",
            "el código postal o el del municipio es de otra provincia",
        )


def complete_facts(
    sector: Sector, new: Columns, terms: Columns | None, months: int, remembered: Columns, found: Findings
) -> None:
    """`terms` are those of the last contract that was in service, if there has been one."""
    _fill(new, remembered, found)
    last: date | None = new["last_reading_date"]
    if last and not new["next_reading"]:
        found.infer(new, "next_reading", add_months(last, months))
    if terms and sector is Sector.ELECTRICITY and terms["powers_w"] and not new["metering_point_type"]:
        most = max(map(int, terms["powers_w"].split()))
        found.infer(new, "metering_point_type", point_type(most))
    if sector is Sector.ELECTRICITY and not new["certificate_kind"]:
        given = (new[f"certificate_{key}"] for key in ("code", "power_w", "expires"))
        new["certificate_kind"] = "CIE" if any(given) else ""
    inferred = ("province", "next_reading", "metering_point_type")  # what they follow from is missing too
    needed = NEEDED_FACTS[sector] if terms else NEEDED_ALWAYS
    found.missing += [(found.line, column) for column in needed if is_empty(new[column]) and column not in inferred]


def check_powers(new: Columns, found: Findings) -> None:
    """Only what cannot be true is refused."""
    tariff, voltage, powers = new["tariff"], new["voltage"], tuple(map(int, new["powers_w"].split()))
    if not (tariff and powers):
        return
    least = LEAST_POWER_W if tariff in LOW_VOLTAGE_TARIFFS else _LEAST_HIGH_VOLTAGE_W
    lowest = min(filter(None, powers), default=0) if tariff == Tariff.T20 else max(powers)
    if 0 < lowest < least:
        found.fail(
            "powers_w",
            f"no supply has {lowest} W: {_WITH_UNIT.en}",
            f"ningún suministro tiene {lowest} W: {_WITH_UNIT.es}",
        )
    elif fault := powers_fault(tariff, powers):
        fits = "two powers of up to 15 kW" if tariff == Tariff.T20 else "six powers"
        fits += ", one of them over 15 kW" if tariff in LOW_VOLTAGE_TARIFFS and tariff != Tariff.T20 else ""
        found.fail(
            "powers_w",
            f"{new['powers_w']!r} W does not fit the tariff, which takes {fits}",
            f"{new['powers_w']!r} W no cuadra: {fault}",
        )
    elif tariff not in LOW_VOLTAGE_TARIFFS and max(powers) <= SMALL_SUPPLY_W:
        found.warn(
            "powers_w",
            f"{max(powers)} W is little for high voltage: {_WITH_UNIT.en}",
            f"{max(powers)} W es poco para alta tensión: {_WITH_UNIT.es}",
        )
    elif len(powers) == len(PERIODS) and any(later < earlier for earlier, later in pairwise(powers)):
        found.warn("powers_w", "a period has less than the one before", "un periodo tiene menos que el anterior")
    if voltage and voltage != OBSOLETE_VOLTAGE and (voltage in LOW_VOLTAGES) != (tariff in LOW_VOLTAGE_TARIFFS):
        found.fail(
            "voltage",
            "the voltage is low and the tariff is for high voltage, or the reverse",
            "la tensión es baja y la tarifa de alta, o al revés",
        )
    if (before := new["powers_before_w"].split()) and not (new["minimum_supply_since"] and len(before) == len(powers)):
        found.fail(
            "powers_before_w",
            "it needs minimum_supply_since, and as many figures as powers_w",
            "necesita la fecha del suministro mínimo vital, y una cifra por periodo",
        )


def check_limit(column: str, watts: int, terms: Columns | None, found: Findings) -> None:
    """Of the authorised power, or the rights. A figure in kW would have every request for power rejected."""
    contracted = max(map(int, terms["powers_w"].split()), default=0) if terms else 0
    if 0 < watts < LEAST_POWER_W or 0 < watts * 100 < contracted:
        found.fail(column, f"{watts} W cannot be right: {_WITH_UNIT.en}", f"{watts} W no puede ser: {_WITH_UNIT.es}")
    elif column == "max_power_w" and watts < contracted:
        found.warn(column, "it is below the contracted power", "es menor que la potencia contratada")

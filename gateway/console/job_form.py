"""The form that ends a job: its readings, and a new meter."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from flask import g, request
from msgspec.structs import replace

from gateway import operations
from gateway.console.forms import Field
from gateway.console.words import figure, say
from gateway.errors import Refused
from gateway.office import case_page, meter_input
from gateway.registry import catalog, vocabulary
from processes.cases import Case, Stage
from processes.catalog import PROCEDURES
from processes.electricity.codes import Tariff
from processes.events import Action, Read
from processes.registry import Meter, Sector, SupplyPoint
from processes.text import Text

__all__ = ()

_WITH_NO_DIAL = ("BP", "CO", "IH", "IP", "MO", "RT", "TC", "TI", "TP", "TT")  # tabla 24
_MAGNITUDES = {
    "": Text("Energy consumed (kWh)", "Energía consumida (kWh)"),
    "AS": Text("Energy fed in (kWh)", "Energía vertida (kWh)"),
    "R1": Text("Reactive energy (kvarh)", "Energía reactiva (kvarh)"),
    "PM": Text("Maximum demand (W)", "Potencia máxima (W)"),
}
_VOLUME = Text("Reading (m³)", "Lectura (m³)")
_LIKE_THE_OLD = ("type", "owner", "model", "brand", "equipment_type")
_NOT_ASKED = ("device", "pressure_bar")


class Dial(NamedTuple):
    """One magnitude of a meter."""

    label: Text
    magnitude: str
    inputs: dict[str, str]  # the field of each period; gas has one, with no period


class Form:
    def __init__(self, case: Case) -> None:
        self.case, self.today = case, g.site.today()
        point, after = case_page.foreseen(g.site, case)
        is_gas = case.sector is Sector.GAS
        is_visit = case.state != Stage.AWAITING_READING
        self.must_read = bool(is_visit and point and PROCEDURES[case.process].is_read_on_site(point))
        self.meters = [m for m in (point.meters if point else ()) if is_gas or m.type not in _WITH_NO_DIAL]
        self.dials = {m.number: self._dials(f"reading{n}", point) for n, m in enumerate(self.meters)}
        self.first = self._dials("first", after or point)

    def _dials(self, prefix: str, point: SupplyPoint | None) -> list[Dial]:
        if self.case.sector is Sector.GAS or point is None:
            return [Dial(_VOLUME, "", {"": prefix})]
        contract = point.contract_on(self.today)
        is_small = (contract.tariff if contract else self.case.request.terms.tariff) == Tariff.T20
        magnitudes = ["", *(["AS"] if point.self_consumption else []), *([] if is_small else ["R1", "PM"])]
        periods = "123" if is_small else "123456"
        return [Dial(_MAGNITUDES[m], m, {p: f"{prefix}_{m or 'AE'}_{p}" for p in periods}) for m in magnitudes]

    def fields(self) -> list[Field]:
        """Those that describe the new meter."""
        sector, old, labels = self.case.sector, self.meters[0] if self.meters else Meter(""), catalog.columns("meters")
        found = []
        for column in (column for column in meter_input.columns(sector) if column not in _NOT_ASKED):
            is_coded = sector is Sector.ELECTRICITY or column == "owner"
            found.append(
                Field(
                    f"meter_{column}",
                    say(labels[column].text),
                    request.form.get(f"meter_{column}", getattr(old, column) if column in _LIKE_THE_OLD else ""),
                    vocabulary.of("meters", column, sector).meanings if is_coded else {},
                )
            )
        return found

    def completed(self, action: Action) -> Action:
        form, new = request.form, request.form.get("new_meter", "").strip()
        old = form.get("old_meter") or (self.meters[0].number if len(self.meters) == 1 else "")
        reads = [read for number, dials in self.dials.items() for read in _reads(dials, number)]
        first = list(_reads(self.first, new))
        action = replace(action, new_meter=f"{old}={new}" if new and old else new, registers=tuple(reads))
        if self.must_read and self.dials and not (reads or first or action.no_reading):
            raise Refused(
                "Give the meter's reading, or say why it cannot be read",
                "Anote la lectura del contador, o diga por qué no puede leerlo",
            )
        if first and not new:
            raise Refused("Give the new meter's number", "Indique el número del contador nuevo")
        described = {key.removeprefix("meter_"): value for key, value in form.items() if key.startswith("meter_")}
        if not (new and described):  # a form with no description has the new meter's reading in the old one's place
            return action
        meter = meter_input.describe(g.site, self.case, action.new_meter, described)
        return replace(
            action,
            new_meter=f"{old}={meter.number}" if old else meter.number,
            meter=meter,
            last_readings=tuple(read for read in reads if read.meter == old),
            registers=(*(r for r in reads if r.meter != old), *(replace(r, meter=meter.number) for r in first)),
        )

    def typed(self, action: Action | None) -> Iterator[tuple[str, str]]:
        """With the action, the figures as they were understood. Without it, as they were written."""
        form = request.form
        old = action.new_meter.rpartition("=")[0] if action and action.meter else ""
        for number, dials in self.dials.items():
            title = say("Meter taken away") if number == old else say("Meter")
            yield from _shown(f"{title} {number}", dials, is_read=bool(action))
        if new := action.meter.number if action and action.meter else form.get("new_meter", "").strip():
            yield say("New meter"), new
            for field in (field for field in self.fields() if field.value):
                yield field.label, say(field.choices[field.value]) if field.value in field.choices else field.value
            yield from _shown(f"{say('New meter')} {new}", self.first, is_read=bool(action))
        if why := form.get("no_reading", "").strip():
            yield say("If you cannot read it, say why"), why
        if "rollover" in form:
            yield say("The meter has passed through zero"), say("Yes")

    def page(self) -> dict[str, Any]:
        return {"dials": self.dials, "first": self.first, "meter_fields": self.fields()}


def _reads(dials: list[Dial], meter: str) -> Iterator[Read]:
    for dial in dials:
        for period, name in dial.inputs.items():
            if text := request.form.get(name, "").strip():
                yield Read(operations.parse_reading(text), meter, period, dial.magnitude)


def _shown(title: str, dials: list[Dial], *, is_read: bool) -> Iterator[tuple[str, str]]:
    for dial in dials:
        written = {period: text for period, name in dial.inputs.items() if (text := request.form.get(name, "").strip())}
        figures = (
            (period and f"P{period}: ") + (figure(operations.parse_reading(text)) if is_read else text)
            for period, text in written.items()
        )
        yield f"{title} · {say(dial.label)}", " · ".join(figures) or say("Not taken")

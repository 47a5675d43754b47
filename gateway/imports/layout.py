"""What holds for every row of one file: its columns, their units, and the clerk's answers."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from statistics import median

from gateway.errors import Refused
from gateway.imports.formats.sheet import EXCEL_ZERO
from gateway.imports.headers import UNITS, Heading, plain_name
from gateway.imports.result import Question, Result
from gateway.imports.set_and_map import DAILY_UNIT, POWER_UNIT, Answers
from gateway.registry import catalog, vocabulary
from processes.missing_data import LEAST_POWER_W
from processes.text import Text

__all__ = ()

PERIODS = tuple(f"p{period}_w" for period in range(1, 7))
BY_PERIOD = tuple(f"p{period}" for period in range(1, 7))  # readings, with a column for each
WHOLE = ("since", "retailer", "holder_id")  # a list of points with these describes whole contracts
_CONTRACTED = (*PERIODS, "power_w", "powers_w", "powers_before_w")


@dataclass
class Layout:
    kind: str = ""
    headings: dict[str, Heading] = field(default_factory=dict)
    answers: Answers = field(default_factory=Answers)
    result: Result | None = None  # where questions go
    serial_zero: date = EXCEL_ZERO
    is_sips: bool = False
    by_hand: bool = False

    @property
    def is_export(self) -> bool:
        return any(name in self.headings for name in ("day_order", "unchecked", "generator"))

    @property
    def source(self) -> str:
        """Tells apart the systems and people that lists come from, as far as their columns can."""
        if self.is_export or self.is_sips:
            return "export" if self.is_export else "sips"
        if self.kind != "points" or self.headings.keys() >= {*WHOLE}:
            return "erp"
        return hashlib.sha256(" ".join(sorted(self.headings)).encode()).hexdigest()[:8]

    def question_for(self, column: str, sector: str, choices: Mapping[str, Text] | None = None) -> Question | None:
        """Where a column is missing, and one value may serve every row."""
        known = catalog.columns(self.kind).get(column)
        if not (known and known.is_asked):
            return None
        if column in self.headings:
            text = Text("a value is needed", "falta el valor")
        else:
            text = Text("the column is missing", "falta la columna")
        return Question(column, "", text, choices or vocabulary.of(self.kind, column, sector or "electricity").meanings)

    def settle_units(self, sample: Sequence[Sequence[str]]) -> list[Question]:
        """Where a header does not give the unit, the size of the figures does, or else a person."""
        questions = []
        powers = [name for name in self.headings if name.endswith("_w")]
        for group in ([n for n in powers if n in _CONTRACTED], *([n] for n in powers if n not in _CONTRACTED)):
            questions += self._settle(group, sample, POWER_UNIT, ("kW", LEAST_POWER_W), ("W", 1000))
        if (daily := self.headings.get("daily_kwh")) and self.is_sips:
            # SIPS calls it Wh, where the law says kWh.
            self.headings["daily_kwh"] = daily._replace(unit="")
            questions += self._settle(["daily_kwh"], sample, DAILY_UNIT, ("kWh", 1000), ("Wh", 10_000))
        return questions

    def _settle(
        self,
        names: Sequence[str],
        sample: Sequence[Sequence[str]],
        setting: str,
        large: tuple[str, int],
        small: tuple[str, int],
    ) -> list[Question]:
        """Figures below the first bound are in the `large` unit, and those from the second in the `small` one."""
        for name in names:
            if plain_name(self.headings[name].header) == name:
                self.headings[name] = self.headings[name]._replace(unit=small[0])
        unknown = {name: self.headings[name] for name in names if not self.headings[name].unit}
        cells = [
            part
            for name, heading in unknown.items()
            for row in sample
            if heading.place < len(row) and row[heading.place][-1:].isdigit()
            for part in (re.split("[ /;|]", row[heading.place]) if "powers" in name else [row[heading.place]])
        ]
        sizes = list(filter(None, map(_size, cells)))
        unit = ""
        if sizes:
            unit = large[0] if median(sizes) < large[1] else small[0] if median(sizes) >= small[1] else ""
        if unknown and (setting in self.answers.sets or (sizes and not unit)):
            answer = self.answers.setting(setting)
            unit = UNITS.get(answer.lower(), answer)
            if unit not in ("", large[0], small[0]):
                raise Refused(f"{setting} is {large[0]} or {small[0]}", f"La unidad es {large[0]} o {small[0]}")
        if sizes and not unit:
            named = ", ".join(heading.header for heading in unknown.values())
            text = Text(f"{named} could be in {large[0]} or {small[0]}", f"{named}: ¿{large[0]} o {small[0]}?")
            return [Question(setting, "", text, dict.fromkeys((large[0], small[0]), Text("", "")))]
        self.headings |= {name: heading._replace(unit=unit) for name, heading in unknown.items()}
        return []


def _size(written: str) -> float:
    """4.600 counts as thousands: in W that is the same power as it would be with decimals in kW."""
    if grouped := re.fullmatch(r"([1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:[.,]\d\d?)?", written, re.ASCII):
        return float(grouped[1].replace(grouped[2], ""))
    return float(written.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", written, re.ASCII) else 0

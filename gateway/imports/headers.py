"""Works out which column a header means, whether it is the manual's name or a Spanish office's."""

import re
from collections.abc import Collection, Mapping, Sequence
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from gateway.errors import Refused
from gateway.imports import dates
from gateway.imports.formats.sheet import EXCEL_ZERO
from gateway.imports.result import HEADER, Question
from gateway.imports.set_and_map import Answers
from gateway.registry import catalog
from processes.identifiers import fold
from processes.registry import Sector
from processes.text import Text

__all__ = ()

NOT_READ = "ignore"  # as an answer
CAUSE = Text("import_error", "Error de importación")  # the column that a file of bad rows adds
_ABBREVIATIONS = {
    short: word
    for word, shorts in {
        "apellido": "ape apel apell",
        "codigo": "cod",
        "comercializadora": "comerc comercializ cdora",
        "contratada": "contr cont contrat",
        "direccion": "dir direc",
        "documento": "doc",
        "fecha": "f fec fech fch",
        "lectura": "lect lec",
        "maxima": "max maximo",
        "municipio": "mun munic",
        "nombre": "nom",
        "numero": "n no num nro nr",
        "poblacion": "pob pobl",
        "potencia": "pot",
        "provincia": "prov",
        "proxima": "prox",
        "referencia": "ref",
        "suministro": "sum sumin",
        "telefono": "tel telf telef tfno tlf tlfn tlfno tfo",
        "ultima": "ult",
    }.items()
    for short in shorts.split()
}
_FILLERS = frozenset(("de", "del", "la", "el", "en"))
_OF_THE_POINT = frozenset(("suministro", "ps", "cups", "actual", "vigente", "vigor", "atr"))
_OF_THE_HOLDER = frozenset(("titular", "cliente", "abonado"))
_FISCAL = frozenset(("fiscal", "facturacion", *_OF_THE_HOLDER))
UNITS = {unit.lower(): unit for unit in ("W", "kW", "kWp", "MW", "Wh", "kWh", "MWh", "V", "kV", "bar", "mbar", "m3")}
_PERIOD = re.compile(r"(?:potencias?)?(?:contratada|contrato)?(?:p|periodo|pc)?([1-6])(?:potencia)?(?:contratada)?")

TELLING = {  # columns that tell the sector
    Sector.ELECTRICITY: ("powers_w", "power_w", "p1_w", "max_power_w", "voltage"),
    Sector.GAS: ("daily_kwh", "pressure_bar", "gas_use", "last_inspection_date"),
}
_UNCLEAR = Text("could be more than one column", "puede ser más de una columna")


class Fit(IntEnum):
    """How well a header names a column. The best one gets it."""

    EXACT = 0  # the manual's name, or a person's answer
    CODE = 1  # "Código municipio", which comes before "Municipio"
    USUAL = 2
    WEAK = 3
    DOUBTFUL = 4


class Meaning(NamedTuple):
    fit: Fit
    columns: tuple[str, ...]
    unit: str = ""


class Heading(NamedTuple):
    place: int
    header: str
    unit: str = ""
    is_coded: bool = True  # its cells hold codes, so a figure cannot be something else


def plain_name(header: str) -> str:
    return re.sub(r"[ -]", "_", header.lower())


@lru_cache(maxsize=4096)
def meaning(kind: str, header: str) -> Meaning | None:
    known = catalog.columns(kind)
    if plain_name(header) in known:
        return Meaning(Fit.EXACT, (plain_name(header),))
    words, unit = _words(header)
    bare = [word for word in words if word != "codigo"]
    attempts = [words, bare, [word for word in bare if word not in _OF_THE_POINT]]
    for attempt in attempts:
        if found := _look_up(kind, attempt):
            is_code = "codigo" in words and found.fit is not Fit.DOUBTFUL
            if "codigo" in words and attempt is not words and found.columns[0] in ("holder_name", "street"):
                return None  # "Código cliente" is the ERP's own number
            return Meaning(Fit.CODE if is_code else found.fit, found.columns, unit)
    if kind != "points" or not _FISCAL.intersection(words):
        return None
    rest = [word for word in words if word not in _FISCAL]
    found = _look_up(kind, rest) or _look_up(kind, [word for word in rest if word != "codigo"])
    if found and (fiscal := tuple(f"fiscal_{name}" for name in found.columns if f"fiscal_{name}" in known)):
        if rest == ["numero"] and "fiscal" not in words:
            return None  # "Número de cliente"
        return Meaning(Fit.CODE if "codigo" in words else min(found.fit, Fit.WEAK), fiscal)
    return found if found and found.fit is not Fit.DOUBTFUL and _OF_THE_HOLDER.intersection(words) else None


def _words(header: str) -> tuple[list[str], str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{3})(?=[A-Z\d])", " ", header)
    text = re.sub(r"\((s/n|si/no|dd/mm/aa+)\)|/ ?(dia|ano)$|/ ?(dia|ano)(?=\))", "", fold(spaced).replace("k w", "kw"))
    words = [_ABBREVIATIONS.get(word, word) for word in re.findall(r"[a-z0-9]+", text) if word not in _FILLERS]
    if all(len(letter) == 1 for letter in re.findall(r"[a-z0-9]+", text)):
        words = ["".join(re.findall(r"[a-z0-9]", text))] if len(words) > 1 else words  # N.I.F.
    units = [word for word in words if word in UNITS] if len(words) > 1 else []
    return [word for word in words if word not in units], UNITS[units[0]] if units else ""


def _look_up(kind: str, words: Sequence[str]) -> Meaning | None:
    key = "".join(words)
    if kind == "points" and not key.isdigit() and (period := _PERIOD.fullmatch(key)):
        return Meaning(Fit.USUAL, (f"p{period[1]}_w",))
    return _aliases(kind).get(key)


@cache
def _aliases(kind: str) -> dict[str, Meaning]:
    found: dict[str, Meaning] = {}
    for column in catalog.columns(kind).values():
        for alias in (column.name, column.label, *column.aliases):
            fit = {"~": Fit.WEAK, "?": Fit.DOUBTFUL}.get(alias[0], Fit.USUAL)
            key = "".join(_words(alias)[0])
            earlier = found.get(key, Meaning(fit, ()))
            if column.name not in earlier.columns:
                found[key] = Meaning(max(fit, earlier.fit), (*earlier.columns, column.name))
    return found


def score(kind: str, cells: Sequence[str], known: Collection[str], answers: Answers) -> int:
    """How many columns these cells would name. One is too few to tell a header by, unless it is the CUPS."""
    named = set()
    for cell in filter(None, cells):
        if plain_name(cell) in known:
            named.add(plain_name(cell))
        elif found := meaning(kind, answers.meant(HEADER, cell)):
            named.add(found.columns[0])
    return len(named) if len(named) > 1 or named == {"cups"} else 0


def assign(
    kind: str, header: Sequence[str], known: Collection[str], answers: Answers, sample: Sequence[Sequence[str]]
) -> tuple[dict[str, Heading], list[Question]]:
    meanings = {place: found for place, cell in enumerate(header) if (found := _answered(kind, cell, known, answers))}
    # A file in the manual's own names means what it says, and its other columns are its own business.
    is_exact = sum(plain_name(cell) in known for cell in header if fold(cell) != "cups") * 2 > len(meanings)
    headings: dict[str, Heading] = {}
    fits: dict[str, Fit] = {}
    questions = []
    for place, (fit, columns, unit) in sorted(meanings.items(), key=lambda item: (item[1].fit, len(item[1].columns))):
        free = [name for name in columns if name not in headings and name in known]
        if fit is Fit.DOUBTFUL:
            cells = [row[place] for row in sample if place < len(row) and row[place]]
            free = _narrowed(free, headings, place, cells)
            if len(free) != 1 or free[0] not in ("street_number", "last_reading", "last_reading_date"):
                if free and cells and not is_exact:
                    questions.append(_question(kind, header[place], free, _UNCLEAR))
                continue
        if free:
            is_coded = fit is Fit.CODE or plain_name(header[place]) == free[0]
            headings[free[0]], fits[free[0]] = Heading(place, header[place], unit, is_coded), fit
        elif fits.get(columns[0]) is fit and fit < Fit.WEAK and not (is_exact and fit > Fit.EXACT):
            other = headings[columns[0]].header
            twice = Text(f"appears twice: {other!r} is the same column", f"repite la columna {other!r}")
            questions.append(_question(kind, header[place], (), twice))
    return headings, questions


def _answered(kind: str, cell: str, known: Collection[str], answers: Answers) -> Meaning | None:
    meant = answers.meant(HEADER, cell) if cell else ""
    if meant == cell:
        return Meaning(Fit.EXACT, (plain_name(cell),)) if plain_name(cell) in known else meaning(kind, cell)
    if meant.lower() in (NOT_READ, "-", ""):
        return None
    if (found := meaning(kind, meant)) is None or len(found.columns) > 1:
        raise Refused(f"{kind} has no column {meant!r}", f"No existe la columna {meant!r}")
    return Meaning(Fit.EXACT, found.columns, _words(cell)[1] or ("" if meant in known else found.unit))


def _narrowed(free: list[str], others: Mapping[str, Heading], place: int, cells: Sequence[str]) -> list[str]:
    """A number after the street is the street's, and the last reading's cells show whether they are dates."""
    if "street_number" in free:
        street = others.get("street") or others.get("address")
        if street and street.place == place - 1:
            return ["street_number"]
        if len(cells) > 2 and all(cell == str(count) for count, cell in enumerate(cells, start=1)):
            return []  # it numbers the rows
        if street and sum(len(cell) <= 4 for cell in cells) * 2 > len(cells):
            free = [name for name in free if name != "meter_number"]
        return free if len(free) > 1 or street else []
    if "last_reading" in free and cells:
        written = sum(not re.fullmatch(r"\d+([.,]\d+)?", cell) for cell in cells if dates.parse(cell, EXCEL_ZERO))
        has_no_gas = others.keys() & TELLING[Sector.ELECTRICITY] and not others.keys() & TELLING[Sector.GAS]
        if written * 2 > len(cells) or has_no_gas:
            return [name for name in free if name == "last_reading_date"]
    return free


def _question(kind: str, header: str, columns: Sequence[str], why: Text) -> Question:
    known = catalog.columns(kind)
    choices = {name: Text("", known[name].label) for name in columns}
    choices[NOT_READ] = Text("do not read it", "No leerla")
    return Question(
        HEADER, header, Text(f"the header {header!r} {why.en}", f"la cabecera {header!r} {why.es}"), choices
    )

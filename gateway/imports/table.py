"""The rows of a file under the import's own column names, whether it is CSV or a workbook."""

import hashlib
import re
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import IO

from gateway.config import Limits
from gateway.imports import dates, headers
from gateway.imports.cells import Row
from gateway.imports.formats import any_file, sips
from gateway.imports.formats.csv_file import LONGEST_LINE
from gateway.imports.formats.sheet import HEADER_WITHIN, Line, Sheet, clean, is_figure, is_totals
from gateway.imports.layout import BY_PERIOD, Layout
from gateway.imports.result import MOST_ERRORS, Mistake, Question, ReadAs, Result, Unanswered, Unreadable
from gateway.imports.set_and_map import PACKED, SHEET, Answers
from gateway.registry import catalog
from processes.identifiers import fold
from processes.text import Text

__all__ = ["HEADER_WITHIN", "LONGEST_LINE", "MOST_ERRORS", "Mistake", "Result", "Unreadable", "rows"]

SAMPLE = 500  # rows that are looked at to tell what a column holds
_NOTHING = frozenset(("NULL", "\\N"))
_DASHES = _NOTHING | {"-", "--", "---", "—", "–", "N/A", "n/a", "N/D", "n/d", "null", "(vacío)", "(en blanco)"}
_TOTALS = Text("a row of totals is left out", "se omite una fila de totales")
_REMARK = Text("a line of text with no CUPS is left out", "se omite una línea de texto sin CUPS")


def rows(
    file: IO[bytes],
    known: Collection[str],
    required: Collection[str],
    result: Result,
    progress: Callable[[int], None] = lambda position: None,
    *,
    answers: Answers | None = None,
    limits: Limits | None = None,
) -> Generator[Row, None, None]:
    """Raises Unreadable. `progress` is given the bytes read so far."""
    answers = answers or Answers()
    with opened(file, known, answers, limits or Limits(), result) as sheet:
        first = list(islice(sheet.rows, SAMPLE))
        layout = _layout(sheet, first, known, required, answers, result)
        places = [
            (name, heading.place, () if layout.is_export else _NOTHING if heading.is_coded else _DASHES)
            for name, heading in layout.headings.items()
        ]
        width = len(sheet.header)
        for line, cells in _data(sheet, chain(first, sheet.rows), layout, result):
            result.rows += 1
            if result.rows % 2000 == 0:
                progress(file.tell())
            cells += [""] * (width - len(cells))
            values = {
                name: value
                for name, place, empty in places
                if cells[place] and (value := clean(cells[place])) and value not in empty
            }
            row = Row(
                line,
                sips.adapt(values, layout.headings) if layout.is_sips else values,
                sheet.separator,
                result.fail,
                layout,
            )
            if sheet.separator and any(map(clean, cells[width:])):
                row.fail(
                    "",
                    f"the row has more cells than the header: is there an unquoted {sheet.separator!r} in a value?",
                    f"la fila tiene más celdas que la cabecera: ¿hay un {sheet.separator!r} sin comillas en un valor?",
                )
            yield row


@contextmanager
def opened(
    file: IO[bytes], known: Collection[str], answers: Answers, limits: Limits, result: Result
) -> Iterator[Sheet]:
    def score(cells: Sequence[str]) -> int:
        return sips.score(cells) or headers.score(answers.kind, cells, known, answers)

    def choose(names: Sequence[str]) -> str:
        wanted = fold(answers.sets.get(PACKED, ""))
        if chosen := next((name for name in names if wanted in (fold(name), fold(name.rpartition("/")[2]))), None):
            return chosen
        text = Text("which file of the ZIP is to be read?", "¿qué archivo del ZIP hay que leer?")
        result.ask(1, question := Question(PACKED, "", text, dict.fromkeys(names, Text("", ""))))
        raise Unanswered(1, question)

    with any_file.opened(file, score, limits, choose) as sheets:
        if not sheets:
            some = ", ".join(islice(known, 5))
            raise Unreadable(1, f"no header with the columns {some}…", f"no hay cabecera con las columnas {some}…")
        yield _chosen(sheets, answers, result)


def _chosen(sheets: list[Sheet], answers: Answers, result: Result) -> Sheet:
    if sheets[0].separator:
        return sheets[0]
    if name := answers.sets.get(SHEET):
        fitting = [sheet for sheet in sheets if fold(sheet.name) == fold(name)]
    else:
        # A title page or a list of codes may name two columns by chance.
        key = "cups" if "cups" in catalog.columns(answers.kind) else "code"
        named = {
            sheet.name: {found.columns[0] for cell in sheet.header if (found := headers.meaning(answers.kind, cell))}
            for sheet in sheets
        }
        fitting = [sheet for sheet in sheets if named[sheet.name] > {key}] or sheets
    if len(fitting) == 1:
        return fitting[0]
    text = Text("which sheet of the workbook is to be read?", "¿qué hoja del libro hay que leer?")
    question = Question(SHEET, "", text, {sheet.name: Text("", "") for sheet in fitting or sheets})
    result.ask(1, question)
    raise Unanswered(1, question)


def _layout(
    sheet: Sheet, first: list[Line], known: Collection[str], required: Collection[str], answers: Answers, result: Result
) -> Layout:
    kind, header = answers.kind, sheet.header
    sample = [[clean(cell) for cell in cells] for _, cells in first if not is_totals(cells)]
    layout, questions = Layout(kind, {}, answers, result, sheet.serial_zero), list[Question]()
    if sips.score(header):
        layout.headings = sips.headings(kind, header, sheet.line)
        layout.is_sips = result.is_sips = True
    else:
        layout.headings, questions = headers.assign(kind, header, known, answers, sample)
    if layout.is_export:  # its cells hold codes, in whichever language its headers are
        layout.headings = {name: heading._replace(is_coded=True) for name, heading in layout.headings.items()}
    if sheet.encoding:
        said = Text(f"the text is read as {sheet.encoding}", f"el texto se lee como {sheet.encoding}")
        result.notes["", said] = 0
    names = sorted({fold(cell) for cell in header if cell and cell not in headers.CAUSE})
    answers.use_layout(hashlib.sha256("|".join(names).encode()).hexdigest()[:16], is_export=layout.is_export)
    unitless = {name for name, heading in layout.headings.items() if not heading.unit and not heading.is_coded}
    questions += layout.settle_units(sample)
    read = {
        place: ReadAs(cell, name.partition("#")[0], unit, bool(unit) and name in unitless)
        for name, (place, cell, unit, _) in layout.headings.items()
    }
    shown = ((place, cell) for place, cell in enumerate(header) if cell not in ("", *headers.CAUSE))
    result.columns = [read.get(place, ReadAs(cell, "")) for place, cell in shown]
    result.ignored_columns = [headers.plain_name(column.header) for column in result.columns if not column.column]
    if doubtful := dates.in_doubt(cell for cells in sample for cell in cells):
        day = dates.parse(doubtful, sheet.serial_zero)
        note = Text(
            f"the day is taken to come first: {doubtful} is {day}", f"en {doubtful}, el día va antes que el mes"
        )
        result.notes["", note] = 0
    missing = [name for name in required if name not in layout.headings and not answers.setting(name)]
    if "value" in missing and layout.headings.keys() & BY_PERIOD:
        missing.remove("value")
    questions += filter(None, (layout.question_for(name, "") for name in missing))
    for question in questions:
        result.ask(sheet.line, question)
    if missing := [name for name in missing if not layout.question_for(name, "")]:
        labels = ", ".join(column.label for name, column in catalog.columns(kind).items() if name in missing)
        raise Unreadable(sheet.line, "the column is missing", f"falta la columna {labels}".strip(), ", ".join(missing))
    if questions:
        raise Unanswered(sheet.line, questions[0])
    return layout


def _data(sheet: Sheet, lines: Iterator[Line], layout: Layout, result: Result) -> Iterator[Line]:
    """Without empty rows, totals, remarks, or the header again where two files were joined."""
    header = [headers.plain_name(cell) for cell in sheet.header]
    key = layout.headings["cups"].place if "cups" in layout.headings else None
    figures: Line | None = None  # a row of figures alone is the totals only if it is the last
    for line, cells in lines:
        if key is not None and key < len(cells) and cells[key].startswith("ES"):
            filled = cells
        elif (
            not (filled := [value for cell in cells if (value := clean(cell)).strip("-")])
            or [headers.plain_name(clean(cell)) for cell in cells[: len(header)]] == header
        ):
            continue
        elif is_totals(filled):
            result.notes["", _TOTALS] += 1
            continue
        elif key is not None and len(filled) == 1 and _is_remark(filled[0]):
            result.warn(line, "", *_REMARK)
            continue
        if figures:
            yield figures
        is_figures = filled is not cells and key is not None and all(map(is_figure, filled))
        figures = (line, cells) if is_figures and result.rows and len(filled) * 2 <= len(header) else None
        if not figures:
            yield line, cells
    if figures:
        result.notes["", _TOTALS] += 1


def _is_remark(text: str) -> bool:
    return len(text.split()) > 1 and not re.search(r"ES ?\d{4}|\d{12}", text, re.IGNORECASE)

"""Corrects one point, agent or municipality by hand. The values pass an import's checks."""

import difflib
import hashlib
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager

from gateway.effects import prorations
from gateway.errors import Refused
from gateway.host import holds
from gateway.imports import headers
from gateway.imports.agents import Agents
from gateway.imports.cells import Row
from gateway.imports.equipment import Meters
from gateway.imports.formats.sheet import clean
from gateway.imports.headers import Fit, Heading
from gateway.imports.layout import Layout
from gateway.imports.loader import Loader
from gateway.imports.municipalities import Municipalities
from gateway.imports.points import Points
from gateway.imports.result import Result, Unreadable
from gateway.imports.set_and_map import Answers
from gateway.registry import catalog, columns
from gateway.site import Site
from gateway.store import cases, corrections, import_answers, import_staging, registry
from gateway.store.database import transaction
from gateway.store.feed import Source
from processes.registry import Meter, Sector

__all__ = ()

_FIXED = ("cups", "sector", "case")
_WHEN = ("since", "day_order", "closed_on")  # they pick a version, so there is nothing of theirs to clear


def present(site: Site, point_id: int) -> columns.Columns:
    """What `amend` corrects, unless it is given a day."""
    row = registry.point_by_id(site.db, point_id)
    point = registry.load_point(site.db, row)
    contract = point.contract_on(site.today()) or next(iter(point.history), None)
    return columns.point_row(Sector(row["sector"]), point.cups, contract, columns.facts_of(point))


def _writing(site: Site) -> AbstractContextManager[None]:
    """It is rolled back, unless `_finish` commits it."""
    holds.require_none(site)
    return transaction(site.db, commit=False)


def digest(columns: columns.Columns) -> str:
    return hashlib.sha256(repr(columns).encode()).hexdigest()


def amend(
    site: Site,
    point: sqlite3.Row,
    values: Mapping[str, str],
    actor: str,
    *,
    seen: str | None = None,
    preview: bool = False,
) -> tuple[Result, list[sqlite3.Row]]:
    """An empty value clears its column. Returns the corrections too. Then call `operations.resume_after_import`.

    `seen` is the `digest` of the point as the person saw it, who may have meant an earlier holder.
    A preview saves nothing.
    """
    db, result, sector = site.db, Result(), Sector(point["sector"])
    headings = _headings(sector, values)
    cells = {name: clean(values[heading.header]) for name, heading in headings.items()}
    headings = {name: heading for name, heading in headings.items() if cells[name] or name not in _WHEN}
    with _writing(site):
        if seen is not None and seen != digest(present(site, point["id"])):
            raise Refused(
                "The point changed while the form was open, so nothing is saved. Look at it again",
                "El punto ha cambiado con el formulario abierto, y no se ha guardado nada. Revíselo",
            )
        earlier = len(corrections.of_point(db, point["id"]))
        _apply(Points(site, result), headings, cells | {"cups": point["cups"], "sector": sector.value}, actor)
        made = corrections.of_point(db, point["id"])[earlier:]
        _check_effect(db, point["id"], sector, made, result)
        if not preview:
            _finish(site, result)
    return result, [] if result.error_count else made


def is_grave(made: Sequence[sqlite3.Row], values: Mapping[str, str]) -> bool:
    """Whether a correction can do what no later one undoes: add to the history, or change who is answered or cut."""
    declared = catalog.columns("points")
    names = {row["column"] for row in made}
    protects = any(declared[name].is_protection for name in names & declared.keys())
    return bool(made) and bool(values.get("since") or protects or names & {*columns.PARTIES, "holder_name", "end_date"})


def save_agent(site: Site, values: Mapping[str, str], actor: str, *, is_new: bool, preview: bool = False) -> Result:
    """`values` are by the import's columns."""
    result = Result()
    with _writing(site):
        before = len(registry.everyone(registry.agents(site.db)))
        headings = {name: Heading(0, name) for name in values}
        _apply(Agents(site, result), headings, {name: clean(value) for name, value in values.items()}, actor)
        if is_new and not result.error_count and before == len(registry.everyone(registry.agents(site.db))):
            result.fail(1, "code", "there is an agent with that code already", "ya hay un agente con ese código")
        if not preview:
            _finish(site, result)
    return result


def name_municipality(site: Site, code: str, name: str, actor: str) -> Result:
    result, cells = Result(), {"code": clean(code), "name": clean(name)}
    with _writing(site):
        _apply(Municipalities(site, result), {column: Heading(0, column) for column in cells}, cells, actor)
        _finish(site, result)
    return result


def read_meter(site: Site, point: sqlite3.Row, values: Mapping[str, str]) -> tuple[Meter, Result]:
    """Nothing is saved."""
    result = Result()
    loader, cells = Meters(site, result), {name: clean(value) for name, value in values.items()}
    headings = {name: Heading(0, name) for name in loader.columns}
    layout = Layout(loader.kind, headings, Answers(loader.kind), result, by_hand=True)
    row = Row(1, {name: value for name, value in cells.items() if value}, "", result.fail, layout)
    row.sector = Sector(point["sector"])
    return loader.read_item(row, point), result


def _headings(sector: Sector, values: Mapping[str, str]) -> dict[str, Heading]:
    known = {name: column for name, column in catalog.columns("points").items() if column.fits(sector)}
    found: dict[str, Heading] = {}
    for typed in values:
        meaning = headers.meaning("points", typed)
        names = [name for name in meaning.columns if name in known] if meaning else []
        if not meaning or not names or meaning.fit is Fit.DOUBTFUL:
            like = names or difflib.get_close_matches(typed.lower(), known)
            hint = f": is it {' or '.join(like)}?" if like else ""
            raise Refused(f"A point of {sector} has no column {typed!r}{hint}", f"No existe la columna {typed!r}")
        if names[0] in _FIXED:
            raise Refused(f"{names[0]} cannot be amended", f"{names[0]} no se puede corregir")
        if names[0] in found:
            raise Refused(f"{names[0]} is given twice", f"{names[0]} está repetida")
        found[names[0]] = Heading(0, typed, meaning.unit, meaning.fit <= Fit.CODE)
    return found


def _apply(loader: Loader, headings: dict[str, Heading], cells: Mapping[str, str], actor: str) -> None:
    loader.source, loader.actor = Source.AMEND, actor
    answers, result = Answers(loader.kind), loader.result
    answers.recall(answer for answer in import_answers.of_kind(loader.db, loader.kind) if answer.written)
    layout = Layout(loader.kind, headings, answers, result, by_hand=True)
    result.rows = 1
    try:
        loader.read([Row(1, {name: value for name, value in cells.items() if value}, "", result.fail, layout)])
    except Unreadable as unreadable:
        result.fail(1, unreadable.mistake.column, *unreadable.mistake.text)
    if not result.error_count:
        loader.apply()


def _check_effect(
    db: sqlite3.Connection, point_id: int, sector: Sector, made: list[sqlite3.Row], result: Result
) -> None:
    """What the readings or the list of meters say comes before the point's own columns."""
    point = registry.load_point(db, registry.point_by_id(db, point_id))
    facts = columns.fact_columns(sector, columns.facts_of(point))
    for column, value in ((row["column"], row["new"]) for row in made if not row["since"]):
        if column in facts and (kept := columns.as_cell(facts[column])) != value:
            kind, spanish = ("meters", "contadores") if column.startswith("meter") else ("readings", "lecturas")
            result.fail(
                1,
                column,
                f"it would stay {kept!r}, which comes from the point's {kind}: import those instead",
                f"seguiría siendo {kept!r}, que viene de sus {spanish}: corríjalo con una importación de {spanish}",
            )


def _finish(site: Site, result: Result) -> None:
    if not result.error_count:
        db = site.db
        import_staging.drop(db)
        cases.wake_after_import(db)
        prorations.settle(db, site.now())
        db.execute("COMMIT")
        result.is_loaded = True

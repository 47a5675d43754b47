"""A form's fields, and what was typed in them. A form and its confirmation are both drawn from one list of fields."""

from collections.abc import Container, Iterable, Iterator, Mapping
from datetime import date
from typing import NamedTuple

import msgspec
from flask import abort, g, request

from gateway import queries
from gateway.console import words
from gateway.console.words import say
from gateway.errors import Refused
from gateway.imports.result import Result
from gateway.registry import catalog
from processes.registry import Sector
from processes.text import Text

__all__ = ()

_read_values = msgspec.json.Decoder(dict[str, str]).decode


class Field(NamedTuple):
    name: str
    label: str
    value: str
    choices: Mapping[str, Text]
    type: str = "text"  # an input's type; or `textarea`, or `checkbox`
    is_optional: bool = True
    hint: str = ""
    limits: Mapping[str, object] = {}  # further attributes, such as `maxlength`
    groups: Mapping[Text, Mapping[str, Text]] = {}  # the choices under headings, where there are many


def field(
    name: str,
    label: str,
    type: str = "text",
    *,
    choices: Mapping[str, Text] | None = None,
    default: object = "",
    needed: bool = False,
    hint: str = "",
    **limits: object,
) -> Field:
    """With what was typed, or else the default."""
    value = request.form.get(name, "" if request.form and type == "checkbox" else str(default))
    return Field(name, label, value, choices or {}, type, not needed, hint, limits)


def typed(fields: Iterable[Field]) -> Iterator[tuple[str, str]]:
    """The label and the value, in words, of each that has one."""
    for each in fields:
        if value := each.value.strip():
            yield each.label, shown(each, value)


def shown(of: Field, value: str) -> str:
    if of.type == "checkbox":
        return say("Yes")
    if value in of.choices:
        return words.option(value, of.choices[value]) if not of.groups else say(of.choices[value])
    try:
        return words.day(value) if of.type == "date" else value
    except ValueError:
        return value


def is_submitted() -> bool:
    """Not one that comes back to be filled in further."""
    return request.method == "POST" and "edit" not in request.form


def is_confirmed() -> bool:
    return request.method == "POST" and "confirm" in request.form


def is_bare() -> bool:
    """It was posted by a program, and not from a confirmation's page by some other button than Confirm."""
    return request.method == "POST" and "asked" not in request.form


def edits(now: Mapping[str, str]) -> tuple[dict[str, str], list[str]]:
    """What the user has changed in a form of stored values, and the names of those that others have changed since.

    The form brings back in `was` the values that it showed. So one left untouched is never saved over a newer one.
    """
    try:
        was = {**now, **_read_values(request.form.get("was", "{}"))}
    except msgspec.DecodeError:
        abort(400)
    own = {name: request.form[name] for name in now if request.form.get(name, was[name]) != was[name]}
    return own, [name for name in now if was[name] != now[name]]


def retailers(sector: Sector) -> dict[str, Text]:
    return {code: Text(agent.name, agent.name) for code, agent in queries.agents(g.site.db)[sector].items()}


def posted_day() -> date | None:
    try:
        return date.fromisoformat(request.form["day"]) if request.form.get("day") else None
    except ValueError:
        raise Refused("The date is not valid", "La fecha no es válida") from None


def posted_ids(name: str) -> list[int]:
    return [number for number in request.form.getlist(name, int) if 0 < number < 10**15]


def posted_revision() -> int:
    revision = request.form.get("revision", None, int)
    return abort(400) if revision is None else revision


def changed(fields: Iterable[Field], names: Container[str], now: Mapping[str, str]) -> list[tuple[str, str]]:
    """The label and the present value of those that others have changed."""
    return [(each.label, shown(each, now[each.name]) or "–") for each in fields if each.name in names]


def labels(kind: str) -> dict[str, str]:
    """Of the columns of that import."""
    return {name: say(column.text) for name, column in catalog.columns(kind).items()}


def errors(result: Result, kind: str) -> list[str]:
    named = labels(kind)
    return [f"{named.get(column, column)}: {say(text)}" for _, column, text in result.errors]

"""Helpers that several of the console's forms use."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from flask import abort, g, request

from gateway.errors import Refused
from gateway.store import registry
from processes.registry import Sector
from processes.text import Text

__all__ = ()


class Field(NamedTuple):
    name: str
    label: str
    value: str
    choices: Mapping[str, Text]
    type: str = "text"
    is_optional: bool = True


def retailers(sector: Sector) -> dict[str, Text]:
    return {code: Text(agent.name, agent.name) for code, agent in registry.agents(g.site.db)[sector].items()}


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

"""Compares the self-consumption that a request asks for with that in the registry."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from msgspec.structs import asdict, replace

from processes.cases import Case
from processes.desk import Desk
from processes.electricity.codes import NO_SELF_CONSUMPTION, SUBSECTIONS, Rejection
from processes.events import Action
from processes.registry import Generator, SelfConsumption
from processes.text import Reason, Text

__all__ = ()

Units = tuple[SelfConsumption, ...]
_REQUIRED = {"technology": "la tecnología", "scheme": "el esquema de medida"}
_Part = TypeVar("_Part", SelfConsumption, Generator)


def objections(asked: Units) -> Iterator[Reason]:
    """Tabla 133."""
    for unit in asked:
        if unit.type in SUBSECTIONS and unit.subsection not in SUBSECTIONS[unit.type]:
            yield Rejection.SUBSECTION.reason(f"el tipo {unit.type} lleva {' o '.join(SUBSECTIONS[unit.type])}")


def active(asked: Iterable[SelfConsumption]) -> Units:
    return tuple(unit for unit in asked if unit.type not in NO_SELF_CONSUMPTION)


def completed(units: Units, known: Units) -> Units:
    """The units, with what only `known` says of the same CAU."""
    by_cau = {unit.cau: unit for unit in known}
    return tuple(_completed_unit(unit, by_cau.get(unit.cau, unit)) for unit in units)


def differ(first: Units, second: Units) -> bool:
    """A detail that only one side has is no difference."""
    return set(completed(first, second)) != set(completed(second, first))


def to_restore(desk: Desk, before: Units | None) -> Units | None:
    """What the point had, where that is on record and is not what it has."""
    return before if before is not None and differ(before, desk.point.self_consumption) else None


def apply(desk: Desk, asked: Units) -> None:
    units = completed(asked, desk.point.self_consumption)
    if set(units) != set(desk.point.self_consumption):
        desk.set_self_consumption(units)


def undescribed(asked: Units | None, known: Units) -> list[str]:
    """What an activation requires of a generator, and neither the request nor the registry gives."""
    generators = [g for unit in completed(active(asked or ()), known) for g in unit.generators]
    return [name for name in _REQUIRED if not all(getattr(generator, name) for generator in generators)]


def doubts(asked: Units | None, known: Units) -> Iterator[Text]:
    for name in undescribed(asked, known):
        yield Text(
            f"a generator has no {name}, without which the activation leaves it out: accept it with --{name}",
            f"falta {_REQUIRED[name]} de un generador, que no iría en la activación: indíquelo al aceptar",
        )


def describe_generators(desk: Desk, case: Case, action: Action) -> None:
    """The reviewer's word fills what is missing, and replaces nothing."""
    if not (asked := case.request.terms.self_consumption):
        return
    known = desk.point.self_consumption
    if action.technology or action.scheme:
        given = Generator(0, "", scheme=action.scheme, technology=action.technology)
        asked = tuple(
            replace(unit, generators=tuple(_filled(generator, given) for generator in unit.generators))
            for unit in completed(asked, known)
        )
        case.request = replace(case.request, terms=replace(case.request.terms, self_consumption=asked))
    for name in undescribed(asked, known):
        desk.question(
            case,
            "X16",
            f"A generator has no {name}, so the activation will leave it out",
            f"Falta {_REQUIRED[name]} de un generador, que no irá en la activación",
        )


def _completed_unit(unit: SelfConsumption, known: SelfConsumption) -> SelfConsumption:
    generators = unit.generators or known.generators
    if len(generators) == len(known.generators):
        generators = tuple(map(_filled, generators, known.generators))
    return replace(_filled(unit, known), generators=generators)


def _filled(part: _Part, known: _Part) -> _Part:
    empty = (name for name, value in asdict(part).items() if value in (None, "") or (name, value) == ("power_w", 0))
    return replace(part, **{name: getattr(known, name) for name in empty})

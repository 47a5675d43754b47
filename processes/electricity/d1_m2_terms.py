"""The self-consumption terms of a D1 or an M2: the values that a person gives, completed from the registry."""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from processes import planning
from processes.cases import Case
from processes.desk import Desk
from processes.electricity.base import C1, C2, E1
from processes.electricity.codes import NO_SELF_CONSUMPTION, SUBSECTIONS, Rejection
from processes.electricity.common import self_consumption
from processes.electricity.common.self_consumption import Units
from processes.registry import SelfConsumption
from processes.request_details import Announced
from processes.text import Reason, Refused, Text

__all__ = ()

_WITHOUT_SURPLUS, _COLLECTIVE_SUBSECTION, _CONSUMPTION = "11", "11", "01"  # tablas 113, 133 and 131
_INNER, _COLLECTIVE_ONLY = ("01", "02"), ("02", "04", "05")  # tabla 129
_WORDS = {
    "type": Text("type", "tipo de autoconsumo"),
    "subsection": Text("subsection", "subsección"),
    "collective": Text("whether it is collective", "si es colectivo"),
    "cups_type": Text("kind of CUPS", "tipo de CUPS"),
    "power_w": Text("installed power", "potencia instalada"),
    "installation_type": Text("installation type", "tipo de instalación"),
    "scheme": Text("metering scheme", "esquema de medida"),
    "technology": Text("technology", "tecnología"),
    "ancillary_services": Text("ancillary services", "servicios auxiliares"),
    "single_contract": Text("single contract", "contrato único"),
}


def in_words(fields: Iterable[str]) -> Text:
    said = [_WORDS[field] for field in dict.fromkeys(fields)]
    return Text(", ".join(text.en for text in said), ", ".join(text.es for text in said))


def announced(case: Case) -> Announced:
    return case.request.details if isinstance(case.request.details, Announced) else Announced()


def unit_of(case: Case) -> SelfConsumption:
    unit = announced(case).unit
    assert unit
    return unit


def named(given: SelfConsumption | None, known: Units) -> SelfConsumption:
    """With what `known` says of its CAU, which need not be given where there is one."""
    given = given or SelfConsumption("", "", "")
    caus = sorted({unit.cau for unit in known})
    if not given.cau and len(caus) != 1:
        has = f" The point has {', '.join(caus)}" if caus else ""
        raise Refused(
            f"Give the self-consumption's CAU.{has}",
            "Indique el CAU del autoconsumo",
            in_terminal=f"Name the self-consumption with --set cau=….{has}",
        )
    [unit] = self_consumption.completed((replace(given, cau=given.cau or caus[0]),), known)
    return unit


def ending(desk: Desk, unit: SelfConsumption, code: str) -> SelfConsumption:
    if all(unit.cau != own.cau for own in desk.point.self_consumption):
        raise Refused(f"The point is no part of {unit.cau}", f"El punto no forma parte de {unit.cau}")
    return SelfConsumption(unit.cau, code, code)


def check(unit: SelfConsumption) -> None:
    """The M2 field sheet, and tablas 129 and 133."""
    if unit.type in NO_SELF_CONSUMPTION:
        return
    if lacking := list(_lacking(unit)):
        en, es = in_words(lacking)
        raise Refused(
            f"{unit.cau} lacks these data: {en}",
            f"A {unit.cau} le faltan datos: {es}",
            in_terminal=f"{unit.cau} lacks {', '.join(lacking)}: give them with --set, or import them",
        )
    installations = {generator.installation_type for generator in unit.generators}
    if unit.subsection not in SUBSECTIONS.get(unit.type, (unit.subsection,)):
        raise Refused(f"Subsection {unit.subsection} does not go with type {unit.type}", Rejection.SUBSECTION.text.es)
    if not unit.collective and (unit.subsection == _COLLECTIVE_SUBSECTION or installations & {*_COLLECTIVE_ONLY}):
        raise Refused(
            "That subsection or type of installation is only for a collective",
            "Esa subsección o ese tipo de instalación solo valen en un colectivo",
        )
    if unit.type == _WITHOUT_SURPLUS and installations - {*_INNER}:
        raise Refused(
            "Without surplus, the installation is of type 01 or 02", "Sin excedentes, la instalación es 01 o 02"
        )


def left_out(unit: SelfConsumption) -> Iterator[str]:
    """What the field sheet wants besides, and the schemas do not."""
    if not unit.cups_type:
        yield "cups_type"
    for generator in unit.generators:
        if generator.ancillary_services is None and unit.cups_type in ("", _CONSUMPTION):
            yield "ancillary_services"
        if generator.ancillary_services and generator.single_contract is None:
            yield "single_contract"


def applied(unit: SelfConsumption, known: Units) -> Units:
    """The point's units once it is in effect."""
    kept = [unit if own.cau == unit.cau else own for own in known]
    return self_consumption.active(kept if unit in kept else (*kept, unit))


def sharing_bars(desk: Desk, case: Case, later: Case) -> Iterator[Reason]:
    """Tabla 27, H8. Once the date has passed, the delay is the distributor's own, and rejects nothing (rule X9)."""
    begins = planning.planned(case)
    if later.process in (C1, C2, E1) and desk.in_force and desk.today <= begins < planning.asked_for(desk, later)[0]:
        yield Rejection.SHARING_PENDING.reason(f"empieza el {begins:%d/%m/%Y}")


def _lacking(unit: SelfConsumption) -> Iterator[str]:
    yield from (name for name in ("type", "subsection", "collective") if getattr(unit, name) in (None, ""))
    for name in ("power_w", "installation_type", "scheme", "technology"):
        if not (unit.generators and all(getattr(generator, name) for generator in unit.generators)):
            yield name

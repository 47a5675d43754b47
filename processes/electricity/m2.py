"""M2: the distributor changes a contract's self-consumption, and so closes the D1 that announced it (rule U4)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import distributor_started, lifecycle
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.electricity import d1, d1_m2_terms
from processes.electricity.base import D1, M2, Electricity
from processes.electricity.codes import ENDED, LEFT, NO_SELF_CONSUMPTION, TABLE, Rejection
from processes.electricity.d1 import Subject
from processes.electricity.d1_m2_terms import announced, unit_of
from processes.events import Action, Start
from processes.outcome import Kind
from processes.registry import Reading, SelfConsumption
from processes.request_details import Announced
from processes.roles import Notice, Scheduled
from processes.text import Code, Reason, Refused, Text

__all__ = ()


class Cause(Code):
    """Tabla 136."""

    TYPE = "01", "Another type of collective self-consumption", "Cambia el tipo del autoconsumo colectivo"
    SHARING = "02", "Another sharing agreement", "Cambia el acuerdo de reparto"
    POWER = "03", "Another generating power", "Cambia la potencia generadora"
    JOINS = "04", "It joins a collective", "Entra en un autoconsumo colectivo"
    COLLECTIVE_ENDS = "05", "The whole collective ends", "Termina todo el colectivo"
    LEAVES = "06", "It leaves the collective", "Sale del colectivo"
    COLLECTIVE_DATA = "07", "Other data of the collective", "Cambian otros datos del colectivo"
    INDIVIDUAL = "08", "Data of an individual self-consumption", "Cambian datos del autoconsumo individual"


_ENDINGS: Mapping[str, str] = {Cause.COLLECTIVE_ENDS: ENDED, Cause.LEAVES: LEFT}
# † No text pairs tablas 109 and 136, so these go by their meanings.
_OF_A_COLLECTIVE: Mapping[str, Cause] = {
    **dict.fromkeys((Subject.START_BY_REGION, Subject.START_BY_AGENT, Subject.START_BY_MEMBER), Cause.JOINS),
    **dict.fromkeys((Subject.SHARING_BY_MEMBER, Subject.SHARING_BY_AGENT), Cause.SHARING),
    **dict.fromkeys((Subject.END, Subject.END_BY_AGENT), Cause.COLLECTIVE_ENDS),
    Subject.END_BY_MEMBER: Cause.LEAVES,
    Subject.TYPE: Cause.TYPE,
}


class OwnChange(Electricity, Notice, Scheduled):
    name = M2
    title = Text("Change by the distributor", "Modificación unidireccional")
    kinds: ClassVar[Mapping[str, Text]] = {cause.value: cause.text for cause in Cause}
    cancel_codes: ClassVar[Mapping[str, Text]] = {row.code: row.text for row in TABLE.rejections if row.fits(M2, "")}
    answer_rule = field_rule = cancel_rule = pause_rule = "U4"
    steps: ClassVar[Mapping[Kind, str]] = {Kind.ACTIVATION: "05", Kind.FIELD_REJECTION: "02"}

    def begin(self, desk: Desk, case: Case, start: Start) -> None:
        given = announced(case)
        if start.to or given.essential or given.delay:
            raise Refused("An M2 is only about self-consumption", "Un M2 solo trata del autoconsumo")
        told = {
            unit_of(o).cau: o for o in distributor_started.others(desk, case, D1) if o.request.kind in d1.CLOSED_BY_M2
        }
        theirs = tuple(map(unit_of, told.values()))
        is_named = bool(given.unit and given.unit.cau)
        unit = d1_m2_terms.named(
            given.unit, theirs if theirs and not is_named else (*desk.point.self_consumption, *theirs)
        )
        notice = told.get(unit.cau)
        if notice and notice.stage is Stage.CONSULTING and (day := notice.reply_due):
            raise Refused(
                f"The consumer can object to case-{notice.id} until {day}",
                f"El consumidor puede oponerse a case-{notice.id} hasta el {day:%d/%m/%Y}",
            )
        if any(unit_of(other).cau == unit.cau for other in distributor_started.others(desk, case, M2)):
            raise Refused(f"{unit.cau} has an open M2 already", f"{unit.cau} ya tiene un M2 abierto")
        unit = _fitted(desk, {case.request.kind, case.request.subkind} - {""}, unit)
        case.request = replace(case.request, details=Announced(unit), reference=notice.code if notice else "")
        _check_all(desk, case)
        day = case.request.fixed_date or max((notice and notice.planned) or desk.today, desk.today)
        distributor_started.schedule(desk, case, day, field_work=start.field_work)

    def keep_up(self, desk: Desk, case: Case) -> None:
        if desk.in_force:
            case.other = desk.contract.retailer
        else:
            lifecycle.abandon(desk, case, "U4", Rejection.NO_CONTRACT.reason())

    def bars(self, desk: Desk, case: Case, later: Case) -> Iterator[Reason]:
        if Cause.SHARING in (case.request.kind, case.request.subkind):
            yield from d1_m2_terms.sharing_bars(desk, case, later)

    def call_off(self, desk: Desk, case: Case, action: Action) -> None:
        lifecycle.abandon(desk, case, "U4", lifecycle.operator_reason(desk, case, action))

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        units = d1_m2_terms.applied(unit_of(case), desk.point.self_consumption)
        if units != desk.point.self_consumption:
            desk.set_self_consumption(units)
        contract = desk.add_version(case, desk.contract, day)
        lifecycle.complete(desk, case, "U4", day)
        desk.send(case, Kind.ACTIVATION, contract=contract)


def motive_for(notice: Case, known: tuple[SelfConsumption, ...]) -> Cause:
    """The one to propose for the M2 that closes a D1. `known` is the point's self-consumption."""
    unit, subject = unit_of(notice), notice.request.kind
    if subject in (Subject.POWER, Subject.POWER_BY_REGION):
        return Cause.POWER
    if unit.type in NO_SELF_CONSUMPTION:
        unit = next((own for own in known if own.cau == unit.cau), unit)
    return _OF_A_COLLECTIVE.get(subject, Cause.COLLECTIVE_DATA) if unit.collective else Cause.INDIVIDUAL


def _fitted(desk: Desk, motives: set[str], unit: SelfConsumption) -> SelfConsumption:
    """The motives must be true of it."""
    known = next((own for own in desk.point.self_consumption if own.cau == unit.cau), None)
    is_ending = unit.type in NO_SELF_CONSUMPTION
    collective = known.collective if is_ending and known else unit.collective
    wrong = {Cause.INDIVIDUAL} if collective else {*Cause} - {Cause.INDIVIDUAL, Cause.POWER}
    if collective is not None and (misfit := sorted(motives & wrong)):
        en, es = ("a collective", "colectivo") if collective else ("an individual", "individual")
        raise Refused(
            f"Motive {misfit[0]} is not for {en} self-consumption", f"Ese motivo no vale en un autoconsumo {es}"
        )
    if code := next((code for motive, code in _ENDINGS.items() if motive in motives), ""):
        return d1_m2_terms.ending(desk, unit, code)
    if is_ending and motives != {Cause.INDIVIDUAL}:
        raise Refused("An end is motive 05, 06 or 08", "Una baja lleva el motivo 05, 06 u 08")
    if is_ending or not (known or motives & {Cause.JOINS, Cause.INDIVIDUAL}):
        return d1_m2_terms.ending(desk, unit, ENDED)  # it refuses a CAU that the point lacks
    return unit


def _check_all(desk: Desk, case: Case) -> None:
    """The 05 lists every CAU of the point."""
    units = d1_m2_terms.applied(unit_of(case), desk.point.self_consumption)
    for unit in units:
        d1_m2_terms.check(unit)
    en, es = d1_m2_terms.in_words(name for unit in units for name in d1_m2_terms.left_out(unit))
    if en:
        desk.note(case, "U4", f"Not known, and so not sent: {en}", f"No consta, y no se envía: {es}")

"""D1: the distributor announces a change, to which the retailer can object (rule U3)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import distributor_started, lifecycle
from processes.calendar import DAY
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.electricity import d1_m2_terms
from processes.electricity.base import D1, M2, Electricity
from processes.electricity.codes import ENDED, LEFT, MONTHLY, TWO_MONTHLY
from processes.electricity.common import self_consumption
from processes.electricity.d1_m2_terms import announced
from processes.events import Action, Reply, Start, Terms
from processes.outcome import Kind
from processes.registry import Reading
from processes.request_details import Announced
from processes.roles import Consulting, Notice, Scheduled
from processes.text import Code, Reason, Refused, Text

__all__ = ()


class Subject(Code):
    """Tabla 109, but for 16 and 24, which the schemas lack."""

    REMOTE_WITH_CURVE = "01", "Remote management works, with a load curve", "Telegestión en marcha, con curva"
    NOT_REMOTE = "02", "Remote management does not work", "La telegestión no funciona"
    REMOTE = "03", "Remote management works, without a load curve", "Telegestión en marcha, sin curva"
    START_BY_REGION = "04", "Self-consumption starts, says the region", "Alta en autoconsumo, según la comunidad"
    TYPE = "05", "Another type of self-consumption", "Cambia el tipo de autoconsumo"
    SHARING_BY_MEMBER = "06", "New sharing coefficients, says a member", "Nuevo reparto, según un participante"
    POWER_BY_REGION = "07", "Another generating power, says the region", "Otra potencia generadora, según la comunidad"
    END = "08", "Self-consumption ends", "Baja del autoconsumo"
    TO_61TD = "09", "From the 3.1A toll to 6.1TD", "Del peaje 3.1A al 6.1TD"
    TO_62TD = "10", "From the 3.1A toll to 6.2TD", "Del peaje 3.1A al 6.2TD"
    NO_COEFFICIENTS = "11", "This year's variable coefficients are missing", "Faltan los coeficientes variables del año"
    POWER = "12", "Another generating power", "Cambia la potencia generadora"
    OUR_DELAY = "13", "Discount for the distributor's delay", "Descuento por retraso de la distribuidora"
    ANOTHERS_DELAY = "14", "Discount for another party's delay", "Descuento por un retraso ajeno"
    START_BY_AGENT = (
        "15",
        "Self-consumption starts, says its representative",
        "Alta en autoconsumo, según su representante",
    )
    END_BY_MEMBER = "17", "A member leaves the collective", "Un participante deja el colectivo"
    OTHER_DATA = "18", "Other data of the self-consumption", "Cambian otros datos del autoconsumo"
    START_BY_MEMBER = "19", "It joins a collective, says a member", "Alta en un colectivo, según un participante"
    CONTRACTABLE = "20", "The point can now be contracted", "El punto ya puede contratarse"
    ESSENTIAL = "21", "The essential flag changes", "Cambia el indicador de esencial"
    SHARING_BY_AGENT = (
        "22",
        "New sharing coefficients, says the representative",
        "Nuevo reparto, según el representante",
    )
    END_BY_AGENT = (
        "23",
        "Self-consumption ends, says its representative",
        "Baja del autoconsumo, según su representante",
    )


# The type of remote management (tabla 111), and the billing period.
METERING: Mapping[str, tuple[str, str]] = {
    Subject.REMOTE_WITH_CURVE: ("01", MONTHLY),
    Subject.REMOTE: ("02", MONTHLY),
    Subject.NOT_REMOTE: ("03", TWO_MONTHLY),
}
_ENDINGS: Mapping[str, str] = {Subject.END: ENDED, Subject.END_BY_AGENT: ENDED, Subject.END_BY_MEMBER: LEFT}
_SHARING = (Subject.SHARING_BY_MEMBER, Subject.SHARING_BY_AGENT)
_STARTS = (Subject.START_BY_REGION, Subject.START_BY_AGENT, Subject.START_BY_MEMBER)
_DELAYS = (Subject.OUR_DELAY, Subject.ANOTHERS_DELAY)
CLOSED_BY_M2 = (
    *_STARTS,
    *_ENDINGS,
    *_SHARING,
    Subject.TYPE,
    Subject.POWER,
    Subject.POWER_BY_REGION,
    Subject.OTHER_DATA,
)


class Announcement(Electricity, Notice, Scheduled, Consulting):
    name = D1
    title = Text("Notice of a change", "Aviso de un cambio")
    kinds: ClassVar[Mapping[str, Text]] = {subject.value: subject.text for subject in Subject}
    answer_rule = cancel_rule = pause_rule = "U3"
    needs = (M2,)
    has_field_work = False
    steps: ClassVar[Mapping[Kind, str]] = {Kind.NOTICE: "01", Kind.CANCELLATION_NOTICE: "10"}

    def begin(self, desk: Desk, case: Case, start: Start) -> None:
        motive = case.request.kind
        if case.request.subkind or start.field_work:
            raise Refused("A D1 has one motive, and no field work", "Un D1 lleva un motivo, y no tiene trabajos")
        if motive != Subject.CONTRACTABLE and case.other != desk.contract.retailer:
            raise Refused("It goes to the point's own retailer", "Solo puede ir a la comercializadora del punto")
        case.request = replace(case.request, details=_completed(desk, motive, announced(case)))
        for other in distributor_started.others(desk, case, D1):
            if _is_about_the_same(case, other):
                name = f"case-{other.id}"
                raise Refused(f"{name} announces that already: cancel it first", f"Ya lo anuncia {name}: anúlelo antes")
        case.stage = Stage.CONSULTING
        case.reply_due = desk.ctx.calendar.add_business_days(desk.today, desk.rules.objection_days)
        case.planned = case.request.fixed_date or case.reply_due + DAY
        if motive in CLOSED_BY_M2 and case.planned <= case.reply_due:
            day = case.reply_due
            raise Refused(
                f"The consumer can object until {day}", f"El consumidor puede oponerse hasta el {day:%d/%m/%Y}"
            )
        if announced(case).essential.strip("0"):
            case.planned = desk.today  # a protection waits for nobody
            _flag(desk, case, desk.today)
        elif motive == Subject.ESSENTIAL:
            case.request = replace(case.request, terms=_protection(desk))
        desk.send(case, Kind.NOTICE)

    def replied(self, desk: Desk, case: Case, reply: Reply | None) -> None:
        case.reply_due = None
        if reply and not reply.accepted:
            case.reasons = reply.reasons
            desk.close(case, Stage.REJECTED)
            desk.note(case, "U3", "The retailer objects", "La comercializadora se opone", private=_said(reply))
            stays = announced(case).essential.strip("0")
            desk.ask_attention(
                case,
                "U3",
                "Read the objection. " + ("The protection stays" if stays else "The change is not made"),
                "Lea la oposición. " + ("La protección se mantiene" if stays else "El cambio no se aplica"),
            )
            return
        if reply is None:
            desk.note(case, "U3", "No objection in time: silence accepts", "Sin oposición en plazo: se da por aceptado")
        case.accepted = desk.today
        case.stage = Stage.ANNOUNCED if case.request.kind in CLOSED_BY_M2 else Stage.ACCEPTED
        if case.request.kind not in (*CLOSED_BY_M2, *METERING, Subject.ESSENTIAL):
            case.planned = desk.today  # it only informs
        if case.stage is Stage.ACCEPTED:
            lifecycle.activate_if_due(desk, case)

    def keep_up(self, desk: Desk, case: Case) -> None:
        closer, unit = _closer(desk, case), announced(case).unit
        if closer and closer.effective:
            lifecycle.complete(desk, case, "U4", closer.effective)
        elif closer and not closer.is_open:
            distributor_started.drop(
                desk, case, "Its M2 has said that it is not made", "Su M2 ha comunicado que no se aplica"
            )
        elif closer or case.request.kind == Subject.CONTRACTABLE:
            return
        elif desk.in_force is None or desk.contract.retailer != case.other:
            self._withdraw(desk, case, "")
            if desk.in_force:
                en, es = "The point has another retailer", "El punto tiene otra comercializadora"
                desk.ask_attention(case, "U3", f"{en}: start the D1 again", f"{es}: vuelva a iniciar el D1")
        elif (
            unit
            and desk.has_new_self_consumption
            and case.request.kind in CLOSED_BY_M2
            and case.request.kind not in _SHARING
        ):
            now = desk.point.self_consumption
            if not self_consumption.differ(d1_m2_terms.applied(unit, now), now):
                desk.note(
                    case, "U3", "The retailer's own request has made the change", "Lo ha pedido la comercializadora"
                )
                lifecycle.complete(desk, case, "U3", desk.last_change)

    def waits_for(self, desk: Desk, case: Case) -> Case | None:
        return _closer(desk, case)

    def bars(self, desk: Desk, case: Case, later: Case) -> Iterator[Reason]:
        if case.request.kind in _SHARING and not case.paused_by:
            yield from d1_m2_terms.sharing_bars(desk, case, later)

    def call_off(self, desk: Desk, case: Case, action: Action) -> None:
        if closer := _closer(desk, case):
            raise Refused(f"Cancel its M2, case-{closer.id}", f"Anule su M2, case-{closer.id}")
        self._withdraw(desk, case, action.note)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        if metering := METERING.get(case.request.kind):
            desk.set_installation(replace(desk.point.installation, smart_meter=metering[0]))
            desk.add_version(case, replace(desk.contract, billing_period=metering[1]), day)
        elif case.request.terms.essential and case.request.terms == _protection(desk):
            _flag(desk, case, day)  # it takes away none that was gained since
        lifecycle.complete(desk, case, "U3", day)

    def foresee(self, desk: Desk, case: Case, day: date) -> None:
        if case.request.kind in CLOSED_BY_M2:
            desk.set_self_consumption(d1_m2_terms.applied(d1_m2_terms.unit_of(case), desk.point.self_consumption))
        else:
            super().foresee(desk, case, day)

    def _withdraw(self, desk: Desk, case: Case, note: str) -> None:
        distributor_started.drop(desk, case, "The notice is withdrawn", "Se anula el aviso", private=note)
        desk.send(case, Kind.CANCELLATION_NOTICE)


def _protection(desk: Desk) -> Terms:
    return Terms(essential=desk.contract.essential, essential_since=desk.contract.essential_since)


def _flag(desk: Desk, case: Case, day: date) -> None:
    contract, essential = desk.contract, announced(case).essential
    if essential == contract.essential:
        return
    desk.add_version(case, replace(contract, essential=essential, essential_since=day), day)


def _completed(desk: Desk, motive: str, given: Announced) -> Announced:
    """What the motive needs. Anything else that was given would be lost, so it is refused."""
    takes_unit = motive in (*CLOSED_BY_M2, Subject.NO_COEFFICIENTS)
    if (
        (given.unit and not takes_unit)
        or (given.essential and motive != Subject.ESSENTIAL)
        or (given.delay and motive not in _DELAYS)
    ):
        raise Refused(f"Motive {motive} takes no such data", f"El motivo {motive} no lleva esos datos")
    if motive in _DELAYS and not given.delay:
        raise Refused(
            "Give the discount's figures",
            "Indique los datos del descuento",
            in_terminal="Give the discount's figures with --set",
        )
    if motive == Subject.ESSENTIAL:
        return Announced(essential=given.essential or desk.contract.essential)
    if not takes_unit:
        return given
    unit = d1_m2_terms.named(given.unit, desk.point.self_consumption)
    if motive not in _STARTS:
        ended = d1_m2_terms.ending(desk, unit, _ENDINGS.get(motive, ENDED))
        unit = ended if motive in _ENDINGS else unit
    d1_m2_terms.check(unit)
    return Announced(unit)


def _is_about_the_same(case: Case, other: Case) -> bool:
    kinds, one, another = {case.request.kind, other.request.kind}, announced(case), announced(other)
    if one.unit and another.unit and kinds <= {*CLOSED_BY_M2}:
        return one.unit.cau == another.unit.cau
    return kinds <= METERING.keys() or (
        len(kinds) == 1 and (one.unit, one.delay, case.other) == (another.unit, another.delay, other.other)
    )


def _closer(desk: Desk, case: Case) -> Case | None:
    return next((c for c in desk.cases if c.process == M2 and c.request.reference == case.code), None)


def _said(reply: Reply) -> str:
    return "; ".join(f"{reason.code} {reason.text}" for reason in reply.reasons)

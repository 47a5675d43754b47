"""The steps common to the processes that the distributor starts itself, such as a B2 or a D1 (rule X20)."""

from datetime import date

from processes import lifecycle, limits
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.events import Start
from processes.roles import Notice
from processes.text import Refused, Text

__all__ = ()

CODE_DIGITS = 12


def start(desk: Desk, event: Start) -> Case:
    process, request = desk.catalog[event.process], event.request
    assert isinstance(process, Notice)
    for motive in (request.kind, *filter(None, [request.subkind])):
        if motive not in process.kinds:
            listed = "".join(f"\n  {code}  {text.en}" for code, text in process.kinds.items())
            raise Refused(f"{motive!r} is no motive of {process.name}:{listed}", "Elija un motivo de la lista")
    case = desk.open_case(process.name, request, sender=desk.ctx.distributor, code="", cups=desk.point.cups)
    case.code, case.sequence = f"{case.id:0{CODE_DIGITS}d}", "01"
    case.other = event.to or desk.contract.retailer
    desk.decision.subject = case.id
    why = process.kinds[request.kind]
    desk.note(case, process.answer_rule, f"Begun: {why.en}", f"Iniciado: {why.es}")
    process.begin(desk, case, event)
    return case


def schedule(desk: Desk, case: Case, day: date, *, field_work: bool, doubt: Text | None = None) -> None:
    """It takes effect at once if its day has come, and nothing or nobody is to be waited for."""
    if day < desk.contract.since and case.request.fixed_date:
        since = desk.contract.since
        raise Refused(f"The contract last changed on {since}, after that", f"El contrato cambió el {since:%d/%m/%Y}")
    case.stage, case.accepted, case.planned, case.field_work = Stage.ACCEPTED, desk.today, day, field_work
    case.not_before = day if day > desk.today else None
    limits.fix(desk, case)
    case.field_due = case.limit if field_work else None
    if doubt:
        lifecycle.hold(desk, case, desk.process(case).answer_rule, doubt)
    if lifecycle.may_go_on(desk, case) and not doubt:
        lifecycle.activate_if_due(desk, case)


def others(desk: Desk, case: Case, process: str) -> list[Case]:
    return [other for other in desk.cases if other.process == process and other.is_open and other is not case]


def drop(desk: Desk, case: Case, en: str, es: str, *, private: str = "") -> None:
    desk.close(case, Stage.CANCELLED)
    desk.note(case, desk.process(case).cancel_rule, en, es, private=private)

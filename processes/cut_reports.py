"""Takes a crew's report of a cut. The interlock is asked, and a cut made against it is still recorded (rule K4)."""

from datetime import date

from msgspec.structs import replace

from processes import cut_checks, interlock, metering
from processes.cases import Case, Check, Ground
from processes.desk import Desk
from processes.events import Action
from processes.registry import Status
from processes.text import Refused, Text, Unconfirmed

__all__ = ()


def check_start(desk: Desk, case: Case, action: Action) -> None:
    if stop := interlock.why_not(desk, case, desk.today):
        if not action.confirmed_day:
            raise Unconfirmed(
                f"{stop.text.en}. If the crew is there all the same, confirm it",
                f"{stop.text.es}. No corte. Si aun así ha empezado los trabajos, confírmelo",
                in_terminal=f"{stop.text.en}. If the crew is there all the same, confirm it with --confirm-day",
            )
        desk.note(case, "K1", f"Begun all the same. {stop.text.en}", f"Iniciados de todos modos. {stop.text.es}")


def record_wrongful(desk: Desk, case: Case, action: Action, day: date) -> None:
    """The case is not carried out. If it is still open, it waits for the reconnection and is then a job again."""
    if desk.in_force is None or desk.is_suspended:
        raise Refused("The registry has the supply off already", "El suministro ya consta cortado")
    stop = interlock.why_not(desk, case, day)
    why = Text(f"This {case.process} is {case.state}: it was not to cut", "Este corte estaba anulado o parado")
    if stop and (case.has_job or not stop.is_about_the_day):
        why = stop.text
    if not action.confirmed_day:
        raise Unconfirmed(
            f"{why.en}. If the supply was cut all the same, confirm it: its reconnection is then due at once",
            f"{why.es}. Si de verdad se cortó, confírmelo: habrá que reengancharlo de inmediato",
            in_terminal=f"{why.en}. If the supply was cut all the same, confirm it with --confirm-day: "
            "its reconnection is then due at once",
        )
    said = Text(f"Cut by mistake on {day}. {why.en}", f"Cortado por error el {day:%d/%m/%Y}. {why.es}")
    desk.question(case, "K4", *said)
    metering.record_visit(desk, case, action, day)
    turn(desk, case, Status.SUSPENDED, day)
    case.work_started, case.incident_due = False, None
    if case.ground is Ground.IMPERATIVE:
        question = Text(
            f"case-{case.id}, a cut for safety or by order, was made after it was stopped. "
            "Accept to have the supply reconnected; reject if it must stay off",
            f"case-{case.id}, un corte por seguridad o por orden, se hizo estando parado. ¿Puede reengancharse?",
        )
        cut_checks.ask(desk, Check.WRONGFUL, question)
    else:
        cut_checks.reconnect(desk, Check.WRONGFUL, Text(f"{said.en} (case-{case.id})", f"{said.es} (case-{case.id})"))


def warn_if_early(desk: Desk, case: Case, day: date) -> None:
    """The interlock lets these by: a cut for safety before its date, and a termination within its notice."""
    earliest = case.not_before or desk.process(case).notice_ends(desk, case)
    if earliest and day < earliest:
        desk.question(
            case,
            "K1",
            f"The supply was cut on {day}, and was not due to be until {earliest}",
            f"El suministro se ha cortado el {day:%d/%m/%Y}, y no tocaba hasta el {earliest:%d/%m/%Y}",
        )


def turn(desk: Desk, case: Case, status: Status, day: date) -> None:
    """The registry says what the crew did, although its case has not taken effect."""
    desk.add_own_version(case, replace(desk.contract, status=status), max(day, desk.last_change))

"""The deadline of a case's field work or activation, and the legal text that sets it (rule X14)."""

from datetime import date
from typing import TYPE_CHECKING, NamedTuple, cast

from processes.cases import Case
from processes.settings import Rules
from processes.text import Code, Text

if TYPE_CHECKING:
    from processes.desk import Desk
    from processes.roles import Scheduled

__all__ = ()


class Source(Code):
    CNMC = "cnmc", "the CNMC's process descriptions", "las descripciones de procesos de la CNMC"
    USUAL = "usual", "the usual period of the CNMC's processes", "el plazo habitual de los procesos de la CNMC"
    SITE = "site", "this site's own setting", "la configuración de esta distribuidora"
    ASKED = "asked", "the date asked for", "la fecha pedida"
    ANNOUNCED = "announced", "the date announced", "la fecha anunciada"
    SWITCH = "rd88-18.2", "RD 88/2026, article 18.2", "RD 88/2026, artículo 18.2"
    CHANGE = "rd88-38.6", "RD 88/2026, article 38.6", "RD 88/2026, artículo 38.6"
    CANCELLATION = "rd88-19.4", "RD 88/2026, article 19.4", "RD 88/2026, artículo 19.4"
    RECONNECTION = "rd88-51.2", "RD 88/2026, article 51.2", "RD 88/2026, artículo 51.2"
    REOPENING = "rd1434-57.4", "RD 1434/2002, article 57.4", "RD 1434/2002, artículo 57.4"
    AT_ONCE = "at-once", "the supply being off with no cause", "estar el suministro cortado sin causa"
    CONNECTION = "rd1955-103.2", "RD 1955/2000, article 103.2", "RD 1955/2000, artículo 103.2"
    COMPLAINT = "rd88-55.3", "RD 88/2026, article 55.3", "RD 88/2026, artículo 55.3"
    METERING_COMPLAINT = "rd1955-103.2.d", "RD 1955/2000, article 103.2.D", "RD 1955/2000, artículo 103.2.D"
    CONSUMER_COMPLAINT = "l10-17.1", "Ley 10/2025, article 17.1", "Ley 10/2025, artículo 17.1"
    BILLING_COMPLAINT = "l10-17.3", "Ley 10/2025, article 17.3", "Ley 10/2025, artículo 17.3"


_DESCRIBED = ("M1", "E2", "A1_41")  # we have no description of any other
_TIMED_BY_DECREE = ("C1", "C2", "M1")
DECREE = frozenset({Source.SWITCH, Source.CHANGE, Source.RECONNECTION, Source.CONNECTION})


class Limit(NamedTuple):
    day: date
    source: Source


def source_of(rules: Rules, key: str, case: Case) -> Source:
    return usual_source(rules, key, case.process)


def usual_source(rules: Rules, key: str, process: str) -> Source:
    """Of a period that no law gives. `key` is its setting."""
    if rules.is_own(key):
        return Source.SITE
    return Source.CNMC if process in _DESCRIBED else Source.USUAL


def is_met_on_site(case: Case) -> bool:
    """Whether the crew's work meets its limit. That of a switch or a change is met only by its activation."""
    is_decrees = case.limit_source in (Source.SWITCH, Source.CHANGE) or (
        case.decree and case.limit_source == Source.ASKED and case.process in _TIMED_BY_DECREE
    )
    return case.field_work and not is_decrees


def find(desk: "Desk", case: Case) -> Limit | None:
    """Nothing but a reconnection is due before the date asked for."""
    limit = cast("Scheduled", desk.process(case)).limit(desk, case)
    if limit and case.not_before and case.not_before > limit.day and limit.source is not Source.RECONNECTION:
        return Limit(case.not_before, Source.ASKED)
    return limit


def fix(desk: "Desk", case: Case) -> None:
    """Set the limit, once the case's date and field work are known."""
    case.limit, case.limit_source = find(desk, case) or (None, "")


def capped(desk: "Desk", case: Case, day: date) -> date:
    """Under the decree no date is announced past the limit, unless that has gone."""
    limit = find(desk, case) if case.decree else None
    return min(day, max(limit.day, desk.today)) if limit else day


def missed(day: date, source: Source) -> Text:
    en, es = source.text
    return Text(f"The limit of {day} was missed ({en})", f"Se incumplió el plazo del {day:%d/%m/%Y} ({es})")


def note_if_missed(desk: "Desk", case: Case) -> None:
    """A miss of the decree's limit counts against the distributor, so a person hears of it."""
    if not case.decree and desk.under_decree:
        _note_if_later_than_announced(desk, case)
    day = (is_met_on_site(case) and case.work_done) or desk.today
    is_legal = case.limit_source in DECREE or (case.decree and case.limit_source == Source.ASKED)
    if not (case.limit and day > case.limit and is_legal):
        return
    en, es = missed(case.limit, Source(case.limit_source))
    if case.field_overdue or case.incident_code or (case.doubts and case.accepted and case.accepted > case.limit):
        desk.note(case, "X14", en, es)  # the worklist has shown it already
    else:
        desk.ask_attention(case, "X14", en, es)


def _note_if_later_than_announced(desk: "Desk", case: Case) -> None:
    """Accepted before the decree applied, it has no limit to watch. Late field work was on the worklist already."""
    if case.process in _TIMED_BY_DECREE and case.planned and (case.work_done or date.min) <= case.planned < desk.today:
        desk.ask_attention(case, "X14", *missed(case.planned, Source.ANNOUNCED))

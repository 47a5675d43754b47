"""The consumer hears of a switch when the retailers do (C3)."""

from processes.cases import Case, Stage, customer
from processes.desk import Desk
from processes.electricity import asked
from processes.electricity.base import C1, C2
from processes.outcome import Letter, News
from processes.registry import Holder

__all__ = ()


def tell(desk: Desk) -> None:
    """Asked after each event, so that no way of accepting or ending a switch can forget it."""
    for case in desk.cases:
        if case.process in (C1, C2) and desk.rules.decree_88_2026 and (news := _news(desk.before(case), case)):
            desk.decision.letters.append(Letter(case, news, _consumer(desk, case)))


def _news(before: Case | None, case: Case) -> News | None:
    if before and not before.is_open:
        return None
    if case.stage is Stage.CANCELLED:
        return News.CANCELLED
    if case.stage is Stage.REJECTED:
        return News.FAILED if before and before.accepted else None
    return News.ACCEPTED if case.accepted and not (before and before.accepted) else None


def _consumer(desk: Desk, case: Case) -> Holder:
    """The registry's own record, where it is of the same person: a switch without consent brings false contacts."""
    present = desk.point.contract_on(desk.today) if desk.is_known else None
    return present.holder if present and not asked.changes_holder(case.request) else customer(case)

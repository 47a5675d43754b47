"""Decides when the consumer is sent a notice.

One is sent of a switch (rule C3), a change of self-consumption (rule U3) and a new gas supply's first day (rule G16).
"""

from processes.cases import Case, Stage, customer
from processes.desk import Desk
from processes.electricity.base import C1, C2, D1
from processes.electricity.common import requested_terms
from processes.electricity.d1 import CLOSED_BY_M2
from processes.gas.base import A1_38
from processes.outcome import Letter, News
from processes.registry import Holder

__all__ = ()


def tell(desk: Desk) -> None:
    """Asked after each event, so that no way of accepting or ending a case can forget it."""
    for case in desk.cases:
        before = desk.before(case)
        if before and not before.is_open:
            continue
        if case.process in (C1, C2) and desk.rules.decree_88_2026 and (news := _of_switch(before, case)):
            desk.decision.letters.append(Letter(case, news, _switcher(desk, case)))
        elif case.process == D1 and case.request.kind in CLOSED_BY_M2 and (news := _of_notice(before, case)):
            if desk.in_force and (told := desk.point.last_contract_of(case.other)):
                desk.decision.letters.append(Letter(case, news, told.holder))
        elif case.process == A1_38 and case.stage is Stage.ACTIVATED:
            desk.decision.letters.append(Letter(case, News.CONNECTED, customer(case)))


def _of_switch(before: Case | None, case: Case) -> News | None:
    if case.stage is Stage.CANCELLED:
        return News.CANCELLED
    if case.stage is Stage.REJECTED:
        return News.FAILED if before and before.accepted else None
    return News.ACCEPTED if case.accepted and not (before and before.accepted) else None


def _of_notice(before: Case | None, case: Case) -> News | None:
    if before is None:
        return News.ANNOUNCED if case.is_open else None
    return News.WITHDRAWN if case.stage in (Stage.CANCELLED, Stage.REJECTED) else None


def _switcher(desk: Desk, case: Case) -> Holder:
    """The registry's own record, where it is of the same person: a switch without consent brings false contacts."""
    present = desk.point.contract_on(desk.today) if desk.is_known else None
    return present.holder if present and not requested_terms.changes_holder(case.request) else customer(case)

"""Checks a case's conditions on arrival, at acceptance and at activation (rule X12).

Each process states its conditions once: `objections` reject the request, and `doubts` hold it for a person. The
sector's `codes.txt` says which objections are still checked after the acceptance.
"""

from collections.abc import Iterator
from itertools import chain

from processes import missing_data
from processes.cases import Case, Stage
from processes.code_tables import Checked
from processes.desk import Desk
from processes.process import Process
from processes.roles import Requested
from processes.text import Reason, Text

__all__ = ()

_LASTING = (Checked.UNTIL_ACTIVE, Checked.AFTER_IMPORTS)


def objections(desk: Desk, case: Case) -> list[Reason]:
    """Why the case cannot go on, as the registry and the other cases stand now."""
    process = Requested.of(desk, case)
    needs_contract = case.accepted and not process.begins_contract
    if needs_contract and (desk.in_force is None or not Process.of(desk, case).still_applies(desk, case)):
        return [process.codes.no_contract.reason()]
    found = (reason for reason in process.objections(desk, case) if not _rests_on_wrong_id(desk, case, reason))
    if case.accepted:
        return process.reasons_to_send(r for r in found if process.table.rejections.checked(r.code) in _LASTING)
    barred = (reason for other in _ahead(desk, case) for reason in desk.process(other).bars(desk, other, case))
    return process.reasons_to_send(chain(found, barred))


def protections(desk: Desk, case: Case) -> list[Reason]:
    """The objections that cannot wait for the activation, since by then the supply would be cut."""
    table = desk.process(case).table.rejections
    return [reason for reason in objections(desk, case) if table.checked(reason.code) is Checked.AFTER_IMPORTS]


def new_doubts(desk: Desk, case: Case) -> list[Text]:
    """What a person must judge, and has not been shown."""
    asked = (doubt for other in _ahead(desk, case) for doubt in desk.process(other).questions(desk, other, case))
    found = (*desk.process(case).doubts(desk, case), *asked, *_id_doubts(desk, case), *_site_reviews(desk, case))
    return [doubt for doubt in dict.fromkeys(found) if doubt not in case.doubts]


def _ahead(desk: Desk, case: Case) -> Iterator[Case]:
    """The open cases that came before a request that is not yet accepted."""
    if not (case.accepted or desk.process(case).stands_aside):
        yield from (other for other in desk.cases if other.is_open and other.id < case.id and not other.behind)


def _rests_on_wrong_id(desk: Desk, case: Case, reason: Reason) -> bool:
    """Whether a "wrong holder" rejection rests on a registry id that fails its own check digit (rule X18)."""
    return reason.code in desk.process(case).codes.other_holder and _has_wrong_id(desk)


def _has_wrong_id(desk: Desk) -> bool:
    return desk.in_force is not None and missing_data.has_wrong_id(
        desk.in_force.holder.id_type, desk.in_force.holder.id
    )


def _id_doubts(desk: Desk, case: Case) -> Iterator[Text]:
    if case.accepted or not _has_wrong_id(desk):
        return
    process = Requested.of(desk, case)
    if any(reason.code in process.codes.other_holder for reason in process.objections(desk, case)):
        yield Text(
            "the customer's id is not the registry's, which fails its own check",
            "el documento del cliente no es el del registro, que no cuadra",
        )


def _site_reviews(desk: Desk, case: Case) -> Iterator[Text]:
    if desk.rules.review and case.stage is Stage.HELD and not (case.doubts or case.other):
        name, kind, subkind = case.process, case.request.kind, case.request.subkind
        for entry in (name, f"{name}/{kind}", f"{name}/{kind}/{subkind}", f"{name}/*/{subkind}"):
            if entry in desk.rules.review:
                yield Text(f"this site reviews {entry}", f"esta distribuidora revisa {entry}")

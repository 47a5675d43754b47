"""What the console's pages of a case and of its actions show, besides `queries.case_details`."""

from typing import NamedTuple

from gateway import operations, queries
from gateway.engine import Session
from gateway.office import case_preview, deadline_report
from gateway.office.point_terms import Row
from gateway.queries import Data
from gateway.registry.addresses import address
from gateway.site import Site
from gateway.store import cases, jobs, letters, registry
from processes import agenda
from processes.cases import Case, Work
from processes.electricity.common import self_consumption
from processes.events import Verb
from processes.registry import Status, SupplyPoint
from processes.text import Text

__all__ = ()

_OF_A_CREW = (Verb.FIELD_START, Verb.FIELD_INCIDENT, Verb.FIELD_RESOLVE, Verb.FIELD_DONE, Verb.FIELD_REJECT)


class Page(NamedTuple):
    is_on_a_point: bool
    address: str
    compared: list[Row]
    verbs: dict[Verb, Text]
    unneeded: dict[Verb, Text]  # a crew's, on a case that needs none
    may_have_cut: bool
    job: Data | None
    letters: list[Data]
    limits: list[deadline_report.Row]


def get(site: Site, case_id: int) -> Case:
    return cases.get(site.db, case_id)


def foreseen(site: Site, case: Case) -> tuple[SupplyPoint | None, SupplyPoint | None]:
    """Its point, and the point after it."""
    return case_preview.foresee(Session(site), case)


def of(site: Site, case: Case, language: str) -> Page:
    opened = Session(site)
    point, after = case_preview.foresee(opened, case)
    verbs = {verb: operations.wording(case, verb) for verb in agenda.actions(case)}
    unneeded = {
        verb: said for verb, said in verbs.items() if verb in _OF_A_CREW and not (case.has_job or case.field_work)
    }
    job = jobs.of_case(site.db, case.id)
    return Page(
        is_on_a_point=point is not None,
        address=address(point.installation.address, case.sector, site.db) if point else "",
        compared=case_preview.rows(opened, case.sector, point, after) if point and after else [],
        verbs={verb: said for verb, said in verbs.items() if verb not in unneeded},
        unneeded=unneeded,
        may_have_cut=point is not None and _may_have_cut(site, case, point),
        job=dict(job) if job else None,
        letters=[dict(letter) for letter in letters.of_case(site.db, case.id)],
        limits=list(deadline_report.of_case(site, case, language)),
    )


def _may_have_cut(site: Site, case: Case, point: SupplyPoint) -> bool:
    """Its cut was stopped, and a crew that did not hear of it may have made it."""
    contract = point.contract_on(site.today())
    is_on = contract is not None and contract.status is Status.ACTIVE
    return is_on and case.may_have_cut and case.work is not Work.CUT


def allows(case: Case, verb: Verb) -> bool:
    return verb in agenda.actions(case) or (verb is Verb.FIELD_CUT and case.may_have_cut)


def revision(site: Site, case_id: int) -> int:
    return cases.revision(site.db, case_id)


def since(site: Site, case_id: int, seen: int, language: str) -> list[Data]:
    """The lines of its trail that came after that revision."""
    return queries.timeline(site.db, case_id, language)[max(seen, 0) :]


def undescribed(site: Site, case: Case) -> list[str]:
    """What the request's generators lack, which its reviewer is asked for."""
    row = registry.point_row(site.db, case.sector, case.cups)
    known = registry.load_point(site.db, row).self_consumption if row else ()
    return list(self_consumption.undescribed(case.request.terms.self_consumption, known))


def said_of(site: Site, message: Data) -> Text | None:
    """What its case's trail calls a message."""
    return cases.said_of(site.db, message["case_id"], message["id"])

"""A point as an open case would leave it. Nothing is stored."""

from gateway.engine import Session
from gateway.errors import raise_if_environment
from gateway.logs import fault, log
from gateway.office import point_terms
from gateway.store import registry
from processes import dry_run
from processes.cases import Case
from processes.registry import Sector, SupplyPoint

__all__ = ()


def foresee(opened: Session, case: Case) -> tuple[SupplyPoint | None, SupplyPoint | None]:
    """The point, and the point after the case. `opened` need be in no transaction."""
    if not (row := registry.point_row(opened.db, case.sector, case.cups)):
        return None, None
    point = registry.load_point(opened.db, row)
    try:
        return point, dry_run.point_after(point, opened.open_cases(case), case.id, opened.context(case.sector))
    except Exception as error:  # the page must still let a person reject the case
        raise_if_environment(error)
        log.error("fault", cups=case.cups, **fault(error))
        return point, None


def rows(opened: Session, sector: Sector, point: SupplyPoint, after: SupplyPoint) -> list[point_terms.Row]:
    """The main terms, and every other that changes."""
    return point_terms.compared(opened.site, opened.agents, sector, point, after)

"""`sample`: a valid request for a point of the registry, for people who test by dropping files."""

import secrets
import sqlite3
from contextlib import suppress
from itertools import islice

from gateway.errors import Refused
from gateway.market import electricity_samples, gas_samples
from gateway.market.messages import Retailer, When
from gateway.market.sampling import Sampling
from gateway.site import Site
from gateway.store import cases, registry
from processes.catalog import CATALOG, COMPLAINTS
from processes.gas.base import A1_43
from processes.registry import Status
from processes.roles import Requested

_WRITERS = electricity_samples.SAMPLES | gas_samples.SAMPLES
PROCESSES = tuple(_WRITERS)
_LOOKED_AT = 200  # points, where none is named


def sample(
    site: Site, process: str, cups: str = "", *, sender: str = "", kind: str = "", when: When = None, code: str = ""
) -> bytes:
    """Unless told otherwise, it asks for what the point's present state allows."""
    db, sector, write = site.db, CATALOG[process].sector, _WRITERS[process]
    code = code or f"{site.now():%y%m%d}{secrets.randbelow(10**6):06d}"
    agents = registry.agents(db)[sector]

    def retailer(agent: str) -> Retailer:
        return Retailer(agent, site.config.site.code(sector), site.schemas, site.now)

    def asked(row: sqlite3.Row) -> Sampling:
        known = cases.of_point(db, sector, row["cups"], ())
        complaints = [case for case in known if case.process in COMPLAINTS]
        pending = [
            case for case in known if isinstance(CATALOG.get(case.process), Requested) and case not in complaints
        ]
        point = registry.load_point(db, row)
        return Sampling(process, point, pending, agents, retailer, site.today(), sender, kind, when, code, complaints)

    if cups:
        return write(asked(registry.find_point(db, cups, sector)))
    if not (rows := list(islice(registry.of_sector(db, sector), _LOOKED_AT))):
        raise Refused(f"The registry has no {sector} point", "El registro no tiene puntos de ese sector")
    for candidate in filter(_suits, map(asked, rows)):
        with suppress(Refused):
            return write(candidate)
    return write(asked(rows[0]))


def _suits(asked: Sampling) -> bool:
    process, history = CATALOG[asked.process], asked.point.history
    status = history[-1].status if history else Status.CLOSED
    wanted = Status.CLOSED if process.begins_contract else Status.ACTIVE
    if process.name == A1_43 and not asked.point.installation.telemetered:
        return False
    return not isinstance(process, Requested) or (not asked.pending and status is wanted)

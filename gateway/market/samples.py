"""`sample`: a valid request for a point of the registry, for people who test by dropping files."""

import secrets
import sqlite3

from gateway import queries
from gateway.errors import Refused
from gateway.market.messages import Retailer, When, person
from gateway.site import Site
from gateway.store import cases, registry
from processes.catalog import CATALOG
from processes.electricity.codes import Administrative, Motive, ReposicionType
from processes.gas import codes as gas
from processes.registry import Contract, Sector, Status, SupplyPoint

PROCESSES = ("M1", "C1", "C2", "B1", "E2", "A1_02", "A1_03", "A1_04", "A1_41", "A1_44", "A1_49")


def sample(
    site: Site, process: str, cups: str = "", *, sender: str = "", kind: str = "", when: When = None, code: str = ""
) -> bytes:
    """Unless told otherwise, it asks for what the point's present state allows."""
    sector = CATALOG[process].sector
    row = registry.find_point(site.db, cups, sector) if cups else _any_point(site, sector, process)
    point = registry.load_point(site.db, row)
    if not point.history:
        raise Refused(f"{point.cups} has never had a contract", f"{point.cups} nunca ha tenido contrato")
    contract = point.contract_on(site.today()) or point.history[-1]
    cups, holder = point.cups, contract.holder
    code = code or f"{site.now():%y%m%d}{secrets.randbelow(10**6):06d}"
    newcomer = person(secrets.randbelow(10**8), surname="Nuevo")

    def retailer(default: str) -> Retailer:
        return Retailer((sender or default).zfill(4), site.config.site.code(sector), site.schemas, site.now)

    own = retailer(contract.retailer)
    match process:
        case "M1" | "C2":
            asker = own if process == "M1" else retailer(sender or _rival(site, sector, contract))
            if kind == "power":
                powers = [max((watts - 1) // 100 * 100, 100) for watts in contract.powers_w]
                return asker.change(process, code, cups, holder, powers=powers, tariff=contract.tariff, when=when)
            admin = kind or Administrative.TRANSFER
            named = newcomer if admin in (Administrative.TRANSFER, Administrative.SUBROGATION) else holder
            return asker.change(process, code, cups, named, admin=admin, when=when)
        case "C1":
            return retailer(sender or _rival(site, sector, contract)).c1(code, cups, holder, when=when)
        case "B1":
            return own.b1(code, cups, holder, kind or Motive.END_OF_ACTIVITY, when=when)
        case "E2":
            earlier, switch = _last_switch(point)
            kind = kind or ReposicionType.UNDUE_SWITCH
            asker = retailer(earlier.retailer if kind == ReposicionType.BY_OUTGOING else switch.retailer)
            return asker.e2(code, cups, earlier.holder, switch.request_code, kind)
        case "A1_02" | "A1_41":
            update = "" if process == "A1_02" else kind or gas.Update.HOLDER
            more = int(contract.daily_kwh or 0) + 10 if update in (gas.Update.CAPACITY, gas.Update.BOTH) else None
            new = newcomer if update in (gas.Update.HOLDER, gas.Update.BOTH) else None
            asker = retailer(sender or _rival(site, sector, contract))
            return asker.gas_switch(code, cups, holder, new_holder=new, daily_kwh=more, when=when)
        case "A1_04":
            return own.gas_termination(code, cups, holder, kind or gas.Motive.END_OF_ACTIVITY, when=when)
        case "A1_44":
            usual = gas.Operation.REOPENING if contract.status is Status.SUSPENDED else gas.Operation.SUSPENSION
            return own.gas_operation(code, cups, kind or usual)
        case "A1_49":
            _, switch = _last_switch(point)
            return retailer(switch.retailer).gas_withdrawal(code, cups, switch.holder, switch.request_code)
    pending = [case for case in cases.of_point(site.db, sector, cups, ()) if not case.parent]
    if not pending:
        raise Refused(f"{cups} has no open request to cancel", f"{cups} no tiene solicitudes abiertas")
    return retailer(pending[-1].sender).cancel(pending[-1].process, pending[-1].code, cups, own_code=code)


def _any_point(site: Site, sector: Sector, process: str) -> sqlite3.Row:
    """One that suits the process, among the first few; or else the first."""
    db = site.db
    rows: list[sqlite3.Row] = db.execute("SELECT * FROM points WHERE sector = ? LIMIT 200", (sector.value,)).fetchall()
    if not rows:
        raise Refused(f"The registry has no {sector} point", "El registro no tiene puntos de ese sector")

    def suits(row: sqlite3.Row) -> bool:
        is_busy = any(queries.list_cases(db, queries.CaseFilter(row["key"], state="open")))
        history = registry.load_point(db, row).history
        has_switched = len({contract.retailer for contract in history}) > 1
        if process == "A1_03":
            return is_busy
        is_active = bool(history) and history[-1].status is Status.ACTIVE
        return not is_busy and is_active and (has_switched or process not in ("E2", "A1_49"))

    return next(filter(suits, rows), rows[0])


def _rival(site: Site, sector: Sector, contract: Contract) -> str:
    agents = registry.agents(site.db)[sector].values()
    others = [a for a in agents if a.active and not a.blocked and a.code != contract.retailer]
    if not others:
        raise Refused("A switch needs a second active retailer in the registry", "Falta otra comercializadora")
    return min(others, key=lambda agent: agent.last_resort).code


def _last_switch(point: SupplyPoint) -> tuple[Contract, Contract]:
    for earlier, later in reversed(list(zip(point.history, point.history[1:], strict=False))):
        if earlier.retailer != later.retailer and later.request_code:
            return earlier, later
    raise Refused(f"{point.cups} has had no switch to undo", f"{point.cups} no tiene un cambio que deshacer")

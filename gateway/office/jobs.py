"""Field jobs: their work orders, and giving them to a technician and a day (rule X24)."""

import sqlite3
from collections.abc import Sequence
from datetime import date
from enum import Enum
from typing import Any

from gateway.engine import Session, session
from gateway.errors import NotFound, Refused
from gateway.office import case_preview
from gateway.registry import addresses
from gateway.site import Site
from gateway.store import cases, jobs
from gateway.store.cases import Entry, label
from gateway.wire import fields, meanings
from processes import agenda, fieldwork, interlock, work_orders
from processes.cases import Case
from processes.catalog import PROCEDURES
from processes.desk import Desk
from processes.registry import Contract, SupplyPoint
from processes.text import Text

__all__ = ()

Data = dict[str, Any]
NOBODY = jobs.NOBODY
# Of what a retailer sends, these are for the crew. Ids and bank accounts are not.
_COMMENTS = ("Comentarios", "extrainfo", "description")
_CONTACTS = (
    *("Contacto", "Cliente/Telefono", "contact", "contactphonenumber", "firstname", "lastname", "telephone1"),
    "telephone2",
)
_EQUIPMENT = ("TipoEquipoMedida", "ModeloAparato", "cancelhour", "aptransnumber", "reqoutgoingpressure", "reqqh")


class Keep(Enum):
    """In place of a technician or a day, for each job to keep its own."""

    AS_IT_IS = "as it is"


def listed(
    site: Site, language: str = "en", *, technician: str = "", day: date | None = None, limit: int = -1, offset: int = 0
) -> list[Data]:
    opened = Session(site)
    found = list(jobs.listed(site.db, technician, day, limit, offset))
    return [_order(opened, cases.get(site.db, case_id), language) for (case_id,) in found]


def recalled(site: Site, technician: str = "") -> list[Data]:
    """The jobs that are not to be done, until the office has told their crews."""
    opened, found = Session(site), []
    for job in jobs.recalled(site.db, technician):
        case = cases.get(site.db, job["case_id"])
        point, _ = case_preview.foresee(opened, case)
        address = addresses.address(point.installation.address, case.sector, site.db) if point else ""
        named = {"case": label(case.id), "cups": case.cups, "address": address, "technician": job["technician"]}
        found.append(named | {"holders": jobs.holders(site.db, job["id"]), "may_have_cut": case.may_have_cut})
    return found


def order(site: Site, case_id: int, language: str = "en") -> Data:
    return _order(Session(site), _with_job(site, case_id), language)


def assign(
    site: Site, case_ids: Sequence[int], technician: str | Keep, day: date | Keep | None, actor: str
) -> list[str]:
    """All of them, or none. With no technician they are taken back. Returns who no longer has one of them."""
    with session(site) as opened:
        db, relieved = opened.db, set()
        if technician and isinstance(technician, str):
            technician = _technician(db, technician)
        for case in (_with_job(site, case_id) for case_id in dict.fromkeys(case_ids)):
            before = jobs.of_case(db, case.id)
            had, was_for = (before["technician"], before["day"]) if before else ("", None)
            to = had if isinstance(technician, Keep) else technician
            if isinstance(day, date) and (point := case_preview.foresee(opened, case)[0]):
                work_orders.check_day(_desk(opened, point, case), case, day)
            when = (date.fromisoformat(was_for) if was_for else None) if isinstance(day, Keep) else day
            relieved |= {had} - {"", to}
            jobs.give(db, case.id, to, when)
            text = Text(
                f"Give the job to {to or 'nobody yet'}" + (f", for {when}" if when else ""),
                f"Asignar el trabajo a {to or 'nadie por ahora'}" + (f", para el {when:%d/%m/%Y}" if when else ""),
            )
            cases.add_to_trail(db, case.id, opened.now, Entry.ACTION, text, actor=actor)
    return sorted(relieved)


def _technician(db: sqlite3.Connection, typed: str) -> str:
    known = {name.lower(): name for name in jobs.technicians(db)}
    if typed.lower() not in known:
        raise Refused(
            f"{typed} is no technician: the administrator can add one",
            f"{typed} no es un técnico: el administrador puede darlo de alta",
            in_terminal=f"{typed} is no technician: add one with `user add NAME --role technician`",
        )
    return known[typed.lower()]


def technicians(site: Site) -> list[str]:
    return jobs.technicians(site.db)


def is_with(site: Site, case_id: int, technician: str) -> bool:
    job = jobs.of_case(site.db, case_id)
    return job is not None and job["technician"].lower() == technician.lower()


def was_with(site: Site, case_id: int, technician: str) -> bool:
    return jobs.was_given(site.db, case_id, technician)


def printed(site: Site, case_ids: Sequence[int], actor: str, language: str = "en") -> list[Data]:
    """Their orders, which from now on count as being in a crew's hands."""
    with session(site) as opened:
        found = [_with_job(site, case_id) for case_id in dict.fromkeys(case_ids)]
        for case in found:
            jobs.note_printed(opened.db, case.id, opened.now)
            text = Text("Print the work order", "Imprimir la orden de trabajo")
            cases.add_to_trail(opened.db, case.id, opened.now, Entry.ACTION, text, actor=actor)
        return [_order(opened, case, language) for case in found]


def _desk(opened: Session, point: SupplyPoint, case: Case) -> Desk:
    return Desk(point, opened.open_cases(case), opened.context(case.sector), PROCEDURES)


def _with_job(site: Site, case_id: int) -> Case:
    if not (case := cases.get(site.db, case_id)).has_job:
        raise NotFound(
            f"{label(case_id)} has no field work to do: it is {case.state}",
            f"{case.process} {case.code} no tiene trabajos pendientes",
        )
    return case


def _order(opened: Session, case: Case, language: str) -> Data:
    def said(text: Text) -> str:
        return str(getattr(text, language))

    def sent(names: Sequence[str]) -> list[Data]:
        chosen = (each for each in case.request.particulars if each.field in names)
        return [
            {"label": said(fields.label(case.sector, p)), "value": said(meanings.of(case.sector, p))} for p in chosen
        ]

    today, job = opened.today, jobs.of_case(opened.db, case.id)
    point, after = case_preview.foresee(opened, case)
    assert point, "a case is accepted only on a point of the registry"
    contracts = [c for each in (after, point) if each and (c := each.contract_on(today))]
    is_cut, process = work_orders.cuts(point, after, today), PROCEDURES[case.process]
    terms = case_preview.rows(opened, case.sector, point, after or point)
    desk = _desk(opened, point, case)
    has_incident = case.incident_due or (case.incident_code and fieldwork.is_kept_in_house(case, process))
    stop = interlock.why_not(desk, case, today) if is_cut else None
    limit = agenda.deadline(case, opened.site.calendar, opened.site.rules)
    return {
        "case": label(case.id),
        **{key: getattr(case, key) for key in ("process", "code", "cups", "state", "work_started")},
        "sector": case.sector.value,
        "title": said(process.title),
        "to_do": [said(step) for step in work_orders.to_do(case, point, after, today)],
        "is_cut": is_cut,
        "stop": stop and said(stop.text),
        "avoids_rest_days": interlock.law_on_days(desk, case) is not None,
        "essential": any(contract.is_essential for contract in contracts),
        "address": addresses.lines((after or point).installation.address, case.sector, opened.db),
        "municipality": point.installation.address.municipality,
        **_holder(case, contracts),
        "new_contact": case.new_contact or None,
        "contacts": sent(_CONTACTS),
        "comments": sent(_COMMENTS),
        "equipment": sent(_EQUIPMENT),
        "meters": _meters(point),
        "terms": [
            {"label": said(row.label), "now": said(row.now), "asked": said(row.asked), "differs": row.differs}
            for row in terms
            if row.is_technical
        ],
        "incident": said(process.codes.incidents.describe(case.incident_code)) if has_incident else None,
        "appointment": case.appointment,
        "note": case.report_note or None,
        "not_before": case.not_before if is_cut else None,
        "limit": case.field_due if case.incident_due else limit and limit[0],
        "technician": (job and job["technician"]) or None,
        "day": job and job["day"] and date.fromisoformat(job["day"]),
        "printed_at": job and job["printed_at"],
        "actions": [verb.value for verb in agenda.actions(case)],
    }


def _holder(case: Case, contracts: list[Contract]) -> Data:
    """The one that the case leaves."""
    holder = contracts[0].holder if contracts else case.request.customer
    phones = (case.request.contact_phone, *((holder.phone, holder.phone2) if holder else ()))
    return {"holder": holder and holder.full_name, "phones": list(dict.fromkeys(filter(None, phones)))}


def _meters(point: SupplyPoint) -> list[Data]:
    return [{"number": meter.number, "model": meter.model, "seal": meter.seal} for meter in point.meters]

"""Marks a supply as essential. A request can add that mark, and only a person can remove it (rule X15)."""

from datetime import date

from msgspec.structs import replace

from processes.cases import Case
from processes.desk import Desk
from processes.events import Terms
from processes.registry import Contract, Status

__all__ = ()

UNKNOWN_DATE = date(1900, 1, 1)  # as the CNMC's field sheets write it


def adds(contract: Contract, terms: Terms) -> bool:
    """The request declares essential a supply that is not."""
    return terms.is_essential and not (contract.is_essential or _is_outdated(contract, terms))


def flagged(contract: Contract, terms: Terms, day: date) -> Contract:
    """The contract with the protection that the request adds, if any."""
    if not adds(contract, terms):
        return contract
    known = terms.essential_since and terms.essential_since > UNKNOWN_DATE
    return replace(contract, essential=terms.essential, essential_since=terms.essential_since if known else day)


def report_unapplied(desk: Desk, case: Case) -> None:
    """Say what became of a flag that is not the registry's, and that the request cannot set."""
    terms, contract = case.request.terms, desk.in_force
    if contract is None or terms.essential in ("", flagged(contract, terms, desk.today).essential):
        return
    asked, kept = terms.essential, contract.essential
    if _is_outdated(contract, terms):
        desk.note(
            case,
            "X15",
            f"The request's essential flag, {asked}, is older than the registry's: {kept} stays",
            f"El indicador de esencial de la solicitud, {asked}, es anterior al del registro: sigue el {kept}",
        )
    else:
        desk.ask_attention(
            case,
            "X15",
            f"The request gives the essential flag {asked}, and the supply stays essential ({kept}). "
            "If it no longer is, amend the point once this request is activated",
            f"La solicitud trae el indicador de esencial {asked}, y el suministro sigue siendo esencial ({kept}). "
            "Si ya no lo es, corrija el punto cuando se active esta solicitud",
        )


def restored(earlier: Contract, present: Contract) -> Contract:
    """An earlier contract that comes back keeps a protection gained since, and so does not come back cut."""
    if not present.is_essential:
        return earlier
    return replace(earlier, essential=present.essential, essential_since=present.essential_since, status=Status.ACTIVE)


def _is_outdated(contract: Contract, terms: Terms) -> bool:
    asked, known = terms.essential_since, contract.essential_since
    if asked == UNKNOWN_DATE and not contract.is_essential:
        return False  # in doubt, protect
    return bool(asked and known and asked < known)

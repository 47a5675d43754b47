"""The codes that an operator may choose: those of the case's process that the loaded schemas list."""

from gateway.errors import Refused
from gateway.imports import d1_m2_input
from gateway.registry import vocabulary
from gateway.site import Site
from gateway.wire.schemas import electricity_root, gas_root
from processes import agenda, fieldwork
from processes.cases import Case
from processes.catalog import PROCEDURES
from processes.code_tables import Codes, Giver, Row, Use
from processes.events import Action, Verb
from processes.gas.codes import Closing
from processes.registry import Sector
from processes.roles import Cancellable
from processes.text import Text

CLOSINGS = (Closing.CUSTOMER, Closing.DISTRIBUTOR)
_REJECTIONS = {
    Sector.ELECTRICITY: (electricity_root("Rechazo"), "CodigoMotivo"),
    Sector.GAS: (gas_root("A441"), "resultreason"),
}
_INCIDENTS = {
    Sector.ELECTRICITY: (electricity_root("IncidenciasATRDistribuidor"), "CodigoMotivo"),
    Sector.GAS: (gas_root("A2541"), "informationtype"),
}
_NOT_A_PERSONS = {
    Giver.GATEWAY: Text("only the gateway gives it, when it applies", "solo lo da el sistema, cuando procede"),
    Giver.RETAILER: Text("only a retailer gives it", "solo lo da una comercializadora"),
    Giver.NOBODY: Text("it is withdrawn or not in use", "está retirado o no se usa"),
}


def choices(site: Site, case: Case, verb: Verb) -> dict[str, Text]:
    """Empty for an action that takes no code."""
    if verb is Verb.CANCEL:
        return dict(process.cancel_codes) if isinstance(process := PROCEDURES[case.process], Cancellable) else {}
    table, listed = _table_of(site, case, verb)
    return {code: table.text(code) for code in listed if _why_not(table.get(code), case, verb) is None}


def checked(site: Site, case: Case, action: Action) -> str:
    """The action's code as the schema spells it."""
    if action.closing and action.closing not in CLOSINGS:
        raise Refused(f"The closing type is {' or '.join(CLOSINGS)}", "El tipo de cierre no es válido")
    table, listed = _table_of(site, case, action.verb)
    if action.verb is Verb.CANCEL:
        listed = tuple(choices(site, case, action.verb))
    if not listed or action.verb not in agenda.actions(case):  # the rules refuse that, and say what is possible
        return ""
    typed = action.code.strip().upper()
    code = next((code for code in (typed, typed.zfill(2), typed.zfill(3)) if typed and code in listed), "")
    if not code:
        offered = " ".join(choices(site, case, action.verb))
        raise Refused(f"{action.code!r} is not one of the codes for this: {offered}", "Elija un código de la lista")
    if cause := _why_not(table.get(code), case, action.verb):
        text = table.text(code)
        raise Refused(f"{code} ({text.en}) cannot be used: {cause.en}", f"{code} ({text.es}) no vale: {cause.es}")
    return code


def of_generator(site: Site, column: str) -> dict[str, Text]:
    """The codes for `technology` or `scheme`."""
    meanings = vocabulary.of("self-consumption", column).meanings
    return {code: meanings.get(code, Text(code, code)) for code in d1_m2_input.codes(site, column)}


def checked_generator(site: Site, column: str, typed: str) -> str:
    """A code, or the words by which an import knows it."""
    if not typed:
        return ""
    listed = of_generator(site, column)
    code = next((code for code in listed if code.lower() == typed.strip().lower()), None)
    if not (code := code or vocabulary.of("self-consumption", column).code_for(typed)):
        raise Refused(f"{typed!r} is no {column}: use {' '.join(listed)}", "Elija un valor de la lista")
    return code


def _table_of(site: Site, case: Case, verb: Verb) -> tuple[Codes, tuple[str, ...]]:
    """The sector's codes for this action, and those that the schemas take."""
    process = PROCEDURES[case.process]
    table = process.table
    if verb is Verb.FIELD_INCIDENT and fieldwork.is_kept_in_house(case, process):
        return table.incidents, process.codes.no_entry
    if verb in (Verb.FIELD_INCIDENT, Verb.FIELD_PROGRESS):
        return table.incidents, site.schemas.codes(*_INCIDENTS[case.sector])
    rejects = verb in (Verb.REVIEW_REJECT, Verb.FIELD_REJECT) and not process.is_check
    return table.rejections, site.schemas.codes(*_REJECTIONS[case.sector]) if rejects else ()


def _why_not(row: Row | None, case: Case, verb: Verb) -> Text | None:
    """A code with no row is one that only a site's newer schema lists."""
    if verb is Verb.FIELD_PROGRESS and not (row and row.use is Use.PROGRESS):
        return Text("it is an incident, not progress: use `field incident`", "es una incidencia, no un estado")
    if verb is Verb.FIELD_INCIDENT and fieldwork.is_kept_in_house(case, PROCEDURES[case.process]):
        return None  # it is not sent, so it need not belong to the process
    if row and row.processes and not row.fits(case.process, case.request.kind):
        others = ", ".join(row.processes)
        return Text(f"it belongs to {others}", f"corresponde a {others}")
    return _NOT_A_PERSONS.get(row.giver) if row else None

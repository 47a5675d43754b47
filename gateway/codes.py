"""The codes that an operator may choose: those that the loaded schemas list, with what we know of them."""

from gateway.errors import Refused
from gateway.site import Site
from gateway.wire.schemas import electricity_root, gas_root
from processes.cases import Case
from processes.catalog import CATALOG
from processes.events import Action, Verb
from processes.gas.codes import Closing
from processes.registry import Sector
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


def choices(site: Site, case: Case, verb: Verb) -> dict[str, Text]:
    """Empty for an action that takes no code."""
    known = CATALOG[case.process].codes
    if verb in (Verb.REVIEW_REJECT, Verb.FIELD_REJECT):
        return {code: known.rejections.describe(code) for code in site.schemas.codes(*_REJECTIONS[case.sector])}
    if verb in (Verb.FIELD_INCIDENT, Verb.FIELD_PROGRESS):
        listed = site.schemas.codes(*_INCIDENTS[case.sector])
        wanted = [code for code in listed if verb is Verb.FIELD_INCIDENT or code in known.progress]
        return {code: known.incidents.describe(code) for code in wanted}
    return {}


def checked(site: Site, case: Case, action: Action) -> str:
    """The action's code as the schema spells it."""
    if action.closing and action.closing not in CLOSINGS:
        raise Refused(f"The closing type is {' or '.join(CLOSINGS)}", "El tipo de cierre no es válido")
    listed = choices(site, case, action.verb)
    if not listed:
        return ""
    code = action.code.strip().upper()
    for spelling in (code, code.zfill(2), code.zfill(3)):
        if code and spelling in listed:
            return spelling
    raise Refused(
        f"{action.code!r} is not one of the codes for this: {' '.join(listed)}", "Elija un código de la lista"
    )

"""The CNMC's supply-point files (SIPS), whose columns and codes are their own."""

import re
from collections.abc import Sequence

from gateway.imports import dates
from gateway.imports.formats.sheet import EXCEL_ZERO
from gateway.imports.headers import Heading
from gateway.imports.result import Unreadable

__all__ = ()


def _address(suffix: str, prefix: str) -> dict[str, str]:
    parts = {
        "codigoProvincia": "province",
        "codigoMunicipio": "municipality",
        "municipio": "municipality",
        "Poblacion": "town",
        "codigoPostal": "postcode",
        "tipoVia": "street_type",
        "via": "street",
        "numFinca": "street_number",
        "duplicadorFinca": "duplicator",
        "portal": "portal",
        "escalera": "staircase",
        "piso": "floor",
        "puerta": "door",
        "tipoAclaradorFinca": "clarifier_type",
        "aclaradorFinca": "clarifier",
    }
    return {name + suffix: prefix + part for name, part in parts.items()}


# Where several columns go into one, the others have a name after a #, and `adapt` joins them.
_NAMED = {
    **_address("PS", ""),
    **_address("Titular", "fiscal_"),
    **{f"potenciasContratadasEnWP{period}": f"p{period}_w" for period in range(1, 7)},
    "cups": "cups",
    "referenciaCatastralPS": "cadastral_reference",
    "fechaAltaSuministro": "supply_since",
    "fechaUltimoMovimientoContrato": "since",
    "fechaUltimoCambioComercializador": "since#switch",
    "codigoComercializadorVigente": "retailer",
    "codigoComercializadora": "retailer",
    "tipoPersona": "holder_type",
    "tipoIdTitular": "holder_id_type",
    "idTipoTitular": "holder_id_type",
    "idTitular": "holder_id",
    "nombreTitular": "holder_name",
    "apellido1Titular": "holder_surname1",
    "apellido2Titular": "holder_surname2",
    "PaisTitular": "fiscal_country",
    "esViviendaHabitual": "usual_home",
    "cnae": "cnae",
    # Electricity.
    "codigoTarifaATREnVigor": "tariff",
    "codigoTensionV": "voltage",
    "potenciaMaximaBIEW": "max_power_w",
    "potenciaMaximaAPMW": "max_power_w#apm",
    "codigoBIE": "certificate_code",
    "codigoAPM": "certificate_code#apm",
    "fechaCaducidadBIE": "certificate_expires",
    "fechaCaducidadAPM": "certificate_expires#apm",
    "codigoClasificacionPS": "metering_point_type",
    "valorDerechosExtensionW": "extension_rights_w",
    "valorDerechosAccesoW": "access_rights_w",
    "fechaLimiteDerechosReconocidos": "rights_expire",
    "fechaUltimaLectura": "last_reading_date",
    "codigoLecturaRemota": "smart_meter#remote",
    "codigoTelegestion": "smart_meter#earlier",
    "acogimientoAutoconsumo": "has_self_consumption",
    "codigoAutoconsumo": "has_self_consumption#earlier",
    "aplicacionBonoSocial": "social_bonus",
    "suministroEsencial": "essential",
    "codigoTipoContrato": "contract_type",
    "codigoPeriodicidadFacturacion": "billing_period",
    "codigoModoControlPotencia": "power_control",
    "codigoPSContratable": "contractable",
    "motivoEstadoNoContratable": "not_contractable_reason",
    "codigoClaseExpediente": "open_file",
    # Gas.
    "codigoPeajeEnVigor": "toll",
    "caudalMaximoDiarioEnWh": "daily_kwh",
    "fechaUltimaInspeccion": "last_inspection_date",
    "codigoResultadoInspeccion": "last_inspection_result",
    "codigoContador": "meter_number",
    "calibreContador": "meter_model",
    "tipoContador": "meter_type",
    "propiedadEquipoMedida": "meter_owner",
    "codigoTelemedida": "telemetering",
    "presionMedida": "pressure_bar",
    "pctd": "network",
}
_COLUMNS = {name.lower(): column for name, column in _NAMED.items()}
_OF_SUPPLY_POINTS = frozenset(("codigotarifaatrenvigor", "codigopeajeenvigor"))
_OF_CONSUMPTION = "fechainiciomesconsumo"
_GAS_ID_TYPES = {"01": "NIF", "03": "PASSPORT", "04": "NIE", "07": "VAT", "08": "OTHER"}
_REMOTE = {"01": ("01", ""), "02": ("03", "4"), "03": ("03", "")}  # as smart_meter and reading_mode
_POWER_CONTROL = {"3": "1", "4": ""}  # the smart meter's own breaker; none
_POINT_ZERO = re.compile(r"(\d+)[.,]00?", re.ASCII)  # as a program writes a code that it took for a number
_FISCAL = [column for column in _NAMED.values() if column.startswith("fiscal_")]


def _key(header: str) -> str:
    return header.lower().replace(" ", "").replace("_", "")


def score(header: Sequence[str]) -> int:
    names = set(map(_key, header))
    return len(header) if "cups" in names and names & {*_OF_SUPPLY_POINTS, _OF_CONSUMPTION} else 0


def headings(kind: str, header: Sequence[str], line: int) -> dict[str, Heading]:
    names = list(map(_key, header))
    if _OF_CONSUMPTION in names:
        raise Unreadable(
            line,
            "this SIPS file has consumption, not meter readings: only the supply-point one (PS) can be imported",
            "este SIPS trae consumos, no lecturas: solo se importa el de puntos de suministro (PS)",
        )
    if kind != "points":
        raise Unreadable(line, "this is a SIPS file: import it as points", "es un SIPS: impórtelo como puntos")
    return {
        _COLUMNS[name]: Heading(place, header[place], "W" if "_w" in _COLUMNS[name] else "")
        for place, name in enumerate(names)
        if name in _COLUMNS
    }


def adapt(cells: dict[str, str], columns: dict[str, Heading]) -> dict[str, str]:
    """A row in the import's own terms."""
    is_gas = "toll" in columns
    cells = {name: whole[1] if (whole := _POINT_ZERO.fullmatch(cell)) else cell for name, cell in cells.items()}
    cells["sector"] = "gas" if is_gas else "electricity"
    has_contract = "retailer" in cells if "retailer" in columns else "holder_id" in cells
    # The contract has been as it is since the latest of these.
    written = [cells.get(name, "") for name in ("since", "since#switch", *(["supply_since"] * has_contract))]
    days = {text: dates.parse(text, EXCEL_ZERO) for text in written if text and not dates.means_none(text)}
    unread = [text for text, day in days.items() if day is None]
    cells["since"] = unread[0] if unread else str(max(filter(None, days.values()), default=""))
    if not has_contract:
        cells["status"] = "closed"
    if id_type := _GAS_ID_TYPES.get(cells.get("holder_id_type", "").zfill(2)):
        cells["holder_id_type"] = id_type
    if not any(name in cells for name in ("fiscal_street", "fiscal_postcode")):
        cells |= dict.fromkeys(_FISCAL, "")
    if cells.get("fiscal_country", "").upper() == "ES":
        cells["fiscal_country"] = ""
    if not is_gas:
        _adapt_electricity(cells)
    elif (owner := cells.get("meter_owner", "")) in tuple("1234"):
        # Readers of SIPS disagree on whether one digit is a code of the switching tables, so a person says.
        cells["meter_owner"] = f"SIPS {owner}"
    return {name: value for name, value in cells.items() if value and "#" not in name}


def _adapt_electricity(cells: dict[str, str]) -> None:
    kind = "CIE"
    if cells.get("max_power_w#apm", "").strip("0.,") and not cells.get("max_power_w", "").strip("0.,"):
        kind = "APM"
        for name in ("max_power_w", "certificate_code", "certificate_expires"):
            cells[name] = cells.get(f"{name}#apm", "")
    if cells.get("certificate_code") or cells.get("certificate_expires"):
        cells |= {"certificate_kind": kind, "certificate_power_w": cells.get("max_power_w", "")}
    if remote := cells.get("smart_meter#remote"):
        cells["smart_meter"], cells["reading_mode"] = _REMOTE.get(remote.zfill(2), (f"SIPS {remote}", ""))
    elif earlier := cells.get("smart_meter#earlier"):
        # No source says whether that layout's 02 and 03 are those of the switching tables, so a person does.
        cells["smart_meter"] = "01" if earlier.zfill(2) == "01" else f"SIPS {earlier}"
    if kind_of_scheme := cells.get("has_self_consumption#earlier"):
        cells["has_self_consumption"] = "S" if kind_of_scheme.strip("0") else "N"
    control = cells.get("power_control", "").lstrip("0")
    cells["power_control"] = _POWER_CONTROL.get(control, control)

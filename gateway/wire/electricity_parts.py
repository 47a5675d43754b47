"""The blocks that electricity messages share: the contract, the metering point, the customer."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from gateway.wire import addresses
from gateway.wire.building import Attributed, Fields
from gateway.wire.draft import LONGEST_NAME, Draft
from gateway.wire.electricity.reading import ID_TYPES
from processes.electricity.codes import SMART_METERS, Tariff
from processes.essential_supply import UNKNOWN_DATE
from processes.identifiers import IdType
from processes.metering import dial
from processes.registry import (
    Address,
    Contract,
    Holder,
    Meter,
    Reading,
    ReadingKind,
    Sector,
    SelfConsumption,
    full_year,
)

ADDED, REMOVED, CHANGED = "A", "B", "M"  # tabla 37, from the recipient's side
_ID_CODES = {id_type: code for code, id_type in ID_TYPES.items()}
_MAIN_POINT, _SOLE_FRONTIER = "P", "0F"
_REMOTE_READING, _MANUAL_READING = "4", "1"  # tabla 38
_CONNECTED, _DISCONNECTED, _FITTED = "CX", "DX", "MO"  # tabla 31
_MEASURES, _CONTROLS = "M", "C"  # tabla 33
_LIMITERS = ("IP", "CO", "IH", "RT")  # tabla 24: the devices that measure nothing
_THREE_PERIODS, _SIX_PERIODS = "9", "A"  # tabla 35
_SOURCES = {ReadingKind.ESTIMATED: "40", ReadingKind.CUSTOMER: "50"}  # tabla 44
_REMOTE_SOURCE, _VISUAL_SOURCE = "60", "30"


def powers(contract: Contract) -> Fields:
    return {"Potencia": [Attributed(w, {"Periodo": str(n)}) for n, w in enumerate(contract.powers_w, start=1)]}


def conditions(contract: Contract) -> Fields:
    return {
        "TarifaATR": contract.tariff,
        "PotenciasContratadas": powers(contract),
        "ModoControlPotencia": contract.power_control,
    }


def social_bonus(contract: Contract) -> str:
    return "" if contract.social_bonus is None else str(int(contract.social_bonus))


def essential(draft: Draft) -> Fields:
    """Without a recorded date, the flag dates from its last change in the history, and is otherwise unknown."""
    contract = draft.contract
    since = contract.since
    for version in reversed([c for c in draft.point.history if c.since <= contract.since]):
        if version.essential != contract.essential:
            break
        since = version.since
    else:
        since = UNKNOWN_DATE
    return {
        "IndEsencial": contract.essential,
        "FechaUltimoMovimientoIndEsencial": contract.essential_since or since,
    }


def last_firm_reading(draft: Draft) -> date:
    return draft.point.last_firm_reading(draft.today)


def contract_id(draft: Draft) -> Fields:
    return {"IdContrato": {"CodContrato": draft.contract_code}}


def whole_contract(draft: Draft, *, with_end: bool = True) -> Fields:
    contract = draft.contract
    return {
        **contract_id(draft),
        "FechaFinalizacion": contract.end_date if with_end else None,
        "Autoconsumo": self_consumption(draft),
        "TipoContratoATR": contract.contract_type,
        "CUPSPrincipal": contract.main_cups,
        "CondicionesContractuales": {
            "TarifaATR": contract.tariff,
            "PeriodicidadFacturacion": contract.billing_period or draft.defaults.billing_period,
            "TipodeTelegestion": draft.point.installation.smart_meter,
            "PotenciasContratadas": powers(contract),
            "ModoControlPotencia": contract.power_control,
            "TensionDelSuministro": contract.voltage,
        },
    }


def self_consumption(draft: Draft, *, is_offer: bool = False) -> Fields | None:
    return units(draft.point.self_consumption, is_offer=is_offer)


def units(given: Sequence[SelfConsumption], *, is_offer: bool = False) -> Fields | None:
    """An activation leaves a generator out until the registry has the technology and scheme that it requires."""
    listed: list[object] = [
        {
            "CAU": unit.cau,
            "TipoAutoconsumo": unit.type,
            "TipoSubseccion": unit.subsection,
            "Colectivo": unit.collective,
            "DatosInstGen": [
                {
                    "CIL": generator.cil,
                    "TecGenerador": generator.technology,
                    "PotInstaladaGen": generator.power_w,
                    "TipoInstalacion": generator.installation_type,
                    "EsquemaMedida": generator.scheme,
                    "SSAA": generator.ancillary_services,
                    "UnicoContrato": generator.single_contract,
                }
                for generator in unit.generators
                if is_offer or (generator.technology and generator.scheme)
            ],
        }
        for unit in given
    ]
    cups_type = next((unit.cups_type for unit in given if unit.cups_type), "")
    return {"DatosSuministro": cups_type and {"TipoCUPS": cups_type}, "DatosCAU": listed} if listed else None


def metering_points(draft: Draft, movement: str, *, removed_on: date | None = None) -> Fields:
    point, installation, day = draft.point, draft.point.installation, draft.case.effective
    removed = [draft.case.removed_meter] if draft.case.removed_meter else []
    described = [meter for meter in (*removed, *point.meters) if meter.seal]
    comments = [
        f"{what}: {', '.join(_in_words(draft, meter) for meter in meters if not meter.seal)}"
        for what, meters in (("Contador retirado", removed), ("Contador", point.meters))
        if not all(meter.seal for meter in meters)
    ]
    remote = installation.smart_meter in SMART_METERS
    return {
        "PuntoDeMedida": {
            "CodPM": installation.metering_point_code or (point.cups + _SOLE_FRONTIER)[:22],
            "TipoMovimiento": movement,
            "TipoPM": installation.metering_point_type,
            "ModoLectura": installation.reading_mode or (_REMOTE_READING if remote else _MANUAL_READING),
            "Funcion": _MAIN_POINT,
            "FechaVigor": day,
            "FechaAlta": installation.supply_since or point.history[0].since,
            "FechaBaja": (removed_on or day) if movement == REMOVED else None,
            "Aparatos": {"Aparato": [_device(draft, m, movement) for m in described]} if described else None,
            "Comentarios": ". ".join(comments),
        }
    }


def _in_words(draft: Draft, meter: Meter) -> str:
    """The schema takes no reading of a meter that is known only by its number."""
    read = [r for r in draft.point.readings if (r.meter, r.day) == (meter.number, draft.case.work_done)]
    figures = "; ".join(f"{dial('', r.magnitude or 'AE', r.period)} {r.value}" for r in read)
    return f"{meter.number} ({figures})" if figures else meter.number


def _device(draft: Draft, meter: Meter, movement: str) -> Fields:
    day = draft.case.effective or draft.today
    latest = {(r.magnitude, r.period): r for r in draft.point.readings if r.meter == meter.number and r.day <= day}
    last = max((period for _, period in latest), default="")
    three = last == "3" or (last < "3" and draft.contract.tariff == Tariff.T20)
    is_gone = movement == REMOVED or meter == draft.case.removed_meter
    periods = _THREE_PERIODS if three else _SIX_PERIODS
    measures = [_measure(draft, latest[key], periods) for key in sorted(latest)]
    return {
        "ModeloAparato": {"TipoAparato": meter.type, "MarcaAparato": meter.brand, "ModeloMarca": meter.model},
        "TipoMovimiento": _DISCONNECTED
        if is_gone
        else _FITTED
        if meter.number == draft.case.fitted_meter
        else _CONNECTED,
        "TipoEquipoMedida": meter.equipment_type,
        "TipoPropiedadAparato": meter.owner,
        "Propietario": meter.owner_name,
        "CodPrecinto": meter.seal,
        "DatosAparato": {
            "PeriodoFabricacion": full_year(meter.year),
            "NumeroSerie": meter.number,
            "FuncionAparato": _CONTROLS if meter.type in _LIMITERS else _MEASURES,
            "RuedasEnteras": None if meter.type in _LIMITERS else meter.digits,
        },
        "Medidas": {"Medida": measures} if measures else None,
    }


def _measure(draft: Draft, reading: Reading, periods: str) -> Fields:
    is_remote = draft.point.installation.smart_meter in SMART_METERS and reading.day != draft.case.work_done
    real = _REMOTE_SOURCE if is_remote else _VISUAL_SOURCE
    return {
        "TipoDHEdM": periods,
        "Periodo": periods + (reading.period or "0"),
        "MagnitudMedida": reading.magnitude or "AE",
        "Procedencia": _SOURCES.get(reading.kind, real),
        "UltimaLecturaFirme": Decimal(int(reading.value * 100)) / 100,  # the schemas take two decimals
        "FechaLecturaFirme": reading.day,
    }


def identity(holder: Holder) -> Fields:
    return {
        "TipoIdentificador": _ID_CODES[holder.id_type],
        "Identificador": holder.id,
        # The field sheet wants it only where the type of id does not tell.
        "TipoPersona": ("J" if holder.is_company else "F") if holder.id_type in (IdType.VAT, IdType.OTHER) else None,
    }


def name(holder: Holder) -> Fields:
    if holder.surname1 and holder.name:
        return {
            "NombreDePila": holder.name[:LONGEST_NAME],
            "PrimerApellido": holder.surname1[:LONGEST_NAME],
            "SegundoApellido": holder.surname2[:LONGEST_NAME],
        }
    return {"RazonSocial": holder.full_name[:LONGEST_NAME]}


def telephone(holder: Holder, number: str, default_prefix: str) -> Fields | None:
    return {"PrefijoPais": holder.phone_prefix or default_prefix, "Numero": number} if number else None


def customer(holder: Holder, default_prefix: str) -> Fields:
    return {
        "IdCliente": identity(holder),
        "Nombre": name(holder),
        "Telefono": telephone(holder, holder.phone, default_prefix),
        "CorreoElectronico": holder.email,
    }


def fiscal_address(holder: Holder) -> Fields:
    if holder.fiscal_address is None:
        return {"IndicadorTipoDireccion": "S"}
    address = addresses.fitted(holder.fiscal_address, Sector.ELECTRICITY)
    street = {"TipoVia": address.street_type, **_street(address)}
    where = {"ApartadoDeCorreos": address.po_box} if address.po_box else {"Via": street}
    return {
        "IndicadorTipoDireccion": "F",
        "Direccion": {**_town(address), "CodPostal": address.postcode, **where},
    }


def point_address(address: Address) -> Fields:
    address = addresses.fitted(address, Sector.ELECTRICITY)
    return {**_town(address), "TipoVia": address.street_type, "CodPostal": address.postcode, **_street(address)}


def _street(address: Address) -> Fields:
    return {
        "Calle": address.street,
        "NumeroFinca": address.street_number,
        "DuplicadorFinca": address.duplicator,
        "Escalera": address.staircase,
        "Piso": address.floor,
        "Puerta": address.door,
        "TipoAclaradorFinca": address.clarifier_type,
        "AclaradorFinca": address.clarifier,
    }


def _town(address: Address) -> Fields:
    return {
        "Pais": address.country or "España",
        "Provincia": address.province,
        "Municipio": address.municipality,
        "Poblacion": address.town,
    }

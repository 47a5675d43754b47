"""Readers for the parts that several electricity processes' messages share."""

from collections.abc import Iterator

from gateway.wire.parsing import Node
from processes.events import Cancellation, IncidentAnswer, Reply, Request, Terms, Timing
from processes.identifiers import IdType
from processes.registry import Address, Certificate, Generator, Holder, SelfConsumption
from processes.text import Reason

__all__ = ()

ID_TYPES = {"NI": IdType.NIF, "NE": IdType.NIE, "PS": IdType.PASSPORT, "NV": IdType.VAT, "OT": IdType.OTHER}
TIMINGS = {"A": Timing.SOON, "L": Timing.CYCLE, "F": Timing.FIXED}
MENDED = "02"
REGULATORY_METER = "L00"  # "whichever the regulation requires": no particular equipment is asked for
_ATTACHED_CERTIFICATES = {"01": "CIE", "02": "APM"}  # tabla 61


def request(body: Node) -> Request:
    """M1, C1, C2, B1 and A3 share their element names."""
    data, contract, client = body / "DatosSolicitud", body / "Contrato", body / "Cliente"
    contact = (contract / "Contacto" or body / "Contacto" or body / "Medida" / "Contacto") / "Telefono"
    timing = TIMINGS[data["IndActivacion"]]
    return Request(
        kind=data["TipoModificacion"] or data["Motivo"],
        subkind=data["TipoSolicitudAdministrativa"],
        timing=timing,
        fixed_date=data.day("FechaPrevistaAccion") if timing is Timing.FIXED else None,
        customer=holder(client),
        terms=_terms(data, contract, body / "Medida"),
        unconditional=data["ContratacionIncondicionalPS"] != "N",
        contact_phone=contact["Numero"] or (client / "Telefono")["Numero"],
        takes_social_bonus=data["ContratacionIncondicionalBS"] != "N",
        certificates=tuple(_certificates(body)),
    )


def _certificates(body: Node) -> Iterator[Certificate]:
    papers = body / "DocTecnica"
    if cie := papers / "DatosCie":
        stated = cie / "CIEPapel" or cie / "CIEElectronico"
        yield Certificate("CIE", stated["CodigoCie"], _watts(stated, "PotenciaInstBT"), stated.day("FechaCaducidadCie"))
    if apm := papers / "DatosAPM":
        yield Certificate("APM", apm["CodigoApm"], _watts(apm, "PotenciaInstAT"), apm.day("FechaCaducidadApm"))
    for document in (body / "RegistrosDocumento").all("RegistroDoc"):
        if kind := _ATTACHED_CERTIFICATES.get(document["TipoDocAportado"]):
            yield Certificate(kind)


def _watts(node: Node, name: str) -> int | None:
    return int(text) if (text := node[name]) else None


def _terms(data: Node, contract: Node, metering: Node) -> Terms:
    conditions = contract / "CondicionesContractuales"
    powers = sorted(
        (int(power.get("Periodo") or place), int(power.text or 0))
        for place, power in enumerate((conditions / "PotenciasContratadas").elements("Potencia"), start=1)
    )
    own = contract / "Autoconsumo"
    return Terms(
        cnae=data["CNAE"],
        essential=data["IndEsencial"],
        essential_since=data.day("FechaUltimoMovimientoIndEsencial"),
        tariff=conditions["TarifaATR"],
        contract_type=contract["TipoContratoATR"],
        powers_w=tuple(watts for _, watts in powers),
        periods=tuple(period for period, _ in powers),
        voltage_change=data["SolicitudTension"] == "S",
        voltage=data["TensionSolicitada"],
        power_control=conditions["ModoControlPotencia"],
        billing_period=data["PeriodicidadFacturacion"] or contract["PeriodicidadFacturacion"],
        end_date=contract.day("FechaFinalizacion"),
        social_bonus=data.flag("BonoSocial", yes="1"),
        meter_change=metering["CambioPropiedadElementoEdM"] == "S"
        or metering["TipoEquipoMedida"] not in ("", REGULATORY_METER),
        self_consumption=tuple(_self_consumption(unit, own) for unit in own.all("DatosCAU")) if own else None,
        main_cups=contract["CUPSPrincipal"].upper(),
    )


def _self_consumption(unit: Node, whole: Node) -> SelfConsumption:
    return SelfConsumption(
        cau=unit["CAU"].upper(),
        type=unit["TipoAutoconsumo"],
        subsection=unit["TipoSubseccion"],
        collective=unit.flag("Colectivo"),
        generators=tuple(
            Generator(
                power_w=int(generator["PotInstaladaGen"]),
                installation_type=generator["TipoInstalacion"],
                scheme=generator["EsquemaMedida"],
                cil=generator["CIL"],
                ancillary_services=generator.flag("SSAA"),
                single_contract=generator.flag("UnicoContrato"),
            )
            for generator in unit.all("DatosInstGen")
        ),
        cups_type=(whole / "DatosSuministro")["TipoCUPS"],
    )


def holder(client: Node) -> Holder:
    identity, name, phone = client / "IdCliente", client / "Nombre", client / "Telefono"
    address = client / "Direccion"
    return Holder(
        id_type=ID_TYPES[identity["TipoIdentificador"]],
        id=identity["Identificador"],
        name=name["NombreDePila"] or name["RazonSocial"],
        surname1=name["PrimerApellido"],
        surname2=name["SegundoApellido"],
        phone=phone["Numero"],
        phone_prefix=phone["PrefijoPais"],
        email=client["CorreoElectronico"],
        company=identity.flag("TipoPersona", yes="J"),
        address=_address(address) if address and client["IndicadorTipoDireccion"] == "F" else None,
    )


def _address(address: Node) -> Address:
    street = address / "Via"
    return Address(
        street_type=street["TipoVia"],
        street=street["Calle"],
        street_number=street["NumeroFinca"],
        postcode=address["CodPostal"],
        municipality=address["Municipio"],
        province=address["Provincia"],
        country=address["Pais"],
        po_box=address["ApartadoDeCorreos"],
        staircase=street["Escalera"],
        floor=street["Piso"],
        door=street["Puerta"],
        town=address["Poblacion"],
        duplicator=street["DuplicadorFinca"],
        clarifier_type=street["TipoAclaradorFinca"],
        clarifier=street["AclaradorFinca"],
    )


def incident_answer(body: Node) -> IncidentAnswer:
    details = [
        detail
        for contact in body.all("Contacto")
        for detail in (
            contact["PersonaDeContacto"],
            *(f"+{phone['PrefijoPais']} {phone['Numero']}" for phone in contact.all("Telefono")),
            contact["CorreoElectronico"],
        )
    ]
    return IncidentAnswer(body["ContestacionIncidencia"] == MENDED, ", ".join(filter(None, details)))


def refusal(body: Node) -> Reply:
    reasons = (Reason(r["CodigoMotivo"], r["Comentarios"]) for r in body.all("Rechazo"))
    return Reply(accepted=False, reasons=tuple(reasons))


def consent(body: Node) -> Reply:
    return Reply(accepted=True)


def cancellation(body: Node) -> Cancellation:
    return Cancellation()

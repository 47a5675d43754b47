"""The messages of R1."""

from collections.abc import Collection, Iterator
from datetime import date

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, reading, writing
from gateway.wire.parsing import Node
from gateway.wire.schemas import electricity_root
from gateway.wire.sender import Sender
from processes.complaints import subtypes
from processes.complaints.subtypes import Datum
from processes.electricity.base import R1
from processes.events import Information, Request
from processes.outcome import Kind
from processes.registry import Holder
from processes.request_details import Grievance

__all__ = ()

_VARIABLES = {
    Datum.CONNECTION_FILE: "NumExpedienteAcometida",
    Datum.FRAUD_FILE: "NumExpedienteFraude",
    Datum.INCIDENT_DATE: "FechaIncidente",
    Datum.INVOICE: "NumFacturaATR",
    Datum.BILLED_ITEM: "TipoConceptoFacturado",
    Datum.READING_DATE: "FechaLectura",
    Datum.CAU: "CAU",
    Datum.READINGS: "LecturasAportadas",
    Datum.SELF_CONSUMPTION: "DisconformidadAutoconsumo",
    Datum.FAULT: "CodigoIncidencia",
    Datum.REQUEST: "CodigoSolicitud",
    Datum.TERM: "ParametroContratacion",
    Datum.TREATMENT: "TipoDeAtencionIncorrecta",
    Datum.QUERY: "MotivoConsulta",
    Datum.IBAN: "IBAN",
    Datum.CONTACT: "Contacto",
    Datum.COMPLAINT: "CodigoSolicitudReclamacion",
    Datum.AMOUNT: "ImporteReclamado",
    Datum.PLACE: "UbicacionIncidencia",
}
_COMMUNICATIONS = {Kind.QUESTION: "01", Kind.PROGRESS: "02", Kind.RETYPING: "03", Kind.RETYPING_QUESTION: "04"}
_ANSWER_DOCUMENT = "05"  # tabla 61
_SUMMARY = 255  # characters
_INFORMATION = "EnvioInformacionReclamacion"
_RETYPING_DATA = "VariablesAportacionInformacionParaRetipificacion"
_RETYPING_DATUM = "VariableAportacionInformacionParaRetipificacion"


def _request(body: Node) -> Request:
    data, client = body / "DatosSolicitud", body / "Cliente"
    variables = (body / "VariablesDetalleReclamacion").all("VariableDetalleReclamacion")
    grievance = Grievance(
        claimant=body["TipoReclamante"],
        given=tuple(sorted(set(_given(body, variables)))),
        requests=tuple(filter(None, (each["CodigoSolicitud"] for each in variables))),
        complaints=tuple(filter(None, (each["CodigoSolicitudReclamacion"] for each in variables))),
        query=next(filter(None, (each["MotivoConsulta"] for each in variables)), ""),
        wanted_by=data.day("FechaLimite"),
        is_urgent=data["Prioritario"] == "S",
    )
    customer = reading.holder(client) if client else None
    return Request(data["Tipo"], data["Subtipo"], customer=customer, details=grievance)


def _information(body: Node) -> Information:
    variables = (body / _RETYPING_DATA).all(_RETYPING_DATUM)
    given = set(_given(body, variables))
    if (body / "DatosEnvioInformacion")["NumExpedienteAcometida"]:
        given.add(Datum.CONNECTION_FILE)
    for each in (body / "VariablesAportacionInformacion").all("VariableAportacionInformacion"):
        given.update(subtypes.SUPPLIED.get(each["Variable"], ()) if each["Valor"] else ())
    return Information(tuple(sorted(given)))


def _given(body: Node, variables: list[Node]) -> Iterator[str]:
    client = body / "Cliente"
    for each in variables:
        yield from (datum for datum, name in _VARIABLES.items() if each.has(name))
        if each["FechaDesde"] and each["FechaHasta"]:
            yield Datum.PERIOD
    people = (client, body / "Reclamante", *(each / "Contacto" for each in variables))
    found = {
        Datum.ID: (client / "IdCliente")["Identificador"],
        Datum.NAME: client.has("Nombre"),
        Datum.PHONE: any(person.has("Telefono") for person in people),
        Datum.COMMENTS: body["Comentarios"],
    }
    yield from (datum for datum, value in found.items() if value)


def _acceptance(draft: Draft) -> Fields:
    return {"DatosAceptacion": {"FechaAceptacion": draft.today, "CodigoReclamacionDistribuidora": draft.case.number}}


def _interim(draft: Draft) -> Fields:
    case, kind, text = draft.case, draft.out.kind, draft.out.detail
    assert case.handling
    summary = text if len(text) <= _SUMMARY else text[: _SUMMARY - 3] + "..."
    fields: Fields = {
        "DatosInformacion": {"TipoComunicacion": _COMMUNICATIONS[kind], "CodigoReclamacionDistribuidora": case.number}
    }
    if kind is Kind.PROGRESS:
        fields["InformacionIntermedia"] = {"DescInformacionIntermedia": summary}
    elif kind is Kind.RETYPING:
        fields["Retipificacion"] = _typed(subtypes.of(case)) | {"DescRetipificacion": summary}
    elif kind is Kind.QUESTION:
        asked = {"TipoInformacionAdicional": case.handling.wanted, "DescPeticionInformacion": summary}
        limit: Fields = {"FechaLimiteEnvio": case.reply_due}
        fields["SolicitudesInformacionAdicional"] = {"SolicitudInformacionAdicional": asked | limit}
    else:
        proposed = _typed(subtypes.get(case.handling.proposed)) | {"FechaLimiteEnvio": case.reply_due}
        fields["SolicitudesInformacionAdicional"] = {"SolicitudInformacionAdicionalParaRetipificacion": proposed}
    return fields | {"Comentarios": text}


def _closing(draft: Draft) -> Fields:
    case, handling = draft.case, draft.case.handling
    assert handling
    # The schema spells two of the codes with a space after them.
    listed = draft.schemas.codes(electricity_root("CierreReclamacion"), "DetalleResultado")
    document = {"RegistroDoc": {"TipoDocAportado": _ANSWER_DOCUMENT, "DireccionUrl": handling.document}}
    return {
        "DatosCierre": {
            "Fecha": draft.today,
            "Hora": draft.now.time(),
            **_typed(subtypes.of(case)),
            "CodigoReclamacionDistribuidora": case.number,
            "ResultadoReclamacion": case.result,
            "DetalleResultado": next((code for code in listed if code.strip() == handling.detail), None),
            "IndemnizacionAbonada": handling.paid,
        },
        "Comentarios": draft.out.detail,
        "RegistrosDocumento": document if handling.document else None,
    }


def _typed(subtype: subtypes.Subtype) -> Fields:
    return {"Tipo": subtype.type, "Subtipo": subtype.code}


def _example(data: Collection[Datum], cups: str, day: date, named: str) -> Fields:
    """A value for each, in the schema's order."""
    contact = {"PersonaDeContacto": "Contacto", "Telefono": {"PrefijoPais": "34", "Numero": "600000000"}}
    values: dict[Datum, object] = {
        **dict.fromkeys((Datum.INCIDENT_DATE, Datum.READING_DATE), day),
        **dict.fromkeys((Datum.REQUEST, Datum.COMPLAINT), named),
        Datum.CAU: f"{cups}A000",
        Datum.READINGS: {"LecturaAportada": {"Integrador": "AE", "CodigoPeriodoDH": "91", "LecturaPropuesta": 1000}},
        Datum.SELF_CONSUMPTION: {"TipoDisconformidadAutoconsumo": "01"},
        Datum.IBAN: "ES0000000000000000000000",
        Datum.CONTACT: contact,
        Datum.AMOUNT: 100,
        Datum.PLACE: {"DesUbicacionIncidencia": "Plaza Mayor", "Provincia": "08", "Municipio": "08019"},
    }
    fields = {name: values.get(datum, "01") if datum in data else None for datum, name in _VARIABLES.items()}
    last = {name: fields.pop(name) for name in ("ImporteReclamado", "UbicacionIncidencia")}
    return fields | dict.fromkeys(("FechaDesde", "FechaHasta"), day if Datum.PERIOD in data else None) | last


def request(
    asker: Sender,
    code: str,
    cups: str,
    holder: Holder | None,
    subtype: str,
    *,
    named: str = "1",
    claimant: str = "01",
) -> bytes:
    """With the least that its subtype requires. `named` is the request or the complaint that it is about."""
    listed = subtypes.get(subtype, "01")
    body = {
        "DatosSolicitud": _typed(listed),
        "VariablesDetalleReclamacion": {
            "VariableDetalleReclamacion": _example(listed.needs, cups, asker.now().date(), named)
        },
        "Cliente": holder and parts.customer(holder, "34") | {"IndicadorTipoDireccion": "S"},
        "TipoReclamante": claimant,
        "Comentarios": "Reclamación de ejemplo",
    }
    return asker.electricity(R1, "01", "ReclamacionPeticion", code, cups, {"SolicitudReclamacion": body})


def information(asker: Sender, code: str, cups: str, text: str, *data: Datum) -> bytes:
    today = asker.now().date()
    body = {
        "DatosEnvioInformacion": {"FechaInformacion": today},
        _RETYPING_DATA: {_RETYPING_DATUM: _example(data, cups, today, "1")} if data else None,
        "Comentarios": text,
    }
    return asker.electricity(R1, "04", _INFORMATION, code, cups, {_INFORMATION: body})


_REJECTION = Writer("RechazoReclamacion", writing.rejection, "Rechazos")
MESSAGES = {
    R1: Messages(
        reads={
            ("01", "ReclamacionPeticion"): _request,
            ("04", _INFORMATION): _information,
            ("08", "AnulacionSolicitudReclamacion"): reading.cancellation,
        },
        writes={
            Kind.ACCEPTANCE: Writer("AceptacionReclamacion", _acceptance),
            **dict.fromkeys((Kind.REJECTION, Kind.CANCELLATION_REJECTED), _REJECTION),
            **dict.fromkeys(
                _COMMUNICATIONS, Writer("PeticionInformacionAdicionalReclamacion", _interim, "InformacionAdicional")
            ),
            Kind.CLOSING: Writer("CierreReclamacion", _closing),
            Kind.CANCELLATION_ACCEPTED: Writer(
                "AceptacionAnulacionReclamacion", writing.accepted_today, "AceptacionAnulacion"
            ),
        },
        header="CabeceraReclamacion",
    )
}

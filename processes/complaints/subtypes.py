"""The subtypes of a complaint, from `subtypes.txt`, and the data that each one requires."""

from enum import StrEnum
from functools import cache
from typing import NamedTuple

from processes import data_files
from processes.cases import Case
from processes.text import Code, Text, unlisted

__all__ = ()


class Datum(Code):
    """What a subtype can require. Each sector's messages have their own elements for these."""

    ID = "id", "the customer's id", "el documento del cliente"
    NAME = "name", "the customer's name", "el nombre del cliente"
    PHONE = "phone", "a telephone", "un teléfono"
    CONTACT = "contact", "a contact person", "una persona de contacto"
    CUPS = "cups", "the CUPS", "el CUPS"
    COMMENTS = "comments", "comments", "los comentarios"
    INCIDENT_DATE = "incident_date", "the date of the incident", "la fecha del incidente"
    TREATMENT = "treatment", "who gave the poor treatment", "el tipo de atención incorrecta"
    FAULT = "fault", "the kind of meter fault", "el código de incidencia del contador"
    AMOUNT = "amount", "the amount claimed", "el importe reclamado"
    INVOICE = "invoice", "the invoice's number", "el número de factura"
    BILLED_ITEM = "billed_item", "the billed item", "el concepto facturado"
    REQUEST = "request", "the request's code", "el código de la solicitud"
    COMPLAINT = "complaint", "the earlier complaint's code", "el código de la reclamación anterior"
    IBAN = "iban", "an IBAN", "el IBAN"
    CONNECTION_FILE = "connection_file", "the connection file's number", "el número del expediente de acometida"
    FRAUD_FILE = "fraud_file", "the fraud file's number", "el número del expediente de fraude"
    PERIOD = "period", "the period's first and last day", "las fechas desde y hasta"
    PLACE = "place", "the place", "la ubicación de la incidencia"
    TERM = "term", "the disputed term", "el parámetro de contratación"
    READING_DATE = "reading_date", "the reading's date", "la fecha de la lectura"
    READINGS = "readings", "the reading", "la lectura"
    SELF_CONSUMPTION = "self_consumption", "the disputed self-consumption data", "la disconformidad de autoconsumo"
    QUERY = "query", "the query's reason", "el motivo de la consulta"
    CAU = "cau", "the CAU", "el CAU"


# By the codes of tabla 76, under which a retailer can send one of them later.
SUPPLIED = {"01": (Datum.PHONE,), "02": (Datum.CONTACT,), "04": (Datum.IBAN,)}


class Asker(StrEnum):
    """Which retailers can have cause for it."""

    ANY = "any"  # also one that never had the point
    PAST = "past"  # one that has had it, perhaps before the registry's history begins
    PRESENT = "present"  # it asks for something to be done to the supply as it is
    NOBODY = "nobody"  # it is against a retailer


class Matter(StrEnum):
    """What gives a complaint a shorter period."""

    METERING = "metering"  # metering, bills or a wrongful cut
    BILLING = "billing"  # billing or a wrong charge


class About(StrEnum):
    """What it says of the request or the earlier complaint that it names."""

    NOTHING = ""
    REQUEST = "request"
    COMPLAINT = "complaint"
    ANSWER = "answer"  # it was late
    ACTIVATION = "activation"
    RECONNECTION = "reconnection"
    CLOSING = "closing"
    REJECTION = "rejection"  # it was wrong
    EXPLANATION = "explanation"  # of a rejection


class Subtype(NamedTuple):
    code: str
    type: str
    asker: Asker
    matters: tuple[Matter, ...]
    about: About
    needs: tuple[Datum, ...]
    text: Text


@cache
def listed() -> dict[str, Subtype]:
    return {
        row["subtype"]: Subtype(
            row["subtype"],
            row["type"],
            Asker(row["who may ask"]),
            tuple(map(Matter, row["clocks"].split())),
            About(row["about"]),
            tuple(map(Datum, row["minimum data"].split())),
            row.text,
        )
        for row in data_files.read(__package__, "subtypes.txt")
    }


def get(code: str, kind: str = "") -> Subtype:
    """One that only a site's newer schema lists requires nothing, and a bill may be at issue if its type is 02."""
    matters = tuple(Matter) if kind == "02" else ()
    return listed().get(code) or Subtype(code, kind, Asker.ANY, matters, About.NOTHING, (), unlisted(code))


def of(case: Case) -> Subtype:
    """As it is now. Until it is retyped it keeps the type that was sent, even one that is not its subtype's."""
    if case.handling and case.handling.retyped:
        return get(case.handling.retyped)
    return get(case.request.subkind, case.request.kind)._replace(type=case.request.kind)


def in_words(data: list[Datum]) -> Text:
    return Text(*(", ".join(words) for words in zip(*(datum.text for datum in data), strict=True)))

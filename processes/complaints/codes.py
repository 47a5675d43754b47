"""The codes with which the distributor handles a complaint. Both sectors use the same."""

from collections.abc import Iterator
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from processes import data_files
from processes.text import Code, Text, unlisted

__all__ = ()


class Result(Code):
    """Tabla 80."""

    UPHELD = "01", "Upheld", "Procede"
    NOT_UPHELD = "02", "Not upheld", "No procede"
    UNMANAGEABLE = "03", "Blocked by the customer", "Sin tramitar por causa del cliente"
    DUPLICATE = "05", "Duplicate after retyping", "Repetida tras reclasificarla"


class Wanted(Code):
    """Tabla 85."""

    REPAIR_BILL = "01", "The bill for a repair", "La factura de una reparación"
    CONTACT = "02", "New contact details", "Otros datos de contacto"
    OFFICIAL_PAPER = "03", "The authority's document", "El escrito del organismo"
    PAPERS = "04", "Contact details and anything else", "Datos de contacto y cualquier otra información"
    IBAN = "05", "An IBAN", "Un IBAN"
    CORRECTION = "06", "A correction of data that do not agree", "La corrección de datos que no cuadran"


class Finding(StrEnum):
    """What a case's own dates can show."""

    IN_TIME = "in_time"
    LATE = "late"
    OVERDUE = "overdue"  # and not done yet
    EXPLAINED = "explained"
    NOT_REJECTED = "not_rejected"


class Detail(NamedTuple):
    """Tabla 73."""

    code: str
    finding: str
    text: Text

    @property
    def subtype(self) -> str:
        return self.code[:3]

    @property
    def result(self) -> str:
        return self.code[3:5]


@cache
def _details() -> dict[str, Detail]:
    rows = data_files.read(__package__, "details.txt")
    return {code: Detail(code, row["finding"], row.text) for row in rows for code in row["codes"].split()}


def detail(code: str) -> Detail:
    return _details().get(code) or Detail(code, "", unlisted(code))


def details_of(subtype: str) -> Iterator[Detail]:
    return (each for each in _details().values() if each.subtype == subtype)

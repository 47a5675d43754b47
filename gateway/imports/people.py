"""Names, ids, telephones and addresses as an office types them."""

import re

from gateway.config import mail_address
from gateway.imports.cells import Row
from gateway.registry import vocabulary
from gateway.registry.columns import Columns
from processes.identifiers import IdType, fold, id_key

__all__ = ()

_LONGEST_EMAIL = 60
_NIF = re.compile(r"\d{8}[A-Z]?|[A-HJ-NP-SUVW]\d{7}[0-9A-Z]|[KLM]\d{7}[A-Z]", re.ASCII)
_NIE = re.compile(r"[XYZ]\d{7}[A-Z]", re.ASCII)
_PHONE = re.compile(r"(?:\(?(?:\+|00)(34|\d{1,3}(?=[ )]))\)?)?([\d .()-]*)", re.ASCII)
_SPANISH_PHONE = re.compile(r"[6-9]\d{8}", re.ASCII)
_ABROAD = re.compile(r"\(?(?:\+|00)(?!34)")
_BETWEEN_PHONES = re.compile(r" ?[/;,|] ?| [yo] |(?<=\d{9}) ?[ -] ?(?=\d{9})|(?<=\d) - (?=\d[\d ]{8})")
_STREET = re.compile(
    r"(?P<street>.*?[^\W\d].*?)[ ,]+(?:n[ºo°úum.]* ?)?"
    r"(?P<number>\d+[a-z]?(?:-\d+)?|s/?n)(?![\wºª°]| de )[ ,.-]*(?P<rest>.*)",
    re.IGNORECASE,
)


def read(row: Row, values: Columns) -> tuple[str, ...]:
    """Puts `values` in order. Returns the columns that it leaves out, with a warning."""
    unread: list[str] = []
    if "company_name" in values:
        _company(values)
    if "holder_id" in values:
        _id(values)
    if "holder_name" in values:
        _name(row, values)
    for column in ("phone2", "phone"):
        if column in values and not _phones(values, column):
            _leave_out(row, column, "it is no telephone number", "no es un teléfono")
            unread.append(column)
    if len(values.get("email", "")) > _LONGEST_EMAIL:
        del values["email"]
        _leave_out(row, "email", "it is too long for any message", "no cabe en los mensajes")
        unread.append("email")
    if row.layout.by_hand:
        _check_contacts(row, values)
    for prefix in ("", "fiscal_"):
        if (written := values.pop(f"{prefix}address", "")) and f"{prefix}street" not in values:
            has_number = f"{prefix}street_number" in row.layout.headings
            for part, value in _address(written, row.sector, has_number=has_number).items():
                if value:
                    values.setdefault(prefix + part, value)
    return tuple(unread)


def _check_contacts(row: Row, values: Columns) -> None:
    """A list's are kept as they come, since a bad one must not stop a point from loading. A typed one can be mended."""
    if (email := values.get("email")) and (mail_address(email) != email or "." not in email.rpartition("@")[2]):
        row.fail("email", "it is no address such as name@example.org", "no es una dirección como nombre@ejemplo.es")
    for column in ("phone", "phone2"):
        is_foreign = values.get("phone_prefix", "34") != "34" or _ABROAD.match(row.raw(column, required=False))
        if values.get(column) and not (is_foreign or _SPANISH_PHONE.fullmatch(values[column])):
            row.fail(
                column,
                "a Spanish number has nine digits, and begins with 6 to 9. Write a foreign one as +33 123456789",
                "un número español tiene nueve cifras y empieza por 6, 7, 8 o 9. Otro país se escribe +33 123456789",
            )


def _leave_out(row: Row, column: str, en: str, es: str) -> None:
    """Whoever types one value means it to be stored."""
    if row.layout.by_hand:
        row.fail(column, en, es)
    else:
        row.warn(column, f"{en}, and is left out", f"{es}, y se omite")


def id_type_of(number: str) -> IdType:
    if _NIF.fullmatch(number):
        return IdType.NIF
    if _NIE.fullmatch(number):
        return IdType.NIE
    from stdnum.eu import vat  # slow to import, and rarely needed

    return IdType.VAT if vat.is_valid(number) else IdType.OTHER


def same_company(name: str, written: str) -> bool:
    return _bare(name) == _bare(written)


def _bare(name: str) -> str:
    return re.sub(r"\W", "", re.sub(r"[ ,]+s\.? ?[al]\.? ?u?\.?$", "", fold(name)))


def _company(values: Columns) -> None:
    """Some lists repeat a person's whole name there."""
    name = values.pop("company_name")
    if "holder_surname1" not in values or "holder_name" not in values:
        values["holder_name"] = name


def _id(values: Columns) -> None:
    written, id_type = values["holder_id"].upper(), values.get("holder_id_type")
    number = written if _NIF.fullmatch(written) else id_key(written.replace(".", ""))
    if re.fullmatch(r"\d{5,7}[A-Z]", number, re.ASCII):
        number = number.zfill(9)
    is_spanish = id_type in (IdType.NIF, IdType.NIE) if id_type else _NIF.fullmatch(number) or _NIE.fullmatch(number)
    values["holder_id"] = number if is_spanish else written


def _name(row: Row, values: Columns) -> None:
    name, heading = values["holder_name"], row.layout.headings.get("holder_name")
    if heading and not heading.is_coded:
        if name.isdigit():
            row.fail("holder_name", "it is a number, not a name", "es un número, y no un nombre")
        is_person = values.get("holder_id", "A")[:1] in "0123456789XYZ"
        if is_person and name.count(",") == 1 and "holder_surname1" not in row.layout.headings:
            surnames, first = (part.strip() for part in name.split(","))
            if surnames and first:
                values |= {"holder_name": first, "holder_surname1": surnames, "holder_surname2": ""}


def _phones(values: Columns, column: str) -> bool:
    written = values[column]
    if written.isdigit() and written.isascii() and 6 <= len(written) <= 12:
        return True
    del values[column]
    numbers = []
    for part in _BETWEEN_PHONES.split(re.sub(r"[.,]0+$|(?<=\d),(?=\d{3}\b)", "", written)):
        found = _PHONE.fullmatch(re.sub(r" ?\([^\d]*\)$", "", part))
        if found and 6 <= len(number := re.sub(r"\D", "", found[2])) <= 12:
            numbers.append((found[1], number))
    if not numbers or "E+" in written.upper():
        return False
    prefix, values[column] = numbers[0]
    if column == "phone" and prefix:
        values.setdefault("phone_prefix", prefix)
    if column == "phone" and len(numbers) > 1:
        values.setdefault("phone2", numbers[1][1])
    return True


def _address(written: str, sector: str, *, has_number: bool) -> dict[str, str]:
    """An address in one cell, such as C/ Mayor, 12, 2º B. What cannot be split is all street."""
    street_type = ""
    if start := re.match(r"([^\W\d]+[ºª]?)(?:[./]+ ?| )(?=\S)", written):
        words = vocabulary.of("points", "street_type", sector)
        name = start[1].upper()
        street_type = words.code_for(name + "/" * (name == "C")) or (name if name in words.meanings else "")
        if street_type and name.lower() not in words.doubtful and not re.fullmatch(r"[\d ,]*", written[start.end() :]):
            written = written[start.end() :]
        else:
            street_type = ""
    if has_number or not (parts := _STREET.fullmatch(written)):
        return {"street_type": street_type, "street": written}
    return {
        "street_type": street_type,
        "street": parts["street"],
        "street_number": parts["number"],
        "floor": parts["rest"],
    }

"""The data that a registered point may lack, and what cannot be done until each is filled in (rule X18)."""

import re
from collections.abc import Iterator
from enum import Enum

from processes.identifiers import IdType, is_valid_id
from processes.registry import Address, Contract, Installation, Sector, Status
from processes.text import Text

__all__ = ()

LEAST_POWER_W = 100  # the step in which powers are contracted. Less is a figure in kW that was taken for watts
_NO_TRANSFER = Text(
    "a transfer to the last-resort retailer waits for it", "el traspaso a la comercializadora de referencia lo necesita"
)
_NO_TRANSFER_OR_REPOSICION = Text("a transfer or a reposición waits for it", "un traspaso o una reposición lo necesita")


class Gap(Enum):
    """The import's column, what is lacking, and what follows."""

    PHONE = "phone", Text("no telephone", "sin teléfono"), _NO_TRANSFER
    WRONG_ID = (
        "holder_id",
        Text("a NIF or NIE that fails its check", "con un NIF o NIE que no cuadra"),
        Text("a request that names the holder is held for review", "la solicitud que nombre al titular se retiene"),
    )
    ODD_ID = (
        "holder_id",
        Text("an id of under 7 or over 14 characters", "con un documento de menos de 7 o más de 14 caracteres"),
        _NO_TRANSFER_OR_REPOSICION,
    )
    ADDRESS = (
        "street",
        Text("an incomplete address", "con la dirección incompleta"),
        Text(
            "a transfer, or an electricity reposición, waits for it",
            "un traspaso o una reposición eléctrica la necesita",
        ),
    )
    FISCAL_ADDRESS = (
        "fiscal_street",
        Text("an incomplete fiscal address", "con la dirección fiscal incompleta"),
        Text(
            "an electricity transfer waits for it, and a gas one gives the supply's address",
            "un traspaso eléctrico la necesita, y uno de gas da la del suministro",
        ),
    )
    CNAE = "cnae", Text("no CNAE", "sin CNAE"), _NO_TRANSFER
    ANNUAL_KWH = (
        "annual_kwh",
        Text("no yearly consumption", "sin consumo anual"),
        _NO_TRANSFER_OR_REPOSICION,
    )
    CONTRACT_CODE = (
        "contract_code",
        Text("no contract code", "sin número de contrato"),
        Text("messages carry the CUPS's twelve digits instead", "los mensajes llevan las doce cifras del CUPS"),
    )
    MAX_POWER = (
        "max_power_w",
        Text("no authorised power", "sin potencia máxima autorizada"),
        Text("a request for more power is held for review", "la solicitud de más potencia se retiene"),
    )
    TINY_POWER = (
        "powers_w",
        Text(f"a contracted power under {LEAST_POWER_W} W", f"con una potencia de menos de {LEAST_POWER_W} W"),
        Text("if those are kW, requests get wrong answers", "si son kW, las solicitudes se responden mal"),
    )
    CAU = (
        "has_self_consumption",
        Text("self-consumption, but no CAU", "con autoconsumo, pero sin CAU"),
        Text(
            "its messages leave the self-consumption out until that is imported",
            "sus mensajes salen sin el autoconsumo mientras no se importe",
        ),
    )
    UNNAMED_CUT = (
        "suspension_code",
        Text("a cut with no B1 code", "con un corte sin código de B1"),
        Text(
            "its retailer's cancellation is held for review, and its two months end nothing",
            "la anulación de su comercializadora se retiene, y no causa baja a los dos meses",
        ),
    )

    def __init__(self, column: str, lack: Text, effect: Text) -> None:
        self.column, self.lack, self.effect = column, lack, effect


def of(
    sector: Sector, contract: Contract, installation: Installation, *, has_default_phone: bool, has_cau: bool = True
) -> Iterator[Gap]:
    """`has_cau` says that the registry knows the point's self-consumption, or that a case has ended it."""
    if contract.status is Status.CLOSED:
        return
    holder, address, is_gas = contract.holder, installation.address, sector is Sector.GAS
    if not (holder.phone or has_default_phone):
        yield Gap.PHONE
    if has_wrong_id(holder.id_type, holder.id):
        yield Gap.WRONG_ID
    elif not is_gas and not 7 <= len(holder.id) <= 14:
        yield Gap.ODD_ID
    if not (address.street and address.street_number and (address.street_type or not is_gas)):
        yield Gap.ADDRESS
    if holder.fiscal_address and not _is_whole(holder.fiscal_address, is_gas):
        yield Gap.FISCAL_ADDRESS
    if not contract.cnae:
        yield Gap.CNAE
    if not contract.contract_code:
        yield Gap.CONTRACT_CODE
    if is_gas:
        if contract.annual_kwh is None:
            yield Gap.ANNUAL_KWH
        return
    if contract.status is Status.SUSPENDED and not (contract.suspension_code or contract.case_id):
        yield Gap.UNNAMED_CUT
    if installation.has_self_consumption and not has_cau:
        yield Gap.CAU
    if not installation.max_power_w:
        yield Gap.MAX_POWER
    if any(0 < watts < LEAST_POWER_W for watts in contract.powers_w):
        yield Gap.TINY_POWER


def has_wrong_id(id_type: IdType, number: str) -> bool:
    # Nearly every id is a DNI, and a registry may have a million.
    if id_type is IdType.NIF and re.fullmatch(r"\d{8}[A-Z]", number, re.ASCII):
        return "TRWAGMYFPDXBNJZSQVHLCKE"[int(number[:8]) % 23] != number[8]
    return not is_valid_id(id_type, number)


def _is_whole(address: Address, is_gas: bool) -> bool:
    street = address.street_type and address.street and address.street_number
    town = address.province and address.municipality and address.postcode
    return bool(town and (street or (address.po_box and not is_gas)))

"""For `check`: writes one message of each kind that the site can send, about made-up points. Nothing is sent.

A schema that compiles may still ask for an element that this release does not write, or lack a code that it uses.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from gateway.site import Site
from gateway.wire import rendering
from gateway.wire.draft import Draft
from processes.cases import Case, Handling, Stage
from processes.catalog import CATALOG
from processes.events import Request
from processes.gas.a1_46 import TARGETS
from processes.gas.base import A1_46
from processes.gas.codes import Annulment, Closing
from processes.identifiers import IdType
from processes.outcome import Kind, Outgoing
from processes.registry import (
    Address,
    Agent,
    Contract,
    Generator,
    Holder,
    Installation,
    Meter,
    Reading,
    ReadingKind,
    Sector,
    SelfConsumption,
    Status,
    SupplyPoint,
)
from processes.request_details import Announced, AskedProduct, Grievance, Products
from processes.roles import Procedure
from processes.text import Blocked, Reason

__all__ = ()

_CUPS, _RETAILER, _CODE, _DAY = "ES0000000000000000TT", "0001", "000000000001", date(2026, 1, 15)
_HOLDER = Holder(IdType.NIF, "00000000T", "Nombre", "Apellido", phone="600000000")
_UNIT = SelfConsumption(f"{_CUPS}0FA000", "12", "21", False, (Generator(5000, "01", "B", "b11"),), "01")
_PRODUCTS = Products((AskedProduct("03", "R2", Decimal(10), 300),))
_REQUESTS = {
    "D1": Request("04", details=Announced(_UNIT)),
    "M2": Request("04", details=Announced(_UNIT)),
    "R1": Request("02", "009", details=Grievance("01")),
    "A1_48": Request("02", "009", details=Grievance("01")),
    "A1_42": Request(details=_PRODUCTS),
    "A1_43": Request(details=_PRODUCTS),
    "A1_44": Request("A10001"),
    "A1_46": Request("A10001"),
}


def failures(site: Site) -> tuple[int, list[str]]:
    """How many kinds there are, and why each that cannot be written cannot."""
    kinds, failed = set(), {}
    for sector in site.config.site.sectors:
        agent, points = Agent(sector=sector, code=_RETAILER, name="", mailbox=""), _points(sector)
        for process in (each for each in CATALOG.values() if each.sector is sector and each.name in site.runs):
            for kind, address in _kinds(process):
                kinds.add((address, kind))
                for point in points:
                    settings = (site.config.defaults, site.schemas, site.rules.leaving_date)
                    out = _outgoing(process, kind, address, point)
                    try:
                        rendering.render(Draft(out, point, site.config.site.code(sector), site.now(), *settings), agent)
                    except Blocked as blocked:
                        failed[address, kind] = blocked.text.en
                    except Exception as error:  # a writer may look in the schema for a part that is no longer there
                        failed[address, kind] = f"The {' '.join(address)} cannot be written: {error!r}"
    return len(kinds), list(failed.values())


def _kinds(process: Procedure) -> Iterator[tuple[Kind, tuple[str, str]]]:
    for kind in Kind:
        with suppress(KeyError):
            yield kind, process.address(kind)


def _points(sector: Sector) -> tuple[SupplyPoint, SupplyPoint]:
    """One with the least that the registry asks for, and one with the parts that only some messages have."""
    place = Address("CL" if sector is Sector.ELECTRICITY else "C", "Mayor", "1", "28001", "28079", "28")
    contract = Contract(date(2020, 1, 1), _RETAILER, Status.ACTIVE, "1", _HOLDER, "9820", "00")
    installation, read = Installation(place, _DAY, _DAY), Reading("1", _DAY, Decimal(1), ReadingKind.REAL)
    if sector is Sector.ELECTRICITY:
        contract = replace(contract, tariff="018", contract_type="01", powers_w=(4600, 4600), voltage="02")
        installation = replace(installation, smart_meter="01", metering_point_type="05")
        plain = SupplyPoint(_CUPS, installation, (contract,), (Meter("1"),), (read,))
        described = Meter("1", "M", "TG", "1", brand="199", equipment_type="L09", seal="1", year=2020, digits=6)
        return plain, replace(plain, meters=(described,), self_consumption=(_UNIT,))
    contract = replace(contract, essential="0", toll="R2", annual_kwh=7800, daily_kwh=Decimal(40))
    installation = replace(installation, pressure_bar=Decimal("0.022"), gas_use="01", gas_station_type="00")
    installation = replace(installation, last_inspection_date=_DAY, last_inspection_result="01")
    meter, corrector = Meter("1", "M", "T", "02"), Meter("2", "M", "01", "02", corrector=True)
    plain = SupplyPoint(_CUPS, installation, (contract,), (meter,), (read,))
    return plain, replace(plain, meters=(meter, corrector), readings=(read, replace(read, meter="2")))


def _outgoing(process: Procedure, kind: Kind, address: tuple[str, str], point: SupplyPoint) -> Outgoing:
    case = Case(
        id=1,
        sector=process.sector,
        process=process.name,
        sender=_RETAILER,
        code=_CODE,
        cups=_CUPS,
        request=replace(_REQUESTS.get(process.name, Request("01")), customer=_HOLDER, reference=_CODE),
        received=_DAY,
        stage=Stage.ACCEPTED,
        accepted=_DAY,
        planned=_DAY,
        effective=_DAY,
        reply_due=_DAY,
        date_code="C0" if process.sector is Sector.ELECTRICITY else "01",
        other_reference=_CODE,
        result="01",
        handling=Handling(1, wanted="01", proposed="009", before=("02", "009")),
    )
    codes = process.table.incidents if kind is Kind.INCIDENT else process.table.rejections
    code = min(codes, key=lambda row: not row.fits(process.name, case.request.kind)).code
    return Outgoing(
        *(kind, _RETAILER, *address, _CODE, _CUPS, "01", case.id, case, point.history[0], _HOLDER),
        reasons=(Reason(code, "Motivo"),),
        detail=_detail(process, kind),
        readings=point.readings,
        day=_DAY,
    )


def _detail(process: Procedure, kind: Kind) -> str:
    """Each kind puts it to another use: see `Outgoing.detail`."""
    if kind is Kind.CONSULTATION:
        return "N"
    if process.sector is Sector.ELECTRICITY:
        return "01"
    if kind in (Kind.FIELD_REJECTION, Kind.FIELD_REJECTION_NOTICE):
        return Closing.CUSTOMER
    return next(iter(TARGETS)) if process.address(kind)[0] == A1_46 else Annulment.TERMINATION

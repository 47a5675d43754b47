"""The values that several gas processes' messages share, by their elements' names."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal

from msgspec.structs import replace

from gateway.wire import addresses
from gateway.wire.building import Fields
from gateway.wire.draft import LONGEST_NAME, Draft
from gateway.wire.gas.reading import ID_TYPES
from gateway.wire.schemas import gas_root
from processes.gas import products
from processes.gas.codes import BY_CAPACITY, BY_CUSTOMER, Closing
from processes.outcome import Kind
from processes.registry import Address, Contract, Holder, Product, Reading, ReadingKind, Sector, Status

__all__ = ()

_ID_CODES = {id_type: code for code, id_type in ID_TYPES.items()}
_ACCEPTED = {"result": "01", "resultdesc": "Aceptada"}
_REJECTED = {"result": "05", "resultdesc": "Rechazada"}
_DONE = {"result": "09", "resultdesc": "Realizada"}
_NOT_DONE = {"result": "13", "resultdesc": "No realizada"}
_ON_SITE = {"activationtype": "001", "activationtypedesc": "Con trabajos en campo"}
_ON_PAPER = {"activationtype": "002", "activationtypedesc": "Sin trabajos en campo"}
_PROGRESS_OF_OPERATION = "03"  # interventiontype
# The older code, then those for a telemetered, a smart and an analogue meter. Least certain first.
_READING_TYPES = {ReadingKind.ESTIMATED: "0ABC", ReadingKind.CUSTOMER: "2GHI", ReadingKind.REAL: "1DEF"}


def root_of(process: str, step: str) -> str:
    return gas_root(step + process[-2:])


def document(holder: Holder, default_nationality: str) -> Fields:
    return {
        "nationality": holder.nationality or default_nationality,
        "documenttype": _ID_CODES[holder.id_type],
        "documentnum": holder.id,
        "titulartype": "J" if holder.is_company else "F",
    }


def common(draft: Draft) -> Fields:
    out, case = draft.out, draft.out.case
    number = case.id if case else out.case_id
    facts: Fields = {
        "reqcode": f"{number:010d}" if number else None,
        "comreferencenum": out.code,
        "cups": out.cups,
        "responsedate": draft.today,
        "responsehour": draft.now.time(),
    }
    # Each recipient is told of its own customer: whom it named, or the holder of its own contract.
    if holder := out.customer or (out.contract and out.contract.holder):
        facts |= document(holder, draft.defaults.nationality)
    if case:
        kind = case.request.kind
        reqdate, reqhour = case.request.made_at or (draft.today, draft.now.time())
        facts |= {"updatereason": kind, "cancelreason": kind, "operationtype": kind}
        facts |= {"reqdate": reqdate, "reqhour": reqhour, "visitnumber": min(case.visits, 999)}
    return facts


def _reason(draft: Draft) -> Fields:
    reason = draft.out.reasons[0]
    is_long = len(reason.text) > 250
    return {
        "resultreason": reason.code,
        "resultreasondesc": reason.text[:250],
        "extrainfo": reason.text[-400:] if is_long else None,
    }


def terms(draft: Draft, contract: Contract) -> Fields:
    installation = draft.point.installation
    in_service = contract.status is Status.ACTIVE
    capacity, yearly, pressure = contract.daily_kwh, contract.annual_kwh, installation.pressure_bar
    # The recipient's own capacity: in an acceptance the point does not have it yet, and in an A3S no longer.
    present = draft.point.contract_on(draft.today)
    differs = capacity is not None and present is not None and present.daily_kwh != capacity
    point = draft.point.with_capacity(capacity or Decimal(0)) if differs else draft.point
    day = draft.case.effective or draft.case.planned or draft.today
    if draft.out.kind is Kind.ACCEPTANCE and products.asked(draft.case):
        kept = replace(point, products=()) if present is None or present.status is Status.CLOSED else point
        point = replace(point, products=products.after(kept, draft.case, day))
    return {
        **dict.fromkeys(("tolltype", "finaltolltypegranted"), contract.toll),
        **dict.fromkeys(("reqqd", "qdgranted", "finalqdgranted"), capacity),
        **dict.fromkeys(("reqestimatedqa", "clientyearlyconsumption", "finalclientyearlyconsumption"), yearly),
        **dict.fromkeys(("reqoutgoingpressure", "outgoingpressuregranted"), pressure),
        "StatusPS": int(in_service),
        "enservicio": in_service,
        "telemetering": installation.telemetered,
        "gasstationtype": installation.gas_station_type,
        "gasusetype": installation.gas_use,
        "lastinspectionsdate": installation.last_inspection_date,
        "lastinspectionsresult": installation.last_inspection_result,
        "factmethod": contract.billing_method or (BY_CAPACITY if installation.telemetered else BY_CUSTOMER),
        "netsituation": installation.network,
        "cnae": contract.cnae,
        "protectedtype": contract.protected or draft.defaults.protected,
        "essentialtype": contract.essential,
        "productlist": product_list(point.products_on(day)),
    }


def product_list(listed: Iterable[Product], hours: Mapping[str, str] = {}) -> Fields | None:
    """`hours` gives, by its code, when a product within the day starts."""
    rows: list[object] = [
        {
            "productcode": product.code,
            "producttype": product.type,
            "producttolltype": product.toll,
            "productqi" if product.code in hours else "productqd": product.daily_kwh,
            "productqa": product.annual_kwh,
            "productstartdate": product.start,
            "productstarthour": hours.get(product.code),
            "productenddate": product.end,
        }
        for product in listed
    ]
    return {"product": rows} if rows else None


def flat_place(address: Address) -> Fields:
    """For the messages that have no group for the street."""
    grouped = place(address)
    street = grouped.pop("street")
    assert isinstance(street, dict)
    return grouped | street


def person(draft: Draft, holder: Holder) -> Fields:
    address = addresses.fitted(holder.fiscal_address, Sector.GAS) if holder.fiscal_address else Address()
    return {
        **document(holder, draft.defaults.nationality),
        # A company's name goes in the field that the schemas require.
        "firstname": holder.name[:LONGEST_NAME] if holder.surname1 else None,
        "familyname1": (holder.surname1 or holder.name)[:LONGEST_NAME],
        "familyname2": holder.surname2[:LONGEST_NAME],
        **dict.fromkeys(("telephone", "telephone1"), holder.phone),
        "telephone2": holder.phone2,
        "email": holder.email,
        "language": holder.language,
        "regularaddress": holder.usual_home,
        "portalowner": address.portal,
        "provinceowner": address.province,
        "cityowner": address.municipality,
        "zipcodeowner": address.postcode,
        "streettypeowner": address.street_type,
        "streetowner": address.street,
        "streetnumberowner": address.street_number,
        "staircaseowner": address.staircase,
        "floorowner": address.floor,
        "doorowner": address.door,
    }


def place(address: Address) -> Fields:
    address = addresses.fitted(address, Sector.GAS)
    street = {
        "streettype": address.street_type,
        "street": address.street,
        "streetnumber": address.street_number,
    }
    details = {"portal": address.portal, "staircase": address.staircase, "floor": address.floor, "door": address.door}
    town = {"province": address.province, "city": address.municipality, "zipcode": address.postcode}
    return {**town, "street": street | details}


def _meters(draft: Draft, readings: tuple[Reading, ...]) -> Fields:
    if not readings:
        return {}
    # The schemas take whole cubic metres: the dial without its decimals.
    values = {reading.meter: int(reading.value) for reading in readings}
    installation = draft.point.installation
    counters = [
        {
            "countermodel": meter.model,
            "countertype": meter.type[:7],  # a description, and the schemas take no more of it
            "counternumber": meter.number,
            "counterproperty": meter.owner,
            "reallecture": values[meter.number],
            "counterpressure": installation.pressure_bar if meter.pressure_bar is None else meter.pressure_bar,
        }
        for meter in draft.point.meters
        if not meter.corrector
    ]
    correctors = [
        {
            "correctormodel": meter.model,
            "correctortype": meter.type,
            "correctornumber": meter.number,
            "correctorproperty": meter.owner,
            "correctedlecture": values[meter.number],
        }
        for meter in draft.point.meters
        if meter.corrector
    ]
    # One type stands for all the devices, so an estimate among them makes it an estimate.
    codes = next(codes for kind, codes in _READING_TYPES.items() if any(r.kind is kind for r in readings))
    remark = "Lectura estimada" if codes == _READING_TYPES[ReadingKind.ESTIMATED] else None
    oldest, effective = min(reading.day for reading in readings), draft.case.effective
    if draft.out.readings and effective and oldest < effective:  # of a change that bills nothing
        codes, remark = _READING_TYPES[ReadingKind.ESTIMATED], f"Última lectura conocida, del {oldest:%d/%m/%Y}"
    code = codes[1 if installation.telemetered else 2 if installation.smart_gas_meter else 3]
    listed = draft.schemas.codes(root_of(draft.out.process, draft.out.step), "readingtype")
    return {
        "readingtype": code if code in listed else codes[0],
        "counterlist": {"counter": counters},
        "correctorlist": {"corrector": correctors} if correctors else None,
        "extrainfo": remark,
    }


def _read_by_crew(draft: Draft) -> tuple[Reading, ...]:
    """For a process that needs no reading. One device left unread leaves them all out."""
    read = {r.meter: r for r in draft.point.readings if r.day == draft.case.work_done}
    numbers = [meter.number for meter in draft.point.meters]
    return tuple(read[number] for number in numbers) if read.keys() >= set(numbers) else ()


def _with_removed(draft: Draft, facts: Fields) -> Fields:
    """Only the A3 of an A1_44 has fields for a meter that was taken away."""
    if (meter := draft.case.removed_meter) is None:
        return facts
    day = draft.case.work_done or draft.case.effective
    last = next((int(r.value) for r in draft.point.readings if (r.meter, r.day) == (meter.number, day)), None)
    said = f"Contador retirado: {meter.number}" + ("" if last is None else f", con lectura {last}")
    extra = ". ".join(filter(None, (str(facts.get("extrainfo") or ""), said)))
    return facts | {"counterchange": True, "removallecture": last, "extrainfo": extra}


def _acceptance(draft: Draft) -> Fields:
    case = draft.case
    facts = {**(terms(draft, draft.contract) if draft.out.contract else {}), **_ACCEPTED}
    facts |= {"foreseentransferdate": case.planned, "newmodeffectdate": case.date_code}
    if case.date_note:
        facts["extrainfo"] = case.date_note
    return facts


def _acceptance_notice(draft: Draft) -> Fields:
    return {"foreseentransferdate": draft.case.planned}


def _rejection(draft: Draft) -> Fields:
    return {**_REJECTED, **_reason(draft), "annulmentreason": draft.out.detail}


def _cancelled(draft: Draft) -> Fields:
    return {**_ACCEPTED, "annulmentreason": draft.out.detail, "reqcodetoanul": f"{draft.out.case_id:010d}"}


def _cancellation_notice(draft: Draft) -> Fields:
    """An A2S_03, or an A2_19, which names the case that it takes back."""
    return {**_cancelled(draft), "annulmentreqcode": draft.case.number}


def _incident(draft: Draft) -> Fields:
    reason = draft.out.reasons[0]
    return {
        "visitdate": draft.today,
        "visithour": draft.now.time(),
        "interventiontype": _PROGRESS_OF_OPERATION,
        "informationtype": reason.code,
        "informationtypedesc": reason.text,
        "interventiondate": draft.out.day,
        "extrainfo": draft.out.detail,
    }


def _field_rejection(draft: Draft) -> Fields:
    closing = draft.out.detail
    facts = {
        **_NOT_DONE,
        **_reason(draft),
        "closingtype": closing,
        "closingtypedesc": Closing.describe(closing).es,
    }
    if draft.out.kind is Kind.FIELD_REJECTION and not draft.out.customer and draft.case.request.new_holder:
        facts |= document(draft.case.request.new_holder, draft.defaults.nationality)
    return facts


def _activation(draft: Draft) -> Fields:
    """To either retailer: `draft.contract` is the recipient's own."""
    case, contract, installation = draft.case, draft.contract, draft.point.installation
    return {
        **terms(draft, contract),
        **person(draft, contract.holder),
        **_with_removed(draft, _meters(draft, draft.out.readings or _read_by_crew(draft))),
        **_DONE,
        **(_ON_SITE if case.work_done else _ON_PAPER),
        **dict.fromkeys(("atrcode", "previousatrcode", "atr"), draft.contract_code.zfill(24)),
        "transfereffectivedate": case.effective,
        "interventiondate": case.work_done,
        "netsituation": installation.network or installation.address.municipality,
    }


BY_KIND: dict[Kind, Callable[[Draft], Fields]] = {
    Kind.ACCEPTANCE: _acceptance,
    Kind.ACCEPTANCE_NOTICE: _acceptance_notice,
    Kind.REJECTION: _rejection,
    Kind.INCIDENT: _incident,
    Kind.FIELD_REJECTION: _field_rejection,
    Kind.FIELD_REJECTION_NOTICE: _field_rejection,
    Kind.ACTIVATION: _activation,
    Kind.ACTIVATION_NOTICE: _activation,
    Kind.CANCELLATION_ACCEPTED: _cancelled,
    Kind.CANCELLATION_REJECTED: _rejection,
    Kind.CANCELLATION_NOTICE: _cancellation_notice,
}

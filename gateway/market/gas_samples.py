"""The request that `sample` writes for each gas process, given a point's present state."""

from collections.abc import Callable

from msgspec.structs import replace

from gateway.errors import Refused
from gateway.market.sampling import Sampling
from gateway.wire.building import Fields
from gateway.wire.gas import a1_05, a1_38, a1_42, a1_43, a1_46, a1_48, a1_51
from processes.electricity.codes import ReposicionType
from processes.gas import products
from processes.gas.a1_05 import PARTS, Part
from processes.gas.a1_46 import TARGETS
from processes.gas.base import A1_02, A1_03, A1_04, A1_05, A1_38, A1_41, A1_42, A1_43, A1_44, A1_46, A1_48, A1_49, A1_51
from processes.gas.codes import Motive, Operation, Update
from processes.registry import Status

__all__ = ()


def _a1_03(asked: Sampling) -> bytes:
    if not asked.pending:
        raise Refused(f"{asked.cups} has no open request to cancel", f"{asked.cups} no tiene solicitudes abiertas")
    case = asked.pending[-1]
    return asked.retailer(case.sender).cancel(case.process, case.code, asked.cups, own_code=asked.code)


def _a1_04(asked: Sampling) -> bytes:
    motive = asked.kind or Motive.END_OF_ACTIVITY
    return asked.present().gas_termination(asked.code, asked.cups, asked.contract.holder, motive, when=asked.when)


def _a1_05(asked: Sampling) -> bytes:
    contract, reason = asked.contract, asked.kind or "01"
    place = asked.point.installation.address
    toll, annual_kwh = ("R2", 9000) if contract.toll == "R1" else ("R1", 4000)
    given: dict[Part, Fields] = {
        Part.ADDRESS: {
            "newprovinceowner": place.province,
            "newcityowner": place.municipality,
            "newzipcodeowner": place.postcode,
            "newstreettypeowner": "C",
            "newstreetowner": "del Ejemplo",
            "newstreetnumberowner": "1",
        },
        Part.TOLL: {"newtolltype": toll, "newreqestimatedqa": annual_kwh},
        Part.CAPACITY: {"newreqqd": (contract.daily_kwh or 0) + 10},
        Part.CORRECTION: {"newemail": f"{asked.code}@example.org"},
        Part.CAE: {"newcaecode": "1234"},
        Part.BILLING: {"newfactmethod": "1" if contract.billing_method == "2" else "2"},
        Part.STATION: {"gasstationtype": "01"},
        Part.PROTECTED: {"newprotectedtype": "0" if contract.protected == "1" else "1"},
    }
    parts = PARTS.get(reason, ())
    fields = {name: value for part in parts for name, value in given.get(part, {}).items()}
    new = asked.newcomer if Part.HOLDER in parts else None
    return a1_05.request(
        asked.present(), asked.code, asked.cups, contract.holder, reason, new=new, when=asked.when, **fields
    )


def _a1_38(asked: Sampling) -> bytes:
    known = asked.point.installation.address
    street = {"street_type": "C", "street": "del Ejemplo", "street_number": "1"}
    place = replace(known, **{part: getattr(known, part) or value for part, value in street.items()})
    return a1_38.request(asked.anyone(), asked.code, asked.cups, asked.newcomer, place, when=asked.when)


def _a1_41(asked: Sampling) -> bytes:
    contract, update = asked.contract, "" if asked.process == A1_02 else asked.kind or Update.HOLDER
    more = int(contract.daily_kwh or 0) + 10 if update in (Update.CAPACITY, Update.BOTH) else None
    new = asked.newcomer if update in (Update.HOLDER, Update.BOTH) else None
    return asked.rival().gas_switch(
        asked.code, asked.cups, contract.holder, new_holder=new, daily_kwh=more, when=asked.when
    )


def _a1_42(asked: Sampling) -> bytes:
    listed = [a1_42.new_product(asked.kind or products.Type.MONTH, asked.contract.toll)]
    if not (asked.kind or asked.point.installation.telemetered):  # it can have no other
        listed = [a1_42.new_product(products.Type.OPEN_ENDED, asked.contract.toll) | {"reqtype": products.UNCHANGED}]
    return a1_42.request(asked.rival(), asked.code, asked.cups, asked.contract.holder, listed, when=asked.when)


def _a1_43(asked: Sampling) -> bytes:
    listed = [a1_42.new_product(asked.kind or products.Type.MONTH, asked.contract.toll)]
    return a1_43.request(asked.present(), asked.code, asked.cups, asked.contract.holder, listed, when=asked.when)


def _a1_44(asked: Sampling) -> bytes:
    usual = Operation.REOPENING if asked.contract.status is Status.SUSPENDED else Operation.SUSPENSION
    return asked.present().gas_operation(asked.code, asked.cups, asked.kind or usual)


def _a1_46(asked: Sampling) -> bytes:
    if not (named := [case for case in (*asked.pending, *asked.complaints) if case.process in TARGETS.values()]):
        raise Refused(f"{asked.cups} has no open complaint or A1_44", f"{asked.cups} no tiene reclamaciones ni A1_44")
    case = named[-1]
    return a1_46.request(asked.retailer(case.sender), asked.code, asked.cups, case.process, case.code)


def _a1_48(asked: Sampling) -> bytes:
    subtype, named = asked.kind.zfill(3) if asked.kind else "009", asked.contract.request_code or "1"
    return a1_48.request(asked.present(), asked.code, asked.cups, asked.customer, subtype, named=named)


def _a1_49(asked: Sampling) -> bytes:
    _, switch = asked.last_switch()
    return asked.retailer(switch.retailer).gas_withdrawal(asked.code, asked.cups, switch.holder, switch.request_code)


def _a1_51(asked: Sampling) -> bytes:
    earlier, switch = asked.last_switch()
    kind = asked.kind or ReposicionType.UNDUE_SWITCH
    asker = asked.retailer(earlier.retailer if kind == ReposicionType.BY_OUTGOING else switch.retailer)
    return a1_51.request(asker, asked.code, asked.cups, earlier.holder, switch.request_code, kind)


SAMPLES: dict[str, Callable[[Sampling], bytes]] = {
    A1_02: _a1_41,
    A1_41: _a1_41,
    A1_03: _a1_03,
    A1_04: _a1_04,
    A1_44: _a1_44,
    A1_49: _a1_49,
    A1_05: _a1_05,
    A1_38: _a1_38,
    A1_42: _a1_42,
    A1_43: _a1_43,
    A1_51: _a1_51,
    A1_48: _a1_48,
    A1_46: _a1_46,
}

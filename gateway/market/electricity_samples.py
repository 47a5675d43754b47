"""The request that `sample` writes for each electricity process, given a point's present state."""

from collections.abc import Callable
from datetime import date

from gateway.errors import Refused
from gateway.market.messages import Retailer
from gateway.market.sampling import Sampling
from gateway.wire.electricity import a3, e1, r1, w1
from processes.electricity.base import A3, B1, C1, C2, E1, E2, M1, R1, W1
from processes.electricity.codes import Administrative, Motive, ReposicionType
from processes.registry import ReadingKind

__all__ = ()


def _a3(asked: Sampling) -> bytes:
    most = asked.point.installation.max_power_w or 3450
    return a3.request(
        asked.anyone(), asked.code, asked.cups, asked.newcomer, powers=(min(most, 3450),) * 2, when=asked.when
    )


def _b1(asked: Sampling) -> bytes:
    motive = asked.kind or Motive.END_OF_ACTIVITY
    return asked.present().b1(asked.code, asked.cups, asked.contract.holder, motive, when=asked.when)


def _e1(asked: Sampling) -> bytes:
    kind, last = asked.kind or "01", asked.pending[-1] if asked.pending else None
    if last and last.request.customer:
        return e1.request(asked.retailer(last.sender), asked.code, asked.cups, last.request.customer, last.code, kind)
    if (contract := asked.contract).request_process not in (C1, C2, A3, M1):
        raise Refused(f"{asked.cups} has no request to withdraw from", f"{asked.cups} no tiene de qué desistir")
    return e1.request(asked.present(), asked.code, asked.cups, contract.holder, contract.request_code, kind)


def _e2(asked: Sampling) -> bytes:
    earlier, switch = asked.last_switch()
    kind = asked.kind or ReposicionType.UNDUE_SWITCH
    asker = asked.retailer(earlier.retailer if kind == ReposicionType.BY_OUTGOING else switch.retailer)
    return asker.e2(asked.code, asked.cups, earlier.holder, switch.request_code, kind)


def _change(asked: Sampling, asker: Retailer) -> bytes:
    """An M1 or a C2."""
    contract, head = asked.contract, (asked.process, asked.code, asked.cups)
    if asked.kind == "power":
        powers = [max((watts - 1) // 100 * 100, 100) for watts in contract.powers_w]
        return asker.change(*head, contract.holder, powers=powers, tariff=contract.tariff, when=asked.when)
    admin = asked.kind or Administrative.TRANSFER
    named = asked.newcomer if admin in (Administrative.TRANSFER, Administrative.SUBROGATION) else contract.holder
    return asker.change(*head, named, admin=admin, when=asked.when)


def _r1(asked: Sampling) -> bytes:
    subtype, named = asked.kind.zfill(3) if asked.kind else "009", asked.contract.request_code or "1"
    return r1.request(asked.present(), asked.code, asked.cups, asked.customer, subtype, named=named)


def _w1(asked: Sampling) -> bytes:
    last = {r.period: r.value for r in asked.point.readings if r.kind is ReadingKind.REAL and not r.magnitude}
    values = {f"9{period}": int(last.get(period, 0)) + 10 for period in "123"}
    return w1.request(
        asked.present(), asked.code, asked.cups, asked.when if isinstance(asked.when, date) else asked.today, values
    )


SAMPLES: dict[str, Callable[[Sampling], bytes]] = {
    M1: lambda asked: _change(asked, asked.present()),
    C1: lambda asked: asked.rival().c1(asked.code, asked.cups, asked.contract.holder, when=asked.when),
    C2: lambda asked: _change(asked, asked.rival()),
    B1: _b1,
    E2: _e2,
    A3: _a3,
    E1: _e1,
    W1: _w1,
    R1: _r1,
}

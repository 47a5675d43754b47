"""The content of a work order: what a crew is to do at a point, and on which days it may (rule X24)."""

from collections.abc import Iterator
from datetime import date

from processes import interlock
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.registry import Contract, Status, SupplyPoint
from processes.text import Refused, Text

__all__ = ()

_READ = Text("Read the meter", "Leer el contador")


def to_do(case: Case, point: SupplyPoint, after: SupplyPoint | None, today: date) -> list[Text]:
    """`after` is the point as the case would leave it, or None where the case can no longer go ahead."""
    if after is None:
        return [
            Text(
                "Do nothing yet: the point has changed since this was accepted. Ask the office",
                "No haga nada todavía: el punto ha cambiado desde la aceptación. Consulte a la oficina",
            )
        ]
    if case.stage is Stage.AWAITING_READING:
        return [_READ]
    steps = list(_steps(case, point.contract_on(today), after.contract_on(today)))
    if after.self_consumption != point.self_consumption:
        steps.append(
            Text(
                "Check the self-consumption, and set the meter up for it",
                "Revisar el autoconsumo y dejar el contador preparado para él",
            )
        )
    return [*steps, _READ]


def _steps(case: Case, before: Contract | None, after: Contract | None) -> Iterator[Text]:
    was, becomes = _status(before), _status(after)
    if was is not Status.ACTIVE and becomes is Status.ACTIVE:
        is_new = was is Status.CLOSED
        yield (
            Text("Connect the supply", "Dar servicio")
            if is_new
            else Text("Reconnect the supply", "Reenganchar el suministro")
        )
    elif was is Status.ACTIVE and becomes is Status.SUSPENDED:
        yield Text("Cut the supply, for non-payment", "Cortar el suministro, por impago")
    elif was is not Status.CLOSED and becomes is Status.CLOSED:
        yield Text("Disconnect the supply: its contract ends", "Desconectar el suministro: causa baja")
    if case.verification:
        yield Text("Verify the installation", "Verificar la instalación")
    if case.request.terms.meter_change:
        yield Text("Change the metering equipment", "Cambiar el equipo de medida")
    if not (before and after) or Status.CLOSED in (was, becomes):
        return
    if before.voltage != after.voltage:
        yield Text("Change the voltage", "Cambiar la tensión")
    if (before.tariff, before.powers_w, before.power_control) != (after.tariff, after.powers_w, after.power_control):
        yield Text(
            "Set the meter or limiter to the new powers", "Ajustar el contador o el limitador a las nuevas potencias"
        )
    if before.daily_kwh != after.daily_kwh:
        yield Text("Check that the meter bears the new capacity", "Comprobar que el contador admite el nuevo caudal")


def _status(contract: Contract | None) -> Status:
    return contract.status if contract else Status.CLOSED


def cuts(point: SupplyPoint, after: SupplyPoint | None, today: date) -> bool:
    was = _status(point.contract_on(today))
    return after is not None and was is Status.ACTIVE and _status(after.contract_on(today)) is not Status.ACTIVE


def check_day(desk: Desk, case: Case, day: date) -> None:
    """Raises Refused for a day on which no crew should be sent."""
    if day < desk.today:
        raise Refused("That day has passed", "Ese día ya ha pasado")
    if stop := interlock.why_not(desk, case, day):
        raise Refused(*stop.text)

"""The A1_41 of the usual gas point, and the answers that it gets."""

from gateway.market.messages import gas_changes, gas_item
from tests.support.world import GAS, HOLDER, NEWCOMER

ACCEPTED = ["41 A2 > 1002", "41 A2S > 1001"]
ACTIVATED = ["41 A3 > 1002", "41 A3S > 1001"]
PRODUCT = {"cups": GAS, "type": "4", "toll": "R2", "daily_kwh": "12,5", "annual_kwh": "300", "start": "2027-01-01"}


def switch(world, holder=HOLDER, request="41", point=GAS, **asked):
    return world.new.gas_switch(request, point, holder, **{"new_holder": NEWCOMER} | asked)


def item(request, point=GAS, **changes):
    return (
        gas_item(request, point, HOLDER) | gas_changes(NEWCOMER, None) | {"disconnectedserviceaccepted": True} | changes
    )

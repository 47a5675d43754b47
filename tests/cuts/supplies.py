"""Each kind of cut for debt, as its retailer asks for it and takes it back."""

from collections.abc import Callable
from dataclasses import dataclass

import pytest

from gateway import queries
from gateway.wire.gas import a1_05
from tests.support.editing import edited
from tests.support.world import GAS, HOLDER, LIGHT, code, gas_row, light_row

CUT = code(7)


@dataclass
class Debt:
    name: str
    process: str
    cups: str
    ask: Callable
    ends: str  # the status in which it leaves the point

    @property
    def is_gas(self):
        return self.cups == GAS

    def row(self, **changes):
        return (gas_row if self.is_gas else light_row)(**changes)

    def cancel(self, world, request=CUT):
        return world.old.cancel(self.process, request, self.cups)

    def declaration(self, world, number=8):
        """A request that says that life support is in the home."""
        if self.is_gas:
            return edited(a1_05.request(world.old, code(number), GAS, HOLDER, "28"), {"newessentialtype": "1"})
        change = world.old.change("M1", code(number), LIGHT, HOLDER, admin="A")
        return edited(change, {"DatosSolicitud/IndEsencial": "01"})


SUSPENSION = Debt("B1 03", "B1", LIGHT, lambda w, when=None: w.old.b1(CUT, LIGHT, HOLDER, "03", when=when), "suspended")
TERMINATION = Debt("B1 04", "B1", LIGHT, lambda w, when=None: w.old.b1(CUT, LIGHT, HOLDER, "04", when=when), "closed")
GAS_CUT = Debt("A1_44", "A1_44", GAS, lambda w: w.old.gas_operation(CUT, GAS, "A10011"), "suspended")  # it has no date
GAS_TERMINATION = Debt(
    "A1_04 02", "A1_04", GAS, lambda w, when=None: w.old.gas_termination(CUT, GAS, HOLDER, "02", when=when), "closed"
)
ALL = [SUSPENSION, TERMINATION, GAS_CUT, GAS_TERMINATION]


def each(*debts):
    return pytest.mark.parametrize("debt", debts or ALL, ids=lambda debt: debt.name)


def ready(world, debt):
    """The cut is accepted and given to a crew, on a Tuesday on which it may be made."""
    world.cli("user", "add", "ana", "--role", "technician", "--password-stdin", input="una clave larga\n")
    world.send(debt.ask(world))
    world.advance_to("2027-01-19")
    world.cli("field", "assign", CUT, "--to", "ana")


def check(world):
    """The one cut check that is open."""
    [found] = [c for c in queries.list_cases(world.site.db, queries.CaseFilter(state="open")) if "CORTE" in c.process]
    return f"case-{found.id}"


def due_today(world):
    return sorted(item["kind"] for item in world.worklist() if item["due"] and item["due"] <= world.now.date())


def status(world, debt):
    return world.contract(debt.cups)[2]


def spoilt(content):
    """With an element that its schema does not have."""
    end = content.rindex(b"</", 0, content.rindex(b"</"))
    return content[:end] + b"<Nota>urgente</Nota>" + content[end:]

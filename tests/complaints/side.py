"""One sector's complaints, so that a test can tell the same story in both."""

from gateway.wire.electricity import r1
from gateway.wire.gas import a1_48
from tests.support.editing import edited
from tests.support.world import GAS, HOLDER, LIGHT, code, gas_row, light_row

ELECTRICITY_DATA = "VariablesDetalleReclamacion/VariableDetalleReclamacion/"
GAS_DATA = "claimreferencelist/claimreference/"


class Side:
    def __init__(self, world, sector):
        self.world, self.is_gas = world, sector == "gas"
        self.process, self.point = ("A1_48", GAS) if self.is_gas else ("R1", LIGHT)
        self.wire, self.row = (a1_48, gas_row) if self.is_gas else (r1, light_row)

    def either(self, electricity, gas):
        return gas if self.is_gas else electricity

    def step(self, electricity, gas, to="1001"):
        """Such as `step("02 84", "A2 R81")`."""
        step, *reasons = self.either(electricity, gas).split()
        return " ".join((self.either("R1", "48"), step, ">", to, *reasons))

    def accepted(self, to="1001"):
        return self.step("02", "A2", to)

    def file(self, subtype="009", number=1, *, by=None, cups=None, holder=HOLDER, changes=None, **more):
        cups = self.point if cups is None else cups
        content = self.wire.request(by or self.world.old, code(number), cups, holder, subtype, **more)
        return edited(content, changes) if changes else content

    def complain(self, *arguments, **options):
        return self.world.send(self.file(*arguments, **options))

    def inform(self, text, *data, number=1, by=None, cups=None):
        cups = self.point if cups is None else cups
        return self.world.send(self.wire.information(by or self.world.old, code(number), cups, text, *data))

    def cancel(self, number=1, *, by=None, cups=None, own=900):
        cups = self.point if cups is None else cups
        return self.world.send((by or self.world.old).cancel(self.process, code(number), cups, own_code=code(own)))

    def cancelled(self, electricity="", gas="", to="1001"):
        return f"{self.either('R1 09', '46 A2')} > {to} {self.either(electricity, gas)}".strip()

    def do(self, verb, *options, number=1, status=0, **more):
        """Returns what it sent, or else why not."""
        result = self.world.cli("complaint", verb, code(number), *options, status=status, **more)
        sent = self.world.collect()
        assert not (status and sent)
        return result.stderr if status else sent

    def limit(self, number=1):
        closing = self.world.details(code(number))["limits"][-1]
        return str(closing["date"]), closing["source"]

    def switch(self, number, holder=HOLDER):
        by = self.world.new
        return self.world.send(self.either(by.c1, by.gas_switch)(code(number), self.point, holder))

    def invoice(self, number):
        """As `changes` to a complaint."""
        return {self.either(f"{ELECTRICITY_DATA}NumFacturaATR", f"{GAS_DATA}invoicenumber"): number}

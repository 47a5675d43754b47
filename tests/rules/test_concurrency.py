"""Every ordered pair of processes on one CUPS, against the tables of docs/concurrency.md."""

import re
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from functools import partial
from itertools import count, product

import pytest

from gateway import operations, queries
from gateway.errors import Refused
from gateway.office import start_process
from gateway.store import cases
from gateway.upkeep import findings
from gateway.wire.electricity import a3, e1, r1, w1
from gateway.wire.gas import a1_05, a1_38, a1_42, a1_43, a1_46, a1_48, a1_51
from processes.catalog import CATALOG
from processes.events import Action, Verb
from tests.support.electricity.d1_m2 import UNIT
from tests.support.gas.a1_38 import HOME
from tests.support.paths import ROOT
from tests.support.world import HOLDER, NEW, NEWCOMER, code, cups, day, gas_row, light_row

PAGE = (ROOT / "docs/concurrency.md").read_text()
SWITCH, MONTH, LATER = code(900), [a1_42.new_product("04", "R2")], day("2027-01-29")
# Each gets the world, a request code, the CUPS, and the case before it if there is one.
BEGIN = {
    "M1": lambda w, n, c, _: w.new.change("M1", n, c, HOLDER, powers=(5750, 5750)),
    "C1": lambda w, n, c, _: w.third.c1(n, c, HOLDER),
    "C2": lambda w, n, c, _: w.third.change("C2", n, c, NEWCOMER, admin="T"),
    "B1/01": lambda w, n, c, _: w.new.b1(n, c, HOLDER, "01"),
    "B1/02, T1": lambda w, n, c, _: w.new.b1(n, c, HOLDER, "02"),
    "B1/03": lambda w, n, c, _: w.new.b1(n, c, HOLDER, "03"),
    "B1/04": lambda w, n, c, _: w.new.b1(n, c, HOLDER, "04"),
    "E2": lambda w, n, c, _: w.new.e2(n, c, HOLDER, SWITCH, "01"),
    "E1": lambda w, n, c, _: e1.request(w.new, n, c, HOLDER, SWITCH),
    "A3": lambda w, n, c, _: a3.request(w.new, n, c, NEWCOMER),
    "W1": lambda w, n, c, first: w1.request(w.new, n, c, day("2027-01-10" if first else "2027-01-12"), {"90": 5}),
    "B2": lambda w, n, c, _: start_process.Order("B2", [c], ["04"], LATER),
    "D1": lambda w, n, c, _: start_process.Order("D1", [c], ["15"], values=UNIT),
    "M2": lambda w, n, c, _: start_process.Order("M2", [c], ["04"], LATER, UNIT),
    "R1": lambda w, n, c, first: r1.request(w.new, n, c, HOLDER, "012" if first else "009"),
    "A1_02": lambda w, n, c, _: w.third.gas_switch(n, c, HOLDER),
    "A1_41": lambda w, n, c, _: w.third.gas_switch(n, c, HOLDER, new_holder=NEWCOMER),
    "A1_42": lambda w, n, c, _: a1_42.request(w.third, n, c, HOLDER, MONTH),
    "A1_04/01": lambda w, n, c, _: w.new.gas_termination(n, c, HOLDER, "01"),
    "A1_04/05, 50": lambda w, n, c, _: w.new.gas_termination(n, c, HOLDER, "05"),
    "A1_44": lambda w, n, c, _: w.new.gas_operation(n, c, "A10011"),
    "A1_49": lambda w, n, c, _: w.new.gas_withdrawal(n, c, HOLDER, SWITCH),
    "A1_51": lambda w, n, c, _: a1_51.request(w.new, n, c, HOLDER, SWITCH, "01"),
    "A1_05": lambda w, n, c, _: a1_05.request(w.new, n, c, HOLDER, "01", new=NEWCOMER),
    "A1_43": lambda w, n, c, _: a1_43.request(w.new, n, c, HOLDER, MONTH),
    "A1_38": lambda w, n, c, _: a1_38.request(w.new, n, c, NEWCOMER, HOME, telemetering="S", reqqd=40),
    "A1_48": lambda w, n, c, first: a1_48.request(w.new, n, c, HOLDER, "012" if first else "009"),
    "A1_03": lambda w, n, c, first: w.retailer(first.sender).cancel(
        first.process.replace("A1_48", "A1_04"), first.code, c, own_code=n
    ),
    "A1_46": lambda w, n, c, first: a1_46.request(
        w.retailer(first.sender), n, c, "A1_44" if first.process == "A1_44" else "A1_48", first.code
    ),
}


def table(sector):
    section = re.search(rf"(?s)## {sector.title()}\n(.*?)(\n## |$)", PAGE)[1]
    header, _, *rows = (
        [cell.strip(" *") for cell in line.split("|")[1:-1]] for line in section.splitlines() if line[:1] == "|"
    )
    return {(row[0], later): cell for row in rows for later, cell in zip(header[1:], row[1:], strict=True)}


def begin(world, name, number, point, first):
    made = BEGIN[name](world, code(number), point, first)
    if isinstance(made, bytes):
        world.drop(made)
        return
    with suppress(Refused):
        start_process.start(world.site, made, "tester")


def outcome(first, later):
    """As they stand once the later one is decided."""
    if later is None:
        return "refused, stops it" if first.paused_by else "refused" if first.is_open else "ends it"
    if later.state == "rejected":
        return " ".join(reason.code for reason in later.reasons)
    if later.state == "held" or not first.is_open:
        return "held" if first.is_open else "ends it"
    return "pauses it" if first.paused_by else "waits" if later.paused_by else "both"


def played(world, sector, pairs):
    row, process = (light_row, "C1") if sector == "electricity" else (gas_row, "A1_02")
    points = {pair: cups(n, "0F" if sector == "electricity" else "") for n, pair in enumerate(pairs, start=100)}
    rows = []
    if sector == "gas":  # as a monthly product needs
        row = partial(row, telemetering="S")
    for (first, _), point in points.items():
        switch = row(cups=point, since="2027-01-04", retailer=NEW, request_code=SWITCH, request_process=process)
        ended = [switch | {"since": "2027-01-08", "status": "closed", "request_code": ""}] * (first in ("A3", "A1_38"))
        rows += [row(cups=point), switch, *ended]
    world.load("points", *rows)

    def of(point):
        found = queries.list_cases(world.site.db, queries.CaseFilter(point))
        return [c for c in found if not c.parent and c.process in CATALOG]

    numbers = count(1000)
    for place in (0, 1):
        for pair, point in points.items():
            begin(world, pair[place], next(numbers), point, of(point)[0] if place else None)
        world.run()
        assert place or all(of(point)[0].is_open for point in points.values())
    return {pair: outcome(*[*of(point), None][:2]) for pair, point in points.items()}


def finish(world):
    """An office that accepts and does whatever the worklist shows."""
    db = world.site.db
    for _ in range(12):
        for item in world.worklist():
            assert item["kind"] not in ("failed", "timer_failed", "set_aside"), item
            case = cases.find(db, item["case"])
            reading = (("", Decimal(1100)),) if case.sector == "gas" else ()
            if case.state == "held" and world.now.date() > day("2027-01-11"):
                operations.act(world.site, Action(case.id, Verb.REVIEW_ACCEPT), "tester")
            elif case.state in ("field_work", "awaiting_reading"):
                operations.act(
                    world.site, Action(case.id, Verb.FIELD_DONE, readings=reading, confirmed_day=True), "tester"
                )
            elif item["kind"] == "complaint":
                operations.act(world.site, Action(case.id, Verb.COMPLAINT_CLOSE, code="01"), "tester")
            elif case.state == "announced":
                start_process.start(world.site, start_process.Order("M2", [case.cups], ["04"]), "tester")
        assert list(findings.stranded_cases(world.site)) == list(findings.invariants(world.site)) == []
        world.now += timedelta(9)
        world.run()
    return [(case.process, case.state) for case in queries.list_cases(db, queries.CaseFilter(state="open"))]


@pytest.mark.parametrize("sector", ["electricity", "gas"])
def test_x21_each_pair_meets_as_the_manuals_table_says_and_both_come_to_an_end(world, sector):
    expected = table(sector)
    firsts, laters = (list(dict.fromkeys(names)) for names in zip(*expected, strict=True))
    named = {part.partition("/")[0].replace("50", "A13_50") for name in laters for part in name.split(", ")}
    assert named == {name for name, process in CATALOG.items() if process.sector == sector}
    assert firsts == [name for name in laters if name not in ("A1_03", "A1_46")]  # which are never open

    assert played(world, sector, list(product(firsts, laters))) == expected
    assert finish(world) == []

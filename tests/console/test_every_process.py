"""Whatever a simulated market brings about has its pages."""

import json
import re

from gateway.console import access
from gateway.console.app import create_app
from gateway.store import cases
from processes.catalog import CATALOG
from tests.console.visitor import PASSWORD, Visitor
from tests.electricity.test_w1 import read
from tests.gas.test_a1_38 import READY, ask, product
from tests.market.simulator import simulate


def test_each_state_of_each_process_has_its_page_its_forms_and_its_messages(tmp_path):
    seen, clerks = set(), []

    def look(market):
        world, db = market.world, market.world.site.db
        if not clerks:
            access.set_user(db, "oficina", access.OPERATOR, PASSWORD)
            clerks.append(Visitor(create_app(world.site)))
        for number, process, state in db.execute("SELECT id, process, state FROM cases").fetchall():
            if (process, state) in seen:
                continue
            seen.add((process, state))
            if clerks[0].get("/").page.request.path == "/login":
                clerks[0].log_in("oficina")
            assert CATALOG[process].title.es in clerks[0].get(f"/cases/{number}")
            for link in set(re.findall(r'href="(/(?:cases|messages|points)/[^"#]*)"', clerks[0].page.text)):
                clerks[0].get(link)
            assert json.loads(world.cli("case", f"case-{number}", "--json").stdout)["state"] == state
            assert cases.get(db, number).cups in world.cli("case", f"case-{number}").stdout

    simulate(tmp_path, seed=1, requests=500, days=50, each_day=look)
    assert {process for process, _ in seen} == set(CATALOG) - {"A1_03", "A1_46"}


def test_a_case_says_what_is_asked_in_words(world, clerk):
    world.load("points", READY)
    ask(world, products=[product("04")])
    assert "Dirección 08001 " in clerk.get("/cases/1")
    assert "Qué pide C del Río 9, 08001 · Producto mensual R1 100 kWh/día" in clerk
    assert "según el plazo habitual de los procesos de la CNMC" in clerk
    read(world)
    assert "Qué pide 10/01/2027: 1100 / 2100 / 3100" in clerk.get("/cases/2")

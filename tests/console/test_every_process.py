"""Whatever a simulated market brings about has its pages."""

import json
import re

from gateway import queries
from gateway.engine import Session
from gateway.store import cases, registry
from processes import dry_run
from processes.catalog import PROCEDURES
from tests.console.visitor import new_clerk
from tests.market.simulator import simulate
from tests.support.electricity.w1 import read
from tests.support.gas.a1_38 import READY, ask, product

_ENGLISH = re.compile(
    r"\b(?:the|of|is|and|not|with|for|to|by|from|case|request|retailer|field|meter|reading|held|yes|true|false|none"
    r"|electricity|(?<!se )active|closed|rejected|accepted|[a-z]+_[a-z_]+)\b",
    re.IGNORECASE,
)


def english(visitor):
    return [visitor.text[max(found.start() - 40, 0) : found.end() + 10] for found in _ENGLISH.finditer(visitor.text)]


def test_each_state_of_each_process_has_its_page_its_forms_and_its_messages(tmp_path):
    seen, foreseen, clerks = set(), set(), []

    def look(market):
        world, db = market.world, market.world.site.db
        if not clerks:
            clerks.append(new_clerk(world))
        for number, process, state in db.execute("SELECT id, process, state FROM cases").fetchall():
            if (process, state) in seen:
                continue
            seen.add((process, state))
            if clerks[0].get("/").page.request.path == "/login":
                clerks[0].log_in("oficina")
            assert PROCEDURES[process].title.es in clerks[0].get(f"/cases/{number}")
            assert english(clerks[0]) == []
            for link in set(
                re.findall(r'href="(/(?:cases|messages|points|jobs|letters)/[^"#]*)"', clerks[0].page.text)
            ):
                assert english(clerks[0].get(link)) == [], link
            assert json.loads(world.cli("case", f"case-{number}", "--json").stdout)["state"] == state
            assert cases.get(db, number).cups in world.cli("case", f"case-{number}").stdout

    def each_day(market):
        look(market)
        opened = Session(market.world.site)
        for case in queries.list_cases(opened.db, queries.CaseFilter(state="open")):
            if row := registry.point_row(opened.db, case.sector, case.cups):
                point = registry.load_point(opened.db, row)
                after = dry_run.point_after(point, opened.open_cases(case), case.id, opened.context(case.sector))
                foreseen.update([case.process] if after else [])
        if market.world.now.day == 1:
            for page in ("/", "/jobs", "/files", "/report", "/search", "/agents", "/export", "/import", "/upload"):
                assert english(clerks[0].get(page)) == [], page

    simulate(tmp_path, seed=1, requests=600, days=50, each_day=each_day)
    assert foreseen >= {"M1", "C1", "C2", "B1", "E2", "A1_38", "A1_41", "A1_04", "A1_05", "A1_44"}
    assert {process for process, _ in seen} == set(PROCEDURES) - {"A1_03", "A1_46"}


def test_a_case_says_what_is_asked_in_words(world, clerk):
    world.load("points", READY)
    ask(world, products=[product("04")])
    assert "Dirección 08001 " in clerk.get("/cases/1")
    assert "Qué pide C del Río 9, 08001 · Producto mensual R1 100 kWh/día" in clerk
    assert "según el plazo habitual de los procesos de la CNMC" in clerk
    read(world)
    assert "Qué pide 10/01/2027: 1100 / 2100 / 3100" in clerk.get("/cases/2")

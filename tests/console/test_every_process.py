"""Whatever a simulated market brings about has its pages."""

import html
import json
import re

from gateway import queries
from gateway.engine import Session
from gateway.office import case_page
from gateway.store import cases, registry
from processes import dry_run
from processes.catalog import PROCEDURES
from processes.events import Verb
from tests.console.visitor import new_clerk
from tests.market.simulator import simulate
from tests.support.electricity.w1 import read
from tests.support.gas.a1_38 import READY, ask, product
from tests.support.world import day

_ENGLISH = re.compile(
    r"\b(?:the|of|is|and|not|with|for|to|by|from|case|request|retailer|field|meter|reading|held|yes|true|false|none"
    r"|electricity|(?<!se )active|closed|rejected|accepted|[a-z]+_[a-z_]+)\b",
    re.IGNORECASE,
)


def english(visitor):
    return [visitor.text[max(found.start() - 40, 0) : found.end() + 10] for found in _ENGLISH.finditer(visitor.text)]


def recorded(db):
    """Every action leaves a line in its case's trail, and most leave more."""
    return [db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in ("trail", "messages", "changes")]


def confirmation_of(world, clerk, path):
    """Fills in every field of an action's form and sends it. Returns whether the action got as far as to ask."""
    db, page = world.site.db, clerk.get(path).page.text
    untouched = recorded(db)
    typed = clerk.filled() | dict.fromkeys(re.findall(r'name="(note|no_reading)"', page), "Tecleado aquí")
    words = {"Tecleado aquí"} & {*typed.values()}
    for name, code, said in re.findall(
        r'<select name="(\w+)" required>.*?<option value="([^"]+)"[^>]*>([^<]*)', page, re.DOTALL
    ):
        typed[name] = code
        words.add(html.unescape(said))
    if path.endswith("retype"):  # most subtypes need data that the complaint lacks
        offered = re.findall(r'value="(subtype:\d+)"', page)
        fits = (
            code for code in offered if clerk.client.post(path, data=clerk.hidden() | {"code": code}).status_code == 200
        )
        typed["code"] = next(fits)
        words = {"Tecleado aquí", f"{typed['code'][-3:]} · "}
    if 'name="reading0"' in page:
        typed["reading0"] = "99000"
        words.add("99000")
    if "day" in typed:
        typed["day"] = typed["day"] or str(world.now.date())
        words.add(f"{day(typed['day']):%d/%m/%Y}")
    if 'name="confirm"' not in page:
        clerk.page = clerk.client.post(path, data=clerk.hidden() | typed | {"confirmed_day": "on"})
    assert recorded(db) == untouched, f"{path} acted with no confirmation"
    if clerk.page.status_code == 422:
        return False
    assert 'name="confirm"' in clerk.page.text, (path, clerk.text)
    assert ([said for said in words if said not in clerk], english(clerk)) == ([], []), path
    return True


def test_each_state_of_each_process_has_its_pages_and_each_of_its_actions_asks_first(tmp_path):
    seen, foreseen, asked, clerks = set(), set(), set(), []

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
                re.findall(r'href="(/(?:cases|messages|points|jobs|letters)/[^"#.]*)"', clerks[0].page.text)
            ):
                assert english(clerks[0].get(link)) == [], link
            for verb in Verb:
                if case_page.allows(cases.get(db, number), verb):
                    asked.update([verb] if confirmation_of(world, clerks[0], f"/cases/{number}/{verb}") else [])
            assert json.loads(world.cli("case", f"case-{number}", "--json").stdout)["state"] == state
            assert cases.get(db, number).cups in world.cli("case", f"case-{number}").stdout

    def each_day(market):
        if not clerks:  # the office reviews before the next day begins, so look ahead of that too
            review = market.staff.review_in_time
            market.staff.review_in_time = lambda chance: (look(market), review(chance))
        look(market)
        opened = Session(market.world.site)
        for case in queries.list_cases(opened.db, queries.CaseFilter(state="open")):
            if row := registry.point_row(opened.db, case.sector, case.cups):
                point = registry.load_point(opened.db, row)
                after = dry_run.point_after(point, opened.open_cases(case), case.id, opened.context(case.sector))
                foreseen.update([case.process] if after else [])
        if market.world.now.day == 1:
            for page in (
                "/",
                "/jobs",
                "/files",
                "/report",
                "/search",
                "/agents",
                "/export",
                "/import",
                "/upload",
                "/deadlines",
                "/dismissed",
            ):
                assert english(clerks[0].get(page)) == [], page

    simulate(tmp_path, seed=1, requests=600, days=50, each_day=each_day)
    assert asked == set(Verb)
    assert foreseen >= {"M1", "C1", "C2", "B1", "E2", "A1_38", "A1_41", "A1_04", "A1_05", "A1_44"}
    assert {process for process, _ in seen} == set(PROCEDURES) - {"A1_03", "A1_46"}


def test_a_case_says_what_is_asked_in_words(world, clerk):
    world.load("points", READY)
    ask(world, products=[product("04")])
    assert "Dirección 08001 " in clerk.get("/cases/1")
    assert "Qué pide Carrer del Río, 9, 08001 (Barcelona) · Producto mensual R1 100 kWh/día" in clerk
    assert "según el plazo habitual de los procesos de la CNMC" in clerk
    read(world)
    assert "Qué pide 10/01/2027: 1100 / 2100 / 3100" in clerk.get("/cases/2")

"""The manual against the product."""

import re
from threading import Thread
from wsgiref.simple_server import make_server

from docs import generate
from gateway import config
from gateway.cli import main
from gateway.console.app import create_app
from gateway.imports.run import LOADERS
from gateway.upkeep.findings import Kind
from processes.cases import STATES
from processes.electricity.codes import TABLE as ELECTRICITY
from processes.gas.codes import TABLE as GAS
from processes.outcome import TaskKind
from tests.support.paths import ROOT
from tests.support.world import LIGHT

PAGES = {path: path.read_text() for path in (ROOT / "README.md", ROOT / "xsd/README.md", *ROOT.glob("docs/**/*.md"))}
MANUAL = "\n".join(PAGES.values())
COUNTS = {"X": 24, "M": 13, "B": 4, "C": 3, "T": 1, "E": 8, "G": 20, "N": 2, "L": 1, "Z": 3, "U": 4, "Q": 7}
COUNTS |= {"K": 6}
RULES = {f"{letter}{n}" for letter, count in COUNTS.items() for n in range(1, count + 1)}


def test_every_link_leads_somewhere():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            page = (path.parent / target).resolve() if target else path
            assert page.exists(), (path, target)
            headings = re.findall(r"(?m)^#+ (.*)", PAGES.get(page, ""))
            assert not anchor or anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_every_command_key_column_state_and_finding_is_described():
    tables = [
        *(getattr(config.Config(), name) for name in config.Config.__struct_fields__ if name != "remotes"),
        config.Remote,
    ]
    names = {*main.commands, *STATES, *TaskKind, *Kind}
    names |= {key for table in tables for key in table.__struct_encode_fields__ if not key.startswith("_")}
    names |= {column for loader in LOADERS.values() for column in loader.columns}
    assert {name for name in names if not re.search(rf"`(atr-gateway )?{name}[` ]", MANUAL)} == set()


def test_every_rule_is_described_with_its_source_and_has_a_test_that_names_it():
    sources = dict(re.findall(r"\*\*([A-Z]\d+)\b[^*]*\*\*\s+\*\(([^*]*)\)\.?\*", MANUAL))
    assert {rule for rule, source in sources.items() if re.search("§|annex|table|article|†", source)} == RULES
    tests = re.findall(r"def test_((?:[a-z]\d+_)+)", "".join(path.read_text() for path in ROOT.glob("tests/**/*.py")))
    assert RULES - {rule.upper() for named in tests for rule in named.split("_")} == set()


def test_the_pages_of_codes_and_fields_are_those_of_the_tables():
    for name, text in generate.pages().items():
        assert PAGES[ROOT / "docs" / name] == text, "run `make docs`"


def test_a_code_comes_with_its_meaning_from_the_table():
    lists = (ELECTRICITY.rejections, ELECTRICITY.incidents, GAS.rejections, GAS.incidents)
    meanings = {f"`{row.code}` ({row.text.en})".lower() for listed in lists for row in listed}
    given = 0
    for path in (ROOT / "docs/rules.md", ROOT / "docs/cuts.md", *ROOT.glob("docs/processes/*.md")):
        text = " ".join(PAGES[path].split())
        # A code in backticks; or a bare one that cannot be taken for a step, a rule or a process.
        for found in re.finditer(r"`[A-Z\d]\d\d?`|(?<![`\w])(?:[RS]\d\d|D[2-9]|[HIJ]\d)\b", text):
            assert text[found.start() :].lower().startswith(tuple(meanings)), (path.name, found[0])
            given += 1
    assert given > 100


def test_the_manuals_polling_loop_reads_every_entry_once(world):
    class Erp(list):
        store = list.append

        def last_seq(self):
            return self[-1]["seq"] if self else 0

    example, erp = {}, Erp()
    exec(re.search(r"```python\n(.*?)```", PAGES[ROOT / "docs/export.md"], re.DOTALL)[1], example)
    token = world.cli("token", "add", "erp").stdout.strip()
    with make_server("127.0.0.1", 0, create_app(world.site)) as server:
        Thread(target=server.serve_forever).start()
        try:
            for door in "AB":
                world.cli("amend", LIGHT, f"door={door}")
                example["poll"](f"http://127.0.0.1:{server.server_port}", token, erp)
        finally:
            server.shutdown()
    assert [entry["door"] for entry in erp] == ["A", "B"]

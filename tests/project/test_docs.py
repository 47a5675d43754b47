"""The manual against the product."""

import inspect
import pkgutil
import re
import sys
import tomllib
from threading import Thread
from wsgiref.simple_server import make_server

from docs import generate
from gateway import config
from gateway.cli import main
from gateway.console.app import create_app
from gateway.imports.run import LOADERS
from gateway.intake import draining
from gateway.upkeep.findings import Kind
from processes.cases import STATES
from processes.catalog import CATALOG
from processes.electricity.codes import TABLE as ELECTRICITY
from processes.gas.codes import TABLE as GAS
from processes.outcome import TaskKind
from tests.support.paths import ROOT
from tests.support.world import HOLDER, LIGHT, code

PAGES = {path: path.read_text() for path in (ROOT / "README.md", ROOT / "xsd/README.md", *ROOT.glob("docs/**/*.md"))}
MANUAL = "\n".join(PAGES.values())
COUNTS = {"X": 25, "M": 13, "B": 4, "C": 3, "T": 1, "E": 8, "G": 20, "N": 2, "L": 1, "Z": 3, "U": 4, "Q": 7}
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


def test_the_architecture_page_names_the_functions_that_an_m1_passes_in_their_order(world):
    walk = PAGES[ROOT / "docs/architecture.md"].split("## One M1")[1].split("\n## ")[0]
    request, timer = (
        [inspect.unwrap(pkgutil.resolve_name(name)).__code__ for name in re.findall(r"(?m)^\|[^|]*\| `(.*?)` \|", part)]
        for part in walk.split("On the planned day")
    )

    def first_calls(among, sent):
        called = []
        sys.setprofile(lambda frame, event, _: event == "call" and called.append(frame.f_code))
        try:
            draining.run_pass(world.site)
        finally:
            sys.setprofile(None)
        assert world.collect() == [sent]
        return [function for function in dict.fromkeys(called) if function in among]

    world.drop(world.old.change("M1", code(1), LIGHT, HOLDER, powers=(3450, 3450)))
    assert (len(request) > 15, first_calls(request, "M1 02 > 1001")) == (True, request)
    world.at("2027-01-12")
    assert first_calls(timer, "M1 05 > 1001") == timer


def test_the_architecture_page_has_the_layers_that_the_lint_holds():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    [layers] = (contract["layers"] for contract in contracts if contract.get("exhaustive"))
    table = PAGES[ROOT / "docs/architecture.md"].split("## The layers")[1].split("\n## ")[0]
    shown = [re.findall(r"\w+", cell) for cell in re.findall(r"(?m)^\| (`[^|]*)\|", table)]
    assert shown == [re.findall(r"\w+", layer) for layer in layers]


def test_every_source_file_that_the_manual_or_a_comment_names_is_there():
    packages = [path for name in ("gateway", "processes", "tests", "docs", "xsd") for path in (ROOT / name).rglob("*")]
    there = "\n".join(f"/{path.relative_to(ROOT)}" for path in packages) + "\n"
    own = [path for path in packages if path.suffix in (".py", ".txt") and ROOT / "tests" not in path.parents]
    text = MANUAL + "".join(path.read_text() for path in own)
    assert {name for name in re.findall(r"[\w/]+\.py\b", text) if f"/{name}\n" not in there} == set()


def test_a_rules_id_is_written_after_the_word_rule():
    """Those that are also a process's name cannot be told by a test."""
    unmistakable = RULES - set(CATALOG)
    pages = (text for path, text in PAGES.items() if path.name != "codes.md")
    prose = re.sub(r"`[^`]*`|\*\*[^*]*\*\*|planned type B1 to B4", "", " ".join(" ".join(pages).split()))
    cited = re.findall(r"(?i:(rules? \[?)?)\b([A-Z]\d\d?(?:(?:, | and | to )[A-Z]\d\d?)*)\b", prose)
    assert [ids for word, ids in cited if not word and unmistakable & set(re.findall(r"\w+", ids))] == []

"""A short simulated market, and proof that its checker can see."""

import ast
from datetime import date
from pathlib import Path

import pytest

from tests.market import checker, duties, grievances, message
from tests.market.simulator import simulate
from tests.registry.mirror import Mirror
from tests.registry.test_export import copied, registry_data


@pytest.mark.parametrize("seed", [1, 6])  # with reviews, and without
def test_a_simulated_market_keeps_every_invariant(tmp_path, seed):
    violations, counts = simulate(tmp_path, seed=seed, requests=1200, days=100)
    assert violations == []
    results = [f"{process} 05" for process in ("M1", "C1", "C2", "B1", "E2", "A3", "E1", "B2", "M2")]
    results += [f"{process} A3" for process in ("02", "41", "04", "44", "49", "05", "38", "42", "43", "51")]
    results += ["R1 02", "R1 03", "R1 05", "R1 09", "48 A2", "48 A25", "48 A3", "46 A2"]
    assert [step for step in (*results, "D1 01", "W1 02") if not counts[step]] == []


def readdressed(file):
    mailbox, content = file
    other = {"1001": "1002", "1002": "1003"}.get(mailbox, "1001")
    return [(other, content.replace(f">{mailbox}<".encode(), f">{other}<".encode()))]


SMALL, WITH_COMPLAINTS = {"requests": 24, "days": 6}, {"requests": 48, "days": 12}
FAULTS = {
    "dropped": lambda file: [],
    "doubled": lambda file: [file, file],
    "misaddressed": readdressed,
    "in the wrong mailbox": lambda file: [("1666", file[1])],
    "invalid": lambda file: [(file[0], file[1].replace(b"<CUPS>", b"<CUPS>!").replace(b"<cups>", b"<cups>!"))],
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("step", [b"Paso>02<", b"Paso>11<", b"Paso>05<", b"type>A2<", b"type>A3S<"])
def test_the_checker_catches_one_bad_message(tmp_path, fault, step):
    assert with_one_bad_message(tmp_path, fault, step, **SMALL)


def with_one_bad_message(tmp_path, fault, step, **size):
    hit = []

    def tamper(files):
        for n, file in enumerate(files):
            if step in file[1] and not hit:
                hit.append(file)
                return [*files[:n], *FAULTS[fault](file), *files[n + 1 :]]
        return files

    violations, _ = simulate(tmp_path, seed=2, tamper=tamper, **size)
    assert hit
    return violations


@pytest.mark.parametrize("fault", ["dropped", "doubled", "misaddressed"])
@pytest.mark.parametrize(
    "step", [b"MensajeAceptacionReclamacion", b"MensajeCierreReclamacion", b"sctd/A248", b"sctd/A348"]
)
def test_the_checker_catches_one_bad_message_about_a_complaint(tmp_path, fault, step):
    assert with_one_bad_message(tmp_path, fault, step, **WITH_COMPLAINTS)


@pytest.mark.parametrize(
    ("hide", "found"),
    [
        (lambda items: [item for item in items if item["kind"] != "complaint"], "neither closed nor on the worklist"),
        (lambda items: [i | {"due": date.max} if i["kind"] == "complaint" else i for i in items], "another limit"),
    ],
)
def test_the_checker_catches_a_complaint_that_the_worklist_does_not_show_as_it_is(tmp_path, hide, found):
    violations, _ = simulate(tmp_path, seed=2, hide=hide, **SMALL)
    assert any(found in violation for violation in violations)


@pytest.mark.parametrize("size", [SMALL, WITH_COMPLAINTS])
def test_that_small_market_is_clean_when_left_alone(tmp_path, size):
    assert simulate(tmp_path, seed=2, **size)[0] == []


JUDGES = (checker, duties, grievances, message)


@pytest.mark.parametrize("module", JUDGES)
def test_the_checker_shares_no_code_with_the_gateway(module):
    nodes = list(ast.walk(ast.parse(Path(module.__file__).read_text())))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    others = {name.partition(".")[0] for name in modules if name not in {m.__name__ for m in JUDGES}}
    assert not others & {"gateway", "processes", "tests"}


def test_the_first_export_and_the_feed_rebuild_the_registry_and_the_last_export_copies_it(tmp_path):
    markets, mirrors, kinds = [], [], set()

    def poll(market):
        if not markets:
            markets.append(market)
            mirrors.append(Mirror(market.world))
        kinds.update(entry["kind"] for entry in mirrors[0].follow(market.world))

    simulate(tmp_path / "site", seed=3, requests=600, days=90, each_day=poll)
    [market], [mirror] = markets, mirrors
    poll(market)
    assert {"contract", "reading", "estimate", "charge", "agent"} <= kinds
    assert mirror.state() == Mirror(market.world).state()

    new = copied(market.world, tmp_path, "csv")
    for point in market.points:
        assert registry_data(new, point) == registry_data(market.world, point)

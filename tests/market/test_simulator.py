"""A short simulated market, and proof that its checker can see."""

import ast
from pathlib import Path

import pytest

from tests.market import checker, duties, message
from tests.market.simulator import simulate
from tests.registry.mirror import Mirror
from tests.registry.test_export import copied, registry_data


@pytest.mark.parametrize("seed", [1, 6])  # with reviews, and without
def test_a_simulated_market_keeps_every_invariant(tmp_path, seed):
    violations, counts = simulate(tmp_path, seed=seed, requests=1200, days=100)
    assert violations == []
    results = [f"{process} 05" for process in ("M1", "C1", "C2", "B1", "E2", "A3", "E1", "B2", "M2")]
    results += [f"{process} A3" for process in ("02", "41", "04", "44", "49", "05", "38", "42", "43", "51")]
    assert [step for step in (*results, "D1 01", "W1 02") if not counts[step]] == []


def readdressed(file):
    mailbox, content = file
    other = {"1001": "1002", "1002": "1003"}.get(mailbox, "1001")
    return [(other, content.replace(f">{mailbox}<".encode(), f">{other}<".encode()))]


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
    hit = []

    def tamper(files):
        for n, file in enumerate(files):
            if step in file[1] and not hit:
                hit.append(file)
                return [*files[:n], *FAULTS[fault](file), *files[n + 1 :]]
        return files

    violations, _ = simulate(tmp_path, seed=2, requests=24, days=6, tamper=tamper)
    assert hit
    assert violations


def test_that_small_market_is_clean_when_left_alone(tmp_path):
    assert simulate(tmp_path, seed=2, requests=24, days=6)[0] == []


@pytest.mark.parametrize("module", [checker, duties, message])
def test_the_checker_shares_no_code_with_the_gateway(module):
    nodes = list(ast.walk(ast.parse(Path(module.__file__).read_text())))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    others = {name.partition(".")[0] for name in modules if name not in (duties.__name__, message.__name__)}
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

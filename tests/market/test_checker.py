"""The checker can see: a sound market is played to it again, with one fault planted."""

import ast
from datetime import date
from pathlib import Path

import pytest

from tests.market import checker, duties, excuses, grievances, lateness, message, supplies, validity
from tests.market.checker import Checker
from tests.market.year import simulate
from tests.support.world import LAST_RESORT


class Recording:
    """A checker that keeps all that it is shown. The market acts on nothing that a checker finds."""

    def __init__(self):
        self.checker, self.calls = Checker(LAST_RESORT), []

    def __getattr__(self, name):
        found = getattr(self.checker, name)

        def record(*arguments):
            self.calls.append((name, arguments))
            return found(*arguments)

        return record if callable(found) else found

    def replayed(self, **changes):
        """The violations that a new checker finds. `changes` alters the first argument of the calls of that name."""
        fresh = Checker(LAST_RESORT)
        for name, (first, *rest) in self.calls:
            getattr(fresh, name)(changes[name](first) if name in changes else first, *rest)
        return fresh.violations


def recorded(home, **size):
    recording = Recording()
    simulate(home, seed=2, checker=recording, **size)
    return recording


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return recorded(tmp_path_factory.mktemp("small"), requests=30, days=6)


@pytest.fixture(scope="module")
def with_complaints(tmp_path_factory):
    return recorded(tmp_path_factory.mktemp("complaints"), requests=48, days=12)


def test_those_markets_are_clean_when_left_alone(small, with_complaints):
    for market in (small, with_complaints):
        assert market.checker.violations == market.replayed() == []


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


def with_one_bad_message(market, fault, step):
    hit = []

    def tamper(files):
        for n, file in enumerate(files):
            if step in file[1] and not hit:
                hit.append(file)
                return [*files[:n], *FAULTS[fault](file), *files[n + 1 :]]
        return files

    violations = market.replayed(sent=tamper)
    assert hit
    return violations


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("step", [b"Paso>02<", b"Paso>11<", b"Paso>05<", b"type>A2<", b"type>A3S<"])
def test_the_checker_catches_one_bad_message(small, fault, step):
    violations = with_one_bad_message(small, fault, step)
    assert violations and (fault == "invalid") == any(each.startswith("invalid") for each in violations)


@pytest.mark.parametrize("fault", ["dropped", "doubled", "misaddressed"])
@pytest.mark.parametrize(
    "step", [b"MensajeAceptacionReclamacion", b"MensajeCierreReclamacion", b"sctd/A248", b"sctd/A348"]
)
def test_the_checker_catches_one_bad_message_about_a_complaint(with_complaints, fault, step):
    assert with_one_bad_message(with_complaints, fault, step)


@pytest.mark.parametrize(
    ("hide", "found"),
    [
        (lambda items: [item for item in items if item["kind"] != "complaint"], "neither closed nor on the worklist"),
        (lambda items: [i | {"due": date.max} if i["kind"] == "complaint" else i for i in items], "another limit"),
    ],
)
def test_the_checker_catches_a_complaint_that_the_worklist_does_not_show_as_it_is(small, hide, found):
    assert any(found in violation for violation in small.replayed(look_at=hide))


JUDGES = (checker, duties, excuses, grievances, lateness, message, supplies, validity)


@pytest.mark.parametrize("module", JUDGES)
def test_the_checker_shares_no_code_with_the_gateway(module):
    nodes = list(ast.walk(ast.parse(Path(module.__file__).read_text())))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    others = {name.partition(".")[0] for name in modules if name not in {m.__name__ for m in JUDGES}}
    assert not others & {"gateway", "processes", "tests"}

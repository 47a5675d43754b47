"""Nobody waits long behind another: a flood of complaints, a long transaction, another retailer's backlog."""

from zipfile import ZIP_STORED

import pytest

from gateway import engine, timers
from gateway.intake import draining, receiving
from tests.complaints.side import Side
from tests.support.world import GAS, HOLDER, LIGHT, NEW, OLD, THIRD, code, cups, light_row, simple_request, zipped

OTHER = cups(30, "0F")


def complaints(side, numbers):
    return [side.file(number=n, changes=side.invoice(f"F{n}")) for n in numbers]


def steps_to_decide(world, content):
    """Of SQLite's virtual machine, which grow with the rows that are read."""
    steps = []
    world.site.db.set_progress_handler(lambda: steps.append(1), 1)
    world.drop(content)
    draining.run_pass(world.site)
    world.site.db.set_progress_handler(None, 1)
    return len(steps), world.collect()


@pytest.mark.parametrize("sector", ["electricity", "gas"])
def test_a_complaint_costs_no_more_for_the_open_ones_on_its_point_and_its_twin_is_still_found(world, sector):
    side = Side(world, sector)
    world.send(*complaints(side, [1]))
    few, _ = steps_to_decide(world, *complaints(side, [2]))
    world.send(*complaints(side, range(3, 60)))
    many, sent = steps_to_decide(world, *complaints(side, [60]))

    assert (sent, many < 1.1 * few) == ([side.accepted()], True)
    [repeat] = side.complain(number=61, changes=side.invoice("F30"))
    assert (bool(repeat.reasons), world.state(code(61))) == (True, "rejected")


@pytest.fixture
def commits(world, monkeypatch):
    """Every transaction has run out of time. The list gets the number of cases at each commit."""
    monkeypatch.setattr(engine, "LONGEST_SECONDS", 0, raising=False)
    world.load("points", light_row(cups=OTHER))
    return []


def test_a_transaction_that_has_taken_too_long_is_committed_before_the_next_message(world, commits):
    world.drop(zipped({"a.xml": simple_request(world), "b.xml": simple_request(world, 2, OTHER)}), "two.zip")
    count = "SELECT count(*) FROM cases"
    draining.run_pass(world.site, lambda backlog: commits.append(world.site.db.execute(count).fetchone()[0]))
    assert (sorted(set(commits) - {0}), len(world.collect())) == ([1, 2], 2)


def test_and_before_the_next_timer(world, commits):
    world.send(world.new.c1(code(1), LIGHT, HOLDER), world.new.c1(code(2), OTHER, HOLDER))
    assert (timers.sweep(world.at("2027-01-12").site, after_commit=lambda: commits.append(1)), len(commits)) == (2, 2)


@pytest.fixture(params=["files", "one ZIP"])
def flood(request, world, monkeypatch):
    """The old retailer's mailbox has 120 complaints on one point, and then an M1 on another."""
    for module in (draining, receiving):
        monkeypatch.setattr(module, "GROUP", 10)
    monkeypatch.setattr("os.sched_getaffinity", lambda pid: {0})
    world.load("points", light_row(cups=OTHER))
    files = [*complaints(Side(world, "electricity"), range(1, 121)), simple_request(world, 500, OTHER)]
    if request.param == "files":
        for content in files:
            world.drop(content, mailbox=OLD)
    else:
        entries = {f"{n:03d}.xml": content + b" " * 1000 for n, content in enumerate(files)}
        world.drop(zipped(entries, compression=ZIP_STORED), "00000.zip", OLD)
    return world


def order(world):
    assert draining.run_pass(world.site, is_fair=True).problems == {}
    assert not list(world.inbox.glob("*/*"))
    return [code for (code,) in world.site.db.execute("SELECT code FROM cases ORDER BY id")]


def test_another_retailers_request_goes_ahead_of_the_backlog(flood):
    flood.drop(flood.new.gas_switch("7", GAS, HOLDER), mailbox=NEW)
    decided = order(flood)
    assert (decided.index("7") < 30, len(decided)) == (True, 122)
    assert [each for each in decided if each != "7"] == [*map(code, range(1, 121)), code(500)]


def test_but_not_of_an_earlier_file_about_its_point_nor_of_its_own_mailboxs(flood):
    flood.drop(flood.new.c1(code(700), OTHER, HOLDER), mailbox=NEW)
    flood.drop(flood.new.gas_switch("7", GAS, HOLDER), mailbox=NEW)
    flood.drop(flood.third.gas_switch("8", GAS, HOLDER), mailbox=THIRD)
    assert order(flood)[-4:] == [code(500), code(700), "7", "8"]


def test_a_cancellation_is_not_parted_from_its_request(flood):
    flood.load("points", light_row(cups=(third := cups(31, "0F"))))
    flood.drop(flood.new.cancel("C1", code(701), third), mailbox=NEW)
    flood.drop(flood.new.c1(code(700), OTHER, HOLDER), mailbox=NEW)
    flood.drop(flood.new.c1(code(701), third, HOLDER), mailbox=NEW)
    order(flood)
    assert flood.state(code(701)) == "cancelled"

"""`site.processes`: what is off goes to another system, and can be taken back."""

import pytest

from gateway import config
from gateway.errors import ConfigError
from gateway.market.messages import gas_item
from processes.catalog import CATALOG, FIRST
from tests.support.world import GAS, HOLDER, LIGHT, code, simple_request


def running(world, *names):
    world.configure(site={"processes": list(names) or "all"})


def handed(world):
    return [path.read_bytes() for path in sorted(world.handoff.iterdir())]


def test_x19_a_site_that_does_not_say_runs_the_first_thirteen_and_a_new_one_runs_all(world, tmp_path):
    assert config.parse(b'[site]\ngas = "0031"', "").site.runs == set(FIRST)
    world.home = tmp_path / "new"
    world.cli("init", "--gas", "0031")
    assert (config.load(world.home).site.runs, len(FIRST)) == (set(CATALOG), 13)


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ('["M9"]', "'M9' is not one of M1"),
        ('["b1"]', "B1 cannot run without T1"),
        ('["A1_04", "50"]', "A1_04 cannot run without A1_03$"),
        ('"M1"', 'write "all", or a list'),
    ],
)
def test_x19_a_wrong_list_is_refused_by_its_key(written, said):
    with pytest.raises(ConfigError, match=f"site.processes: {said}"):
        config.parse(f'[site]\ngas = "0031"\nprocesses = {written}'.encode(), "")


@pytest.mark.parametrize("is_dismissed", [False, True])
def test_x19_what_was_handed_on_is_retried_once_its_process_is_on_and_only_once(world, is_dismissed):
    running(world, "C1")
    request = simple_request(world)
    assert (world.send(request, name="a.xml"), handed(world), world.tasks()) == ([], [request], ["handed_on"])
    assert "handed on (site.processes): M1 C2" in world.cli("check").stdout
    assert "not run here either" in world.cli("retry", "a.xml", status=1).stderr
    if is_dismissed:
        world.cli("dismiss", "a.xml")

    running(world.at("2027-01-12"))
    assert world.send(request) == []
    world.cli("retry", "a.xml")
    assert (world.collect(), handed(world), world.tasks()) == (["M1 02 > 1001"], [], [])
    assert str(world.case(code(1)).received) == "2027-01-11"
    world.cli("retry", "a.xml", status=1)
    assert world.send(request) == []


def test_x19_an_open_case_keeps_its_follow_ups_when_its_process_is_turned_off(world):
    world.send(world.new.c1(code(1), LIGHT, HOLDER), world.new.gas_switch("2", GAS, HOLDER))
    running(world, "M1")
    sent = world.send(world.new.cancel("C1", code(1), LIGHT), world.new.cancel("A1_02", "2", GAS))
    assert sent == ["C1 09 > 1002", "C1 10 > 1001", "03 A2 > 1002", "03 A2S > 1001"]
    assert (world.send(world.new.cancel("C1", code(3), LIGHT)), world.tasks()) == ([], ["handed_on"])


def test_x19_the_cancellation_of_another_systems_request_is_not_rejected_here(world):
    running(world, *FIRST)
    items = [gas_item(n, GAS) | {"annulmentreason": reason} for n, reason in (("1", "003"), ("2", "004"))]
    assert world.send(world.old.gas("A1_03", "A1", items)) == ["03 A2 > 1001 R41"]
    [excerpt] = handed(world)
    assert (b">003<" in excerpt, b">004<" in excerpt) == (True, False)

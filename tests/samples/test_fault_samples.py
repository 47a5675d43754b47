"""Requests that are easy to answer wrongly. They are not part of the project, so these skip without them."""

import pytest

from processes.registry import Sector
from tests.support.paths import SHARED, if_present
from tests.support.world import Sent, agent_row, day

SAMPLES = SHARED / "samples" / "faults"
pytestmark = if_present(SAMPLES)


@pytest.fixture
def send(world):
    """Returns the answers, and the request itself."""
    world.at("2027-03-01").load("agents", *(agent_row(sector, "1900", role="retailer") for sector in Sector))
    for path in sorted(SAMPLES.glob("*.csv")):
        world.cli("import", path.stem.partition("-")[0], path)

    def send(name):
        content = (SAMPLES / f"{name}.xml").read_bytes()
        return world.send(content), Sent("", name, content)

    return send


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("social-bonus", "C1 02 > 0762 D1"),
        ("no-end-date", "M1 02 > 1234 08"),
        ("low-voltage", "M1 02 > 1234"),
        ("odd-power", "M1 02 > 1234 D3"),
        ("reposicion-by-incoming", "E2 14 > 1234"),
    ],
)
def test_the_answer(send, name, answer):
    assert send(name)[0] == [answer]


def test_the_power_changes_and_the_supply_stays_essential(world, send):
    _, request = send("essential")
    [activation] = world.advance_to("2027-03-02")
    assert activation.all("Potencia") == request.all("Potencia") != ["4600", "4600"]
    assert activation["IndEsencial"] == world.point(request["CUPS"])["essential"] == "01"


def test_a_new_certificate_is_held_and_shown(world, send):
    sent, request = send("new-certificate")
    assert (sent, world.state(request.code)) == ([], "held")
    shown = world.cli("case", request.code).stdout
    assert (request["CodigoCie"] in shown, request["Comentarios"] in shown) == (True, True)


def test_the_customers_gas_reading_lets_the_switch_activate(world, send):
    _, request = send("gas-own-reading")
    reading = world.point(request["cups"])["readings"][-1]
    assert (reading["day"], reading["value"], reading["kind"]) == ("2027-03-01", "1850", "customer")
    assert [message.step for message in world.advance_to("2027-03-02")] == ["A3", "A3S"]


def test_a_subrogation_runs_from_the_last_reading(send):
    [acceptance], _ = send("subrogation")
    assert acceptance.values("TipoActivacionPrevista", "FechaActivacionPrevista") == ("L0", "2027-02-11")


def test_a_change_at_the_cycle_waits_for_it_after_its_visit(world, send):
    _, request = send("cycle-with-visit")
    assert world.at("2027-03-04").act(request.code, "field_done") + world.at("2027-04-29").run() == []
    [activation] = world.advance_to("2027-04-30")
    assert (activation.step, day(activation["Fecha"])) == ("05", day("2027-04-30"))

"""Registries as they really come. They are not part of the project, so these skip without them."""

import shutil

import pytest

from tests.support.paths import SHARED, if_present
from tests.support.world import cups

SAMPLES = SHARED / "samples"
pytestmark = if_present(SAMPLES / "onboarding")


@pytest.fixture(autouse=True)
def agents(world):
    world.cli("import", "agents", SAMPLES / "faults" / "agents.csv")


def test_an_erps_workbook_loads_with_one_answer_and_a_request_is_answered(world, tmp_path):
    path = shutil.copy(SAMPLES / "onboarding" / "suministros.xlsx", tmp_path)
    said = world.cli("import", "points", path, "--map", "municipality:Tremp=25234", "--skip-bad-rows").stdout
    assert "297 good rows, and 3 left out" in said

    [answer] = world.send(world.cli("sample", "M1", cups(100, "0F")).stdout_bytes)
    assert (answer.process, answer.step, answer.reasons, answer["FechaAceptacion"]) == ("M1", "02", [], "2027-01-11")


def test_the_sips_file_loads(world):
    [path] = (SAMPLES / "onboarding").glob("*SIPS*.csv")
    assert "10 rows read; 10 new" in world.cli("import", "points", path).stdout

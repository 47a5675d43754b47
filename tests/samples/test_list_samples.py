"""Lists shaped after other people's reports. They are not part of the project, so these skip without them."""

import pytest
from click.testing import CliRunner

from gateway.cli import main
from tests.support.export import Empty
from tests.support.paths import SHARED, if_present
from tests.support.world import cups

SAMPLES = SHARED / "samples"
pytestmark = if_present(SAMPLES / "lists")
POINT = cups(1, "0F")


@pytest.fixture
def site(tmp_path):
    made = Empty(tmp_path / "site").at("2027-02-10")
    made.cli("import", "agents", SAMPLES / "faults" / "agents.csv")
    return made


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("carriage-return.xlsx", {"holder_id": "11111111H"}),
        ("msdos.csv", {"holder_surname1": "Muñoz"}),
        ("strict.xlsx", {"powers_w": "4600 4600", "essential": "00"}),
        ("empty-fill.xlsx", {"powers_w": "4600 4600", "essential": "00"}),
        ("calc.ods", {"powers_w": "4600 4600", "essential": "00"}),
        ("sips.zip", {"holder_id": "11111111H", "has_self_consumption": True}),
        ("sips-point-zero.csv", {"tariff": "018", "smart_meter": "03", "power_control": "1"}),
        ("sips-self-consumption.csv", {"has_self_consumption": True}),
    ],
)
def test_it_is_read(site, name, values):
    said = site.cli("import", "points", SAMPLES / "lists" / name).stderr
    assert values.items() <= site.point(POINT).items()
    assert (
        ("but no CAU" in said)
        == ("but no CAU" in CliRunner().invoke(main, ["--home", str(site.home), "check"]).stdout)
        == ("has_self_consumption" in values)
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("formula-zero.xlsx", "a formula with no result"),
        ("html.xls", "a web page (HTML)"),
        ("xml2003.xls", "Excel 2003 XML"),
        ("sips-gas-owner.csv", "--map 'meter_owner:SIPS 1=CODE'"),
    ],
)
def test_it_is_refused_or_asked_about(site, name, cause):
    assert cause in site.cli("import", "points", SAMPLES / "lists" / name, status=1).stderr


def test_the_ines_list_loads(site):
    assert (
        "8124 rows read; 8124 new"
        in site.cli("import", "municipalities", SAMPLES / "lists" / "ine-17codmun.xlsx").stdout
    )

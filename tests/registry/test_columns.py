"""Every column of columns.txt goes in and comes out again. A new one is tested here by being declared."""

import csv
import io
import json

import pytest

from gateway.imports.layout import BY_PERIOD
from gateway.imports.points import Points
from gateway.imports.readers import Readers
from gateway.imports.result import Result
from gateway.registry import catalog, vocabulary
from gateway.registry.catalog import ROW, Type
from gateway.registry.columns import as_cell
from processes import data_files
from tests.support.world import GAS, LIGHT, NEW, THIRD, agent_row, cups, gas_row, light_row

BY_TYPE = {
    Type.TEXT: ("A7", "B8"),
    Type.DAY: ("2027-01-04", "2027-01-05"),
    Type.FLAG: ("S", "N"),
    Type.WHOLE: ("11000", "12000"),
    Type.FIGURE: ("1100.5", "1200.5"),
    Type.POWERS: ("3450 3450", "5750 5750"),
}
# Two values, for a column that does not take just any of its type.
OWN = {
    "retailer": (NEW, THIRD),
    "contract_code": ("77", "88"),
    "request_code": ("100000000077", "100000000088"),
    "request_process": ("C1", "C2"),
    "suspension_code": ("100000000077", "100000000088"),
    "suspension_sequence": ("02", "03"),
    "holder_id": ("22222222J", "33333333P"),
    "holder_id_type": ("PASSPORT", "OTHER"),
    "holder_nationality": ("FR", "PT"),
    "phone": ("973650001", "973650002"),
    "email": ("a@example.org", "b@example.org"),
    "phone2": ("973650001", "973650002"),
    "phone_prefix": ("33", "351"),
    "cnae": ("0111", "0112"),
    "postcode": ("08002", "08003"),
    "municipality": ("08020", "08021"),
    "town": ("08019000101", "08019000102"),
    "tariff": ("019", "024"),
    "voltage": ("01", "06"),
    "metering_point_code": (cups(1, "1P"), cups(1, "2P")),
    "main_cups": (cups(3, "0F"), cups(4, "0F")),
    "certificate_kind": ("APM", "CIE"),
    "gas_use": ("02", "03"),
    "next_reading": ("2027-02-04", "2027-02-05"),
}
BESIDE = {"tariff": {"powers_w": "20000 " * 6}, "powers_before_w": {"minimum_supply_since": "2027-01-01"}}
BESIDE["request_code"] = {"request_process": "C1"}
STORED = [
    (sector, column)
    for column in catalog.columns("points").values()
    for sector in column.readers
    if column.owner != ROW and column.name != "since"
]


def two_values(kind, sector, column):
    if own := OWN.get(column.name.removeprefix("fiscal_")):
        return own
    return BY_TYPE.get(column.type) or tuple(vocabulary.of(kind, column.name, sector).meanings)[-2:]


def exported(world, kind, /, **where):
    rows = csv.DictReader(io.StringIO(world.cli("export", kind).stdout))
    return [row for row in rows if where.items() <= row.items()][-1]


@pytest.mark.parametrize(("sector", "column"), STORED, ids=lambda each: getattr(each, "name", each))
def test_a_points_column_goes_through_import_point_amend_and_export(world, sector, column):
    name, point = column.name, cups(9, "0F" if sector == "electricity" else "")
    first, second = two_values("points", sector, column)
    row = light_row(cups=point) if sector == "electricity" else gas_row(cups=point, last_reading="")
    world.load("points", row | BESIDE.get(name, {}) | {name: first})
    assert as_cell(world.point(point)[name]) == exported(world, "points", cups=point)[name] == first

    world.cli("amend", point, f"{name}={second}")
    assert as_cell(json.loads(world.cli("point", point, "--json").stdout)[name]) == second
    assert exported(world, "points", cups=point)[name] == second


@pytest.mark.parametrize(
    ("cells", "stored"),
    [
        ({"closed_on": "2026-05-04", "status": ""}, {"status": "closed", "since": "2026-05-04"}),
        ({"company_name": "Pan SL", "holder_surname1": ""}, {"holder_name": "Pan SL"}),
        ({"address": "Calle Nova 3", "street": ""}, {"street": "Nova 3"}),
        ({"fiscal_address": "Calle Nova 3"}, {"fiscal_street": "Nova", "fiscal_street_number": "3"}),
        ({"power_w": "3450", "powers_w": ""}, {"powers_w": "3450 3450"}),
        (
            {"tariff": "019", "powers_w": "", **{f"p{n}_w": f"2{n}000" for n in range(1, 7)}},
            {"powers_w": "21000 22000 23000 24000 25000 26000"},
        ),
        ({"since": "2021-03-04", "day_order": "1", "case": "case-7"}, {"since": "2021-03-04", "case": ""}),
    ],
)
def test_a_column_that_is_not_stored_shows_in_those_that_are(world, request, cells, stored):
    world.load("points", light_row(cups=cups(9, "0F")) | cells)
    assert stored.items() <= exported(world, "points", cups=cups(9, "0F")).items()

    tried = {name for each, _ in request.node.get_closest_marker("parametrize").args[1] for name in each}
    assert {column.name for column in catalog.owned("points", ROW)} - tried == {"sector", "cups"}


METER = {"cups": LIGHT, "sector": "electricity", "number": "E1", "type": "CA", "owner": "2", "brand": "101"}
METER |= {"equipment_type": "L06", "seal": "P1", "year": "2009", "model": "M", "digits": "6", "owner_name": "Pan"}
CORRECTOR = {"cups": GAS, "sector": "gas", "number": "C1", "device": "corrector", "type": "01", "owner": "02"}
UNIT = {"cups": LIGHT, "cau": LIGHT + "A000", "type": "12", "subsection": "21", "collective": "S", "cups_type": "01"}
UNIT |= {"generator": "1", "power_w": "5000", "installation_type": "02", "scheme": "B", "technology": "b11"}
PRODUCT = {"cups": GAS, "type": "04", "toll": "R2", "daily_kwh": "12.5", "annual_kwh": "300", "code": "P1"}
READING = {"cups": LIGHT, "sector": "electricity", "date": "2027-01-04", "value": "7.5", "kind": "real", "period": "P2"}
FULL_ROWS = {
    "agents": [agent_row("gas", "0777", encoding="ISO-8859-1", mailbox="siete", register_code="R2-777")],
    "readings": [READING | {"meter": "E0", "magnitude": "AS", "rollover": "S", "removed_meter": "S", "unchecked": "S"}],
    "municipalities": [{"code": "25234", "name": "Tremp", "by_hand": "S"}],
    "meters": [METER, CORRECTOR | {"model": "K", "pressure_bar": "0.5"}],
    "products": [PRODUCT | {"start": "2027-01-01", "end": "2027-01-31", "retailer": NEW}],
    "self-consumption": [UNIT | {"cil": LIGHT + "001", "ancillary_services": "S", "single_contract": "S", "since": ""}],
}


@pytest.mark.parametrize("kind", FULL_ROWS)
def test_every_column_of_the_other_imports_comes_out_as_it_went_in(world, kind):
    rows = FULL_ROWS[kind]
    assert set().union(*rows) == catalog.columns(kind).keys() - {*BY_PERIOD, "province"}  # those have their own tests
    world.load(kind, *rows)
    for row in rows:
        assert exported(world, kind, **row)


def test_a_column_with_no_reader_or_an_unknown_one_stops_the_program(world):
    header = "name|type|owner|electricity reader|gas reader|marks|English|Spanish|other headers\n"
    without, unknown = data_files.parse(f"{header}hue|text|holder||=||Hue|Tono|\nhue|text|holder|tint|=||Hue|Tono|", "")
    with pytest.raises(ValueError, match="hue no reader"):
        catalog.declared(without)
    with pytest.raises(ValueError, match="the reader tint, and there is none"):
        Readers(Points(world.site, Result()), "points").bound(catalog.declared(unknown), "gas")

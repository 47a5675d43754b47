"""Nothing invalid leaves; a site's schemas win; receipt is arrival; the trail only grows."""

import os
import sqlite3
from datetime import datetime

import pytest
from lxml import etree

from gateway.intake import draining
from gateway.site import Site
from gateway.wire import building, electricity_out
from gateway.wire.schemas import BUNDLED
from processes.electricity import changes
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, code, simple_request


def forbid(world, schema, element):
    """Drop in a site schema under which that element must have another name."""
    path = world.home / "xsd" / schema
    path.write_bytes((BUNDLED / schema).read_bytes().replace(f'name="{element}"'.encode(), b'name="Otro"'))
    world.configure()
    return path


def test_an_invalid_answer_rolls_the_decision_back_until_a_retry(world):
    override = forbid(world, "AceptacionModificacionDeATR.xsd", "Cabecera")
    world.drop(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="S"), "m1.xml", "1001")

    assert world.send(world.old.gas_termination("1", GAS, HOLDER, "01")) == ["04 A2 > 1001"]
    assert world.point()["holder_id"] == HOLDER.id
    assert list(world.outbox.glob("*/*")) == []  # the fault is ours, so the retailer gets no error notice
    item = world.worklist()[0]
    assert (item["kind"], "M1 02 would be invalid" in item["text"]) == ("failed", True)

    override.unlink()
    world.cli("retry", item["id"])
    assert (world.collect(), world.point()["holder_id"]) == (["M1 02 > 1001"], NEWCOMER.id)


@pytest.mark.parametrize("mended_by", ["retry", "the next day"])
def test_a_timer_whose_message_is_invalid_is_listed_and_fires_later(world, mended_by):
    world.send(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"))
    override = forbid(world, "ActivacionModificacionDeATR.xsd", "Cabecera")
    assert world.advance_to("2027-01-14") == []
    assert (world.state(code(1)), world.tasks()) == ("accepted", ["timer_failed"])
    assert "M1 05 would be invalid" in world.worklist()[0]["text"]
    world.cli("dismiss", world.worklist()[0]["id"], status=1)
    world.cli("retry", world.worklist()[0]["id"], status=1)

    override.unlink()
    world.configure()
    if mended_by == "retry":
        world.cli("retry", world.worklist()[0]["id"])
    [activation] = world.collect() or world.advance_to("2027-01-15")
    assert (activation["Fecha"], world.tasks()) == ("2027-01-12", [])


def test_a_fault_in_one_decision_stops_no_other(world, monkeypatch, capsys):
    monkeypatch.setattr(changes, "record_debt", lambda desk, case: {}[HOLDER.id])
    assert world.send(simple_request(world), world.old.gas_termination("1", GAS, HOLDER, "01")) == ["04 A2 > 1001"]
    assert (len(world.point()["history"]), world.tasks()[0]) == (1, "failed")
    assert HOLDER.id not in capsys.readouterr().err


def test_a_site_can_replace_one_shared_schema_file(world):
    request = world.old.change("M1", code(1), LIGHT, HOLDER, admin="D").replace(b"trativa>D<", b"trativa>Z<")
    world.send(request, name="z.xml")
    listed = b'<xs:enumeration value="G"/>'
    shared = (BUNDLED / "TiposSencillos.xsd").read_bytes().replace(listed, listed + listed.replace(b"G", b"Z"))
    (world.home / "xsd" / "2027").mkdir()
    (world.home / "xsd" / "2027" / "TiposSencillos.xsd").write_bytes(shared)

    assert "valid, M1 01" in world.cli("validate", world.rejected / "z.xml").stdout
    world.cli("retry", "z.xml")
    assert world.state(code(1)) == "held"  # a type that the rules do not know is for a person


def test_x1_receipt_is_the_arrival_not_the_date_inside_nor_the_mtime(world):
    path = world.at("2001-01-01").drop(simple_request(world))
    os.utime(path, (0, 0))
    real = Site(world.home)
    arrived = datetime.fromtimestamp(path.stat().st_ctime, real.zone).date()
    draining.run_pass(real)
    real.close()
    assert world.case(code(1)).received == arrived


@pytest.mark.parametrize(("region", "hour"), [("CT", 1), ("CN", 0)])
def test_x1_time_is_the_sites(world, region, hour):
    world.configure(site={"region": region})
    assert Site(world.home).arrival(86_400 * 365 * 40).hour == hour


def test_x1_local_holidays_and_working_days(world):
    world.configure(site={"holidays": ["01-12", "2027-01-13"], "working_days": ["2027-01-06"]})
    world.at("2027-01-05").send(simple_request(world))
    assert str(world.case(code(1)).answer_due) == "2027-01-14"


def test_the_trail_tells_what_arrived_what_was_decided_and_by_whom_and_only_grows(world):
    world.send(world.old.change("M1", code(1), LIGHT, HOLDER, admin="D"), name="held.xml")
    world.act(code(1), "review_accept")

    timeline = world.details(code(1))["timeline"]
    assert [(line["kind"], line["actor"], line["rule"]) for line in timeline] == [
        ("received", "1001", None),
        ("decided", "gateway", "X11"),
        ("action", "tester", None),
        ("decided", "gateway", "M1"),
        ("sent", "gateway", None),
        ("decided", "gateway", "M2"),
    ]
    assert timeline[0]["message"]["file"] == "held.xml"
    changes = ("DELETE FROM trail", "UPDATE trail SET actor = ''", "UPDATE trail SET private = 'x'")
    for sql in (*changes, "DELETE FROM contracts"):
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            world.site.db.execute(sql)


@pytest.mark.parametrize("text", ["a & b", "</B><C/>]]>", '"d\'Orís" €', "one\r\ntwo"])
@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1"])
def test_text_stays_text_in_an_answer(text, encoding):
    xml = building.build("{urn:x}A", {"B": text, "C": building.Attributed(1, {"d": text.replace("\n", "")})})

    b, c = etree.fromstring(building.serialise(xml, encoding))
    assert (b.text, c.get("d")) == (text, text.replace("\n", ""))


def test_a_character_that_xml_forbids_blocks_the_answer(world, monkeypatch):
    write = electricity_out.write
    monkeypatch.setattr(electricity_out, "write", lambda draft: write(draft).replace(LIGHT, "\x01"))

    assert world.send(simple_request(world)) == []
    assert "M1 02 would hold a character that XML forbids" in world.worklist()[0]["text"]

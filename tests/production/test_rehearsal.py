"""`check` writes one message of each kind, so a newer schema that the gateway cannot satisfy is found at once."""

import re

import pytest

from gateway.wire.schemas import BUNDLED
from tests.peer.retailer import KINDS


def newer(world, name, old, new):
    content, count = re.subn(old, new, (BUNDLED / name).read_bytes(), count=1)
    assert count == 1
    (world.site.folders.xsd / name).write_bytes(content)


def test_every_kind_is_written_and_nothing_is_stored_or_sent(world):
    assert f"ok    messages: one of each of the {len(KINDS)} kinds" in world.cli("check").stdout
    assert (world.collect(), world.site.db.execute("SELECT count(*) FROM messages").fetchone()[0]) == ([], 0)


@pytest.mark.parametrize(
    ("schema", "element", "kind"),
    [
        ("TipoMensajeC105.xsd", "Fecha", "C1 05"),
        ("A302.xsd", "transfereffectivedate", "A1_02 A3"),
        ("TiposComplejos.xsd", "CodPrecinto", "M1 05"),
    ],
)
def test_an_element_that_only_a_newer_schema_asks_for_fails_the_check(world, schema, element, kind):
    newer(world, schema, rf'<(\w+:|)element name="{element}"'.encode(), rb'<\1element name="Nuevo"/>\g<0>')
    said = world.cli("check", status=1).stdout
    assert re.search(r"ok    schemas.*\nFAIL  messages: \d+ of the \d+ kinds cannot be written. Take the newer", said)
    assert re.search(rf"FAIL  messages: The {kind} would be invalid.*Nuevo", said)


def test_one_that_may_be_left_out_does_not(world):
    newer(world, "A302.xsd", b'<element name="transfereffectivedate"', rb'<element name="nuevo" minOccurs="0"/>\g<0>')
    world.cli("check")


def test_nor_does_one_in_a_process_that_the_site_does_not_run(world):
    world.configure(site={"processes": ["M1", "C1"]})
    newer(world, "A302.xsd", b'<element name="transfereffectivedate"', rb'<element name="nuevo"/>\g<0>')
    world.cli("check")

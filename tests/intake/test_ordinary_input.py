"""A file as people really save it gives the clean file's result."""

import json
import os
import re
import zipfile

import pytest
from msgspec.structs import replace

from gateway.intake import draining, receiving
from gateway.market.messages import gas_item
from gateway.store import files
from tests.support.running import eventually
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, OLD, agent_row, code, cups, simple_request, zipped

NAME = "Íñigo d’Orís €"


def declared(text, encoding):
    return text.replace("UTF-8", encoding)


def prefixed(text):
    return re.sub(r"<(/?)(?=[A-Z])", r"<\1e:", text).replace("xmlns=", "xmlns:e=")


SAVED = {
    "utf-8": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: declared(text, "UTF-16").encode("utf-16"),
    "utf-16 declared utf-8": lambda text: text.encode("utf-16"),
    "utf-16-be without a mark": lambda text: declared(text, "UTF-16").encode("utf-16-be"),
    "utf-8 declared utf-16": lambda text: declared(text, "utf-16").encode(),
    "iso-8859-1": lambda text: declared(text, "ISO-8859-1").encode("latin-1", "xmlcharrefreplace"),
    "windows-1252": lambda text: declared(text, "windows-1252").encode("cp1252"),
    "windows-1252 declared iso": lambda text: declared(text, "ISO-8859-1").encode("cp1252"),
    "latin-1 declared utf-8": lambda text: text.encode("latin-1", "xmlcharrefreplace"),
    "utf-8 declared iso": lambda text: declared(text, "ISO-8859-1").encode(),
    "blank lines": lambda text: ("\r\n\r\n  " + text + "\n\n").encode("utf-8-sig"),
    "no declaration": lambda text: text.partition("\n")[2].encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "one line": lambda text: re.sub(r">\s+<", "><", text).encode(),
    "prefixes": lambda text: prefixed(text).encode(),
    "comments": lambda text: text.replace("<Cabecera>", "<!-- a --><Cabecera>").replace("d’", "d<!-- b -->’").encode(),
    "cdata": lambda text: text.replace(NAME, f"<![CDATA[{NAME}]]>").encode(),
    "schema location": lambda text: text.replace(
        " xmlns=", ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="a b.xsd" xmlns='
    ).encode(),
    "zip": lambda text: zipped({"a.xml": text}),
    "zip of zips": lambda text: zipped({"M1/1001.zip": zipped({"a.xml": text})}),
}


@pytest.mark.parametrize("how", SAVED)
def test_x4_every_way_of_saving_is_one_message(world, how, capsys):
    clean = world.old.change("M1", code(1), LIGHT, replace(NEWCOMER, name=NAME), admin="S")

    assert world.send(SAVED[how](clean.decode())) == ["M1 02 > 1001"]
    assert world.point()["holder_name"] == NAME
    assert ('"encoding"' in capsys.readouterr().err) == (how in ("latin-1 declared utf-8", "utf-8 declared iso"))

    assert (world.send(clean), world.tasks()) == ([], [])
    assert world.details(code(1))["timeline"][-1]["rule"] == "X4"


def test_a_large_file_is_read_and_kept_whole(world):
    content = simple_request(world).replace(b"<Cliente>", b"<!--" + bytes(range(97, 123)) * 60_000 + b"--><Cliente>")
    assert world.send(content) == ["M1 02 > 1001"]
    assert files.content(world.site.db, 1) == content


@pytest.mark.parametrize("zip64", [False, True])
def test_a_zip_of_zips_is_read_in_order_up_to_the_limits_of_one_zip(world, monkeypatch, zip64):
    world.configure(limits={"xml_mb": 1, "zip_entries": 5}, intake={"settle_seconds": 3600})
    if zip64:
        monkeypatch.setattr(zipfile, "ZIP_FILECOUNT_LIMIT", 0)
    one, two, three, four = (simple_request(world, n) + b" " * 600_000 for n in range(1, 5))
    over_an_xmls_limit = zipped({"b.xml": one, "a.xml": two}, compression=zipfile.ZIP_STORED)
    entries = {"z.zip": over_an_xmls_limit, "c.xml": three, "y.ZIP": zipped({"d.xml": four, "bad.xml": b"<"})}
    content = zipped(entries, compression=zipfile.ZIP_STORED)

    # Cut short, it ends with the index of an inner ZIP.
    assert (world.send(content[:-150], name="lote.zip"), world.reports()) == ([], {})
    assert [message.code for message in world.send(content, name="lote.zip")] == [code(n) for n in range(1, 5)]
    assert "lote.zip/y.ZIP/bad.xml" in world.reports()["bad.xml"]


def test_an_agent_can_ask_for_iso_8859_1(world):
    world.load("agents", agent_row("electricity", OLD, encoding="latin1"))
    world.send(world.old.change("M1", code(1), LIGHT, HOLDER, admin="D"))
    [rejection] = world.act(code(1), "review_reject", code="99", note="Señal: 5 €")
    assert b'"ISO-8859-1"' in rejection.content
    assert b"Se\xf1al" in rejection.content
    assert rejection["Comentarios"].endswith("Señal: 5 €")


def test_unfinished_and_hidden_files_are_left_alone(world):
    names = [".a.xml", "a.xml.part", "a.xml.filepart", "a.TMP"]
    for name in names:
        world.drop(simple_request(world), name)
    assert world.run() == []
    assert sorted(path.name for path in world.inbox.iterdir()) == sorted(names)


def test_a_file_open_for_writing_is_neither_read_nor_refused(world):
    content = simple_request(world)
    with open(world.inbox / "slow.xml", "wb", buffering=0) as file:
        for part in (b"", content[:200], content[200:]):
            file.write(part)
            assert (world.run(), world.reports()) == ([], {})
    assert world.run() == ["M1 02 > 1001"]


@pytest.mark.parametrize("name", ["slow.xml", "slow.zip"])
def test_a_file_appended_to_in_pieces_is_given_time(world, name):
    world.configure(intake={"settle_seconds": 3600})
    content = simple_request(world) if name == "slow.xml" else zipped({"a.xml": simple_request(world)})
    for size in (0, 1, 200):
        assert (world.send(content[:size], name=name), world.reports()) == ([], {})
    assert world.send(content, name=name) == ["M1 02 > 1001"]


@pytest.mark.parametrize("group", [1, 500])
def test_a_request_goes_before_its_own_cancellation(world, monkeypatch, group):
    monkeypatch.setattr(draining, "GROUP", group)
    monkeypatch.setattr(receiving, "GROUP", group)
    sent = world.send(
        world.old.cancel("M1", code(1), LIGHT),
        world.new.cancel("A1_02", "5", GAS),
        world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"),
        world.new.gas_switch("5", GAS, HOLDER),
    )
    assert sent == ["M1 02 > 1001", "M1 07 > 1001", "02 A2 > 1002", "02 A2S > 1001", "03 A2 > 1002", "03 A2S > 1001"]


def test_files_of_one_point_are_handled_in_order_of_arrival_not_of_name_or_mtime(world):
    first = world.drop(world.third.c1(code(1), LIGHT, HOLDER), "z.xml")
    second = world.drop(world.new.c1(code(2), LIGHT, HOLDER), "a.xml")
    eventually(lambda: os.utime(second, (0, 0)) or second.stat().st_ctime_ns > first.stat().st_ctime_ns)
    assert world.run() == ["C1 02 > 1003", "C1 11 > 1001", "C1 02 > 1002 38"]


def test_a_large_batch_is_committed_in_parts_and_resumed_where_it_stopped(world, monkeypatch):
    monkeypatch.setattr(receiving, "GROUP", 4)
    items = [gas_item(str(n), cups(100 + n)) | {"operationtype": "A10011"} for n in range(1, 11)]
    world.drop(world.old.gas("A1_44", "A1", items))

    def stop(backlog):
        raise draining.Stopping

    with pytest.raises(draining.Stopping):
        draining.run_pass(world.site, stop)
    first = world.collect()
    assert 0 < len(first) < 10
    assert [message.code for message in first + world.run()] == [str(n) for n in range(1, 11)]


def test_logs_carry_file_case_and_cups_but_no_customer(world, capsys):
    good = world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="S")
    world.send(good, name="good.xml")
    world.send(good.replace(NEWCOMER.id.encode(), NEWCOMER.id.encode() * 3))

    log = capsys.readouterr().err
    decided = next(line for line in map(json.loads, log.splitlines()) if line["event"] == "decided")
    assert (decided["file"], decided["case"], decided["cups"]) == ("good.xml", "case-1", LIGHT)
    assert '"refused"' in log
    assert not any(private in log for private in (NEWCOMER.id, NEWCOMER.name, HOLDER.id, HOLDER.surname1))

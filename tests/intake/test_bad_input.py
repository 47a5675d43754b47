"""X2, X3: whatever is turned away is kept, with its cause, and the next file is still answered."""

import os
import struct
import zipfile

import pytest

from gateway import operations
from gateway.errors import Refused
from gateway.intake import draining
from tests.support.world import ANSWERED, GAS, HOLDER, LIGHT, NEW, OLD, agent_row, code, query, simple_request, zipped


def encrypted(archive):
    place = archive.index(b"PK\x01\x02") + 8
    return archive[:place] + bytes([archive[place] | 1]) + archive[place + 1 :]


def index_skips_an_entry(good):
    archive = zipped({"a.xml": good, "b.xml": good})
    place = archive.index(b"PK\x01\x02") + 32  # the first entry's comment length
    return archive[:place] + b"\x33" + archive[place + 1 :]


def corrupted(good):
    archive = zipped({"a.xml": good, "b.xml": good}, compression=zipfile.ZIP_STORED)
    before, _, after = archive.rpartition(b"Cabecera")
    return before + b"CabeceRa" + after


def on_two_disks(good):
    archive = zipped({"a.xml": good})
    return archive[:-22] + struct.pack("<4sLQL", b"PK\x06\x07", 0, 0, 2) + archive[-22:]


def in_two(entries, **options):
    return zipped({"1.zip": zipped(entries), "2.zip": zipped(entries)}, **options)


BAD = {
    "empty.xml": (lambda good: b"", "empty"),
    "blank.xml": (lambda good: b" \r\n", "empty"),
    "cut.xml": (lambda good: good[:300], "not well-formed"),
    "binary.xml": (lambda good: bytes(range(256)), "not well-formed"),
    "odd-utf16.xml": (lambda good: good.decode().encode("utf-16")[:-1], "cannot be decoded"),
    "codec.xml": (lambda good: good.replace(b"UTF-8", b"klingon"), "cannot be decoded"),
    "deep.xml": (lambda good: b"<a>" * 5000 + b"</a>" * 5000, "not well-formed"),
    "unknown.xml": (lambda good: b"<factura/>", "not that of any CNMC message"),
    "no-namespace.xml": (lambda good: good.replace(b' xmlns="', b' a="'), "not that of any CNMC message"),
    "doctype.xml": (lambda good: good.replace(b"?>", b'?><!-- c --><!DOCTYPE a [<!ENTITY e "x">]>'), "DOCTYPE"),
    "wrong-process.xml": (lambda good: good.replace(b">M1<", b">R1<"), "header's process and step"),
    "wrong-step.xml": (lambda good: good.replace(b"Paso>01<", b"Paso>06<"), "header's process and step"),
    "notes.txt": (lambda good: good, "Only .xml and .zip"),
    "cut.zip": (lambda good: zipped({"a.xml": good})[:-30], "damaged"),
    "crc.zip": (corrupted, "damaged"),
    "skips.zip": (index_skips_an_entry, "damaged"),
    "none.zip": (lambda good: zipped({}), "no files"),
    "two-disks.zip": (on_two_disks, "multiple disks"),
    "deep.zip": (lambda good: zipped({"a.xml": good, "b.ZIP": zipped({"c.zip": zipped({"d.xml": good})})}), "nested"),
    "disguised.zip": (lambda good: zipped({"b.xml": zipped({"c.xml": zipped({"d.xml": good})})}), "nested"),
    "inner-damaged.zip": (lambda good: zipped({"a.xml": good, "b.zip": corrupted(good)}), "damaged (b.zip)"),
    "inner-up.zip": (lambda good: zipped({"b.zip": zipped({"../a.xml": good})}), "path outside"),
    "inner-empty.zip": (lambda good: zipped({"b.zip": zipped({})}), "no files"),
    "inner-many.zip": (lambda good: in_two({f"{n}.xml": good for n in range(3)}), "limits.zip_entries"),
    "inner-bomb.zip": (lambda good: in_two({f"{n}.xml": b" " * 2**20 for n in range(2)}), "limits.zip_mb"),
    "inner-large.zip": (lambda good: zipped({"b.zip": zipped({"a.xml": good + b" " * 2**20})}), "limits.xml_mb"),
    "cut-of-zips.zip": (lambda good: in_two({"a.xml": good}, compression=zipfile.ZIP_STORED)[:-30], "cut short"),
    "joined.zip": (lambda good: zipped({"a.xml": good}) + zipped({"b.xml": good}), "joined"),
    "encrypted.zip": (lambda good: encrypted(zipped({"a.xml": good})), "encrypted"),
    "up.zip": (lambda good: zipped({"a.xml": good, "x/../../b.xml": good}), "path outside"),
    "absolute.zip": (lambda good: zipped({"/b.xml": good}), "path outside"),
    "windows.zip": (lambda good: zipped({"..\\b.xml": good}), "path outside"),
    "bzip.zip": (lambda good: zipped({"a.xml": good}, compression=zipfile.ZIP_BZIP2), "other than Deflate"),
    "large.xml": (lambda good: good + b" " * 2**20, "limits.xml_mb"),
    "tags.xml": (lambda good: b"<a>" + b"<b/>" * 100_000 + b"</a>", "tags"),
    "large-entry.zip": (lambda good: zipped({"a.xml": good + b" " * 2**20}), "limits.xml_mb"),
    "bomb.zip": (lambda good: zipped({f"{n}.xml": b" " * 2**20 for n in range(3)}), "limits.zip_mb"),
    "many.zip": (lambda good: zipped({f"{n}.xml": good for n in range(6)}), "limits.zip_entries"),
    "very-many.zip": (lambda good: zipped({f"{n}.xml": b"" for n in range(50)}), "limits.zip_entries"),
}


@pytest.mark.parametrize("name", BAD)
def test_x2_a_bad_file_is_kept_untouched_with_its_cause(world, name):
    world.configure(limits={"xml_mb": 1, "zip_mb": 2, "zip_entries": 5})
    damage, cause = BAD[name]
    content = damage(simple_request(world))
    world.drop(content, name)

    assert world.send(simple_request(world, 2)) == ANSWERED
    assert (world.rejected / name).read_bytes() == content
    assert cause in world.reports()[name]
    assert (world.tasks(), len(world.cli("cases").stdout.splitlines())) == (["refused"], 2)
    assert list(world.inbox.iterdir()) == list(world.site.folders.spool.iterdir()) == []


def test_x2_an_invalid_file_is_explained_to_staff_and_in_spanish_to_its_mailbox(world):
    content = b"\n\n" + simple_request(world).replace(b"<IndActivacion>A", b"<IndActivacion>Z")
    line = next(n for n, text in enumerate(content.splitlines(), 1) if b"IndActivacion" in text)
    assert world.send(content, name="m1.XML", mailbox=OLD) == []

    facts = (line, "IndActivacion", '"Z"', "L, F, A")
    assert "Line: {}\n  Element: {}\n  Value found: {}\n  Allowed: {}".format(*facts) in world.reports()["m1.XML"]
    notice = (world.outbox / OLD / "m1.XML.error.txt").read_text()
    assert "Línea: {}\n  Elemento: {}\n  Valor encontrado: {}\n  Se admite: {}".format(*facts) in notice


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (b"<Identificador>11111111H", b"<Identificador>1", "has 1 characters"),
        (b"<CodigoDeSolicitud>0", b"<CodigoDeSolicitud>x", "required form"),
        (b"<FechaSolicitud>", b"<FechaSolicitud>ayer", "required type"),
        (b"<Cliente>", b"<Otro/><Cliente>", "does not belong here"),
        (b"<IndicadorTipoDireccion>S</IndicadorTipoDireccion>", b"", "required element is missing"),
    ],
)
def test_x2_each_kind_of_schema_error_is_put_in_plain_words(world, old, new, said):
    world.send(simple_request(world).replace(old, new), name="a.xml")
    assert said in world.reports()["a.xml"]


def test_things_that_are_not_regular_files_are_kept_and_never_followed(world, tmp_path):
    secret = tmp_path / "elsewhere" / "secret.xml"
    secret.parent.mkdir()
    secret.write_bytes(simple_request(world))
    (world.inbox / OLD / "folder").mkdir(parents=True)
    (world.inbox / OLD / "link.xml").symlink_to(secret)
    (world.inbox / NEW).symlink_to(secret.parent)
    (world.inbox / "dangling.xml").symlink_to(tmp_path / "nothing")
    os.mkfifo(world.inbox / "pipe.xml")

    assert world.send(simple_request(world, 2)) == ANSWERED
    assert sorted(world.reports()) == [NEW, "dangling.xml", "folder", "link.xml", "pipe.xml"]
    assert all("not a regular file" in report for report in world.reports().values())
    assert (world.rejected / "link.xml").is_symlink()
    assert secret.exists()
    with pytest.raises(Refused, match="not a regular file"):
        operations.retry(world.site, "link.xml", "tester")


def test_a_symlink_in_the_outbox_is_never_written_through(world, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (world.outbox / OLD).symlink_to(tmp_path / "elsewhere")
    world.drop(simple_request(world))
    assert list(draining.run_pass(world.site).problems) == [world.outbox / OLD]

    (world.outbox / OLD).unlink()
    (world.outbox / OLD).mkdir()
    [name] = world.site.db.execute("SELECT name FROM publications").fetchone()
    (world.outbox / OLD / name).symlink_to(tmp_path / "elsewhere" / "target")
    assert world.run() == ANSWERED
    assert list((tmp_path / "elsewhere").iterdir()) == []


def test_hostile_and_repeated_names_never_replace_a_kept_file(world):
    for name in ("a.xml", "a.xml", "a.xml.error.txt", "\x1b[2J\n..~" + "ñ" * 120 + ".xml", os.fsdecode(b"\xff.xml")):
        world.send(b"<", name=name)
    kept = [path.name for path in world.rejected.iterdir()]
    assert len(kept) == 10
    assert all(name.isprintable() for name in kept)


def test_a_bad_entry_of_a_sound_zip_stops_no_other(world):
    entries = {"lote/bad.xml": b"<", "lote/good.XML": simple_request(world), "lote/dni.pdf": b"%PDF"}
    clutter = {"__MACOSX/lote/._good.XML": b"\0", "lote/": b"", "Thumbs.db": b""}
    assert world.send(zipped(entries | clutter), name="LOTE.ZIP") == ANSWERED
    assert sorted(world.reports()) == ["bad.xml", "dni.pdf"]
    assert "LOTE.ZIP/bad.xml" in world.reports()["bad.xml"]


def test_a_zip_that_says_two_disks_is_refused_while_it_is_still_fresh(world):
    world.configure(intake={"settle_seconds": 0.2})
    world.drop(on_two_disks(simple_request(world)), "disks.zip")
    world.drop(simple_request(world, 2))
    world.cli("once")
    assert (world.collect(), list(world.reports())) == (ANSWERED, ["disks.zip"])


def test_a_refused_zip_can_be_retried_under_a_higher_limit(world):
    world.configure(limits={"zip_entries": 1})
    world.send(zipped({"a.xml": simple_request(world), "b.xml": simple_request(world, 2)}), name="two.zip")
    world.configure(limits={"zip_entries": 2})
    world.cli("retry", "two.zip")
    assert (world.collect(), world.tasks()) == (ANSWERED * 2, [])


def test_inner_zips_that_state_too_many_entries_are_refused_unopened(world):
    world.configure(limits={"zip_entries": 5})
    damaged = zipped({f"{n}.xml": simple_request(world) for n in range(3)}).replace(b"PK\x01\x02", b"PK\x01\x00")
    world.send(zipped({"1.zip": damaged, "2.zip": damaged}), name="two.zip")
    assert "limits.zip_entries" in world.reports()["two.zip"]


def test_x3_messages_that_are_not_ours_to_answer_are_set_aside(world):
    [answer] = world.send(simple_request(world))
    aside = {
        "other.xml": (world.retailer(OLD, to="9999").c1(code(2), LIGHT, HOLDER), "is for 9999"),
        "stranger.xml": (world.retailer("0077").gas_switch("1", GAS, HOLDER), "0077 is not a known gas agent"),
        "ours.xml": (answer.content, "Only a distributor sends M1 02"),
        "orphan.xml": (world.old.answer_incident("M1", code(9), LIGHT, mended=True), "fits no case"),
    }
    for name, (content, cause) in aside.items():
        assert world.send(content, name=name) == []
        assert cause in world.reports()[name]
    assert world.tasks() == ["set_aside"] * 4

    world.at("2027-01-12").load("agents", agent_row("gas", "77"))
    assert "decided" in world.cli("retry", "stranger.xml").stdout
    assert world.collect() == ["02 A2 > 0077", "02 A2S > 1001"]
    world.cli("retry", "other.xml", status=1)
    world.cli("dismiss", *(item["id"] for item in world.worklist()))
    assert world.tasks() == []


def test_a_mailbox_is_an_identity(world):
    assert world.send(simple_request(world), name="forged.xml", mailbox=NEW) == []
    assert "not that of its sender 1001" in world.reports()["forged.xml"]
    assert [path.parent.name for path in world.outbox.glob("*/*")] == [NEW]
    world.cli("retry", "forged.xml", status=1)

    assert world.send(simple_request(world), mailbox=f" {OLD}") == []
    assert world.send(simple_request(world), mailbox=OLD) == ANSWERED


def test_two_companies_with_one_code_have_their_own_mailboxes(world):
    world.load("agents", agent_row("gas", OLD, name="Otra empresa", mailbox="gas-1001"))
    request = world.old.gas_termination("1", GAS, HOLDER, "01")
    assert world.send(request, mailbox=OLD) == []
    assert [message.mailbox for message in world.send(request, mailbox="gas-1001")] == ["gas-1001"]


def test_another_cnmc_process_is_handed_on_once(world):
    content = query(world, 1)
    assert world.send(content, content) == []

    assert [path.read_bytes() for path in world.handoff.iterdir()] == [content]
    [item] = world.worklist()
    assert item["kind"] == "handed_on"
    world.cli("dismiss", item["id"])
    assert world.worklist() == []

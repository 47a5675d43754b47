"""The consumer's notice of a switch."""

import pytest
from msgspec.structs import replace

from gateway.effects import consumer_letters
from tests.console.visitor import new_clerk
from tests.support.electricity.d1_m2 import UNIT
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, STRANGER, code, light_row

ONE = code(1)


def waiting(world):
    return [(letter["news"], letter["addressee"].split("\n")[0]) for letter in consumer_letters.to_print(world.site)]


def trail(world):
    return [line["text"] for line in world.details(ONE)["timeline"] if "consumer" in line["text"]]


@pytest.fixture
def mailing(world, smtp):
    world.configure(mail={"notices": True, "to": []}, site={"name": "Eléctrica del Valle", "contact": "973 000 000"})
    world.load("points", light_row(email="nuria@example.org"))
    return world


def test_c3_an_acceptance_and_a_cancellation_each_make_a_letter_which_the_case_records(world):
    clerk = new_clerk(world)
    world.load("points", light_row(email="nuria@example.org"))
    world.send(request := world.new.c1(ONE, LIGHT, HOLDER), request)
    assert "Cartas por imprimir para los consumidores: 1" in clerk.get("/")
    assert "Cartas a consumidores por imprimir: 1" in world.cli("digest").stdout
    assert "Núria Muñoz Calle del Río, 7 08001 (Barcelona)" in clerk.get("/letters")
    assert "el cambio a Agente 1002" in clerk
    assert "previsto para el 12/01/2027" in clerk

    world.cli("letters", "--printed")
    world.send(world.new.cancel("C1", ONE, LIGHT))
    clerk.submit(confirm="1")  # only what the page showed
    assert waiting(world) == [("cancelled", "Núria Muñoz")]
    assert "Se ha anulado el cambio" in world.cli("letters", "--printed").stdout
    assert (waiting(world), world.cli("letters").stdout) == ([], "")
    assert trail(world) == [
        "The consumer is to be told of the acceptance, by letter",
        "The consumer's notice of the acceptance: printed",
        "The consumer is to be told of the cancellation, by letter",
        "The consumer's notice of the cancellation: printed",
    ]


def test_c3_a_new_holder_is_told_and_hears_too_if_it_fails_after_all(world):
    world.send(world.new.change("C2", ONE, LIGHT, NEWCOMER, admin="T", voltage="06"))
    assert waiting(world) == [("accepted", "Íñigo Ibáñez")]
    world.act(ONE, "field_reject", code="31")
    assert waiting(world) == [("failed", "Íñigo Ibáñez")]


def test_c3_an_acceptance_that_has_not_left_is_dropped_when_the_switch_is_cancelled(world):
    clerk = new_clerk(world)
    world.send(world.new.c1(ONE, LIGHT, HOLDER))
    world.send(world.new.cancel("C1", ONE, LIGHT))
    assert ("Hemos aceptado" in clerk.get("/letters"), "Se ha anulado" in clerk) == (False, True)
    assert ("/letters/1" in clerk.get("/cases/1").page.text, "no había salido" in clerk) == (False, True)
    clerk.get("/letters/1", status=404)
    assert "aceptado" not in world.cli("letters").stdout.partition("Se ha anulado")[0]


def test_c3_nothing_else_makes_one(world):
    world.send(world.new.c1(code(2), LIGHT, STRANGER), world.new.gas_switch("3", GAS, HOLDER))
    world.configure(rules={"review": ["C1"]})
    world.send(world.new.c1(ONE, LIGHT, HOLDER))
    assert waiting(world) == []
    world.act(ONE, "review_accept")
    world.advance_to("2027-01-13")
    world.send(world.new.cancel("C1", ONE, LIGHT))  # too late
    assert waiting(world) == [("accepted", "Núria Muñoz")]


def test_c3_it_is_mailed_to_the_registrys_address_and_not_to_the_one_that_the_switch_brings(mailing, smtp):
    mailing.drop(mailing.new.c1(ONE, LIGHT, replace(HOLDER, email="otra@example.org")))
    [message] = smtp.after_once()
    assert (message.recipients, message["Subject"]) == (
        ["nuria@example.org"],
        "Hemos aceptado su cambio de comercializadora",
    )
    assert "Eléctrica del Valle\r\n973 000 000" in message.get_content()
    assert (smtp.after_once(), waiting(mailing), trail(mailing)[-1][-8:]) == ([], [], ": mailed")


@pytest.mark.parametrize("trouble", ["refused", "down for a day", "turned off"])
def test_c3_a_mail_that_cannot_go_becomes_a_letter(mailing, smtp, trouble):
    mailing.send(mailing.new.c1(ONE, LIGHT, HOLDER))
    if trouble == "refused":
        smtp.refusals["nuria@example.org"] = "550 No such user"
    elif trouble == "turned off":
        mailing.configure(mail={"notices": False, "to": "a@example.org", "digest_hour": 23})
    else:
        smtp.stop()
        assert (smtp.after_once(status=1), waiting(mailing)) == ([], [])
        mailing.at("2027-01-12")
    assert (smtp.after_once(), waiting(mailing)) == ([], [("accepted", "Núria Muñoz")])


@pytest.mark.parametrize(
    ("email", "is_mailed"),
    [
        ("inigo@example.org", True),
        ("a@example.org\nBcc: b@example.org", False),
        ("a@example.org, b@example.org", False),
        ("a@example.org> NOTIFY=NEVER", False),
    ],
)
def test_users_text_cannot_add_a_header_or_a_recipient(mailing, smtp, email, is_mailed):
    forged = "X\r\nBcc: b@example.org\r\n.\r\nRCPT TO:<b@example.org>"
    mailing.site.db.execute("UPDATE agents SET name = ?", (forged,))
    mailing.configure(site={"name": "Luz"}, mail={"to": "oficina@example.org"})
    mailing.drop(mailing.new.change("C2", ONE, LIGHT, replace(NEWCOMER, name="Í\nBcc: b@x.es", email=email), admin="T"))
    mailing.drop(b"<", name="x\nBcc: b@example.org.xml")
    sent = smtp.after_once()
    assert [message.recipients for message in sent] == [["oficina@example.org"], *[[email]] * is_mailed]
    own = {"From", "To", "Subject", "Date", "Message-ID", "Auto-Submitted", "MIME-Version"}
    assert {name for message in sent for name in message} == own | {"Content-Type", "Content-Transfer-Encoding"}
    assert len(waiting(mailing)) == (not is_mailed)


def test_retention_erases_a_letter_with_its_case(world):
    world.send(world.new.c1(ONE, LIGHT, HOLDER))
    world.advance_to("2027-01-12")
    world.cli("once")
    world.configure(upkeep={"retention_months": 13})
    world.at("2028-06-01").cli("backup")
    assert world.site.db.execute("SELECT count(*) FROM letters").fetchone()[0] == 0


def test_u3_a_d1_on_self_consumption_is_told_to_the_consumer_and_so_is_its_withdrawal(world):
    world.start("D1", "15", **UNIT)
    [letter] = consumer_letters.to_print(world.site)
    assert all(said in letter["text"] for said in (UNIT["cau"], "5000 W", "diez días", "Agente 1001", "26/01/2027"))
    world.cli("cancel", "case-1")
    assert waiting(world) == [("withdrawn", "Núria Muñoz")]
    assert "El cambio de su autoconsumo no se va a hacer" in new_clerk(world).get("/letters")


def test_u3_a_d1_on_anything_else_is_not(world):
    world.start("D1", "02")
    assert waiting(world) == []

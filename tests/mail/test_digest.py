"""What the office is mailed, through a real SMTP server."""

import socket
from datetime import timedelta

import pytest

from gateway.errors import ConfigError
from gateway.mail.post import Post
from tests.console.visitor import new_clerk
from tests.support.running import answers, daemon, eventually
from tests.support.world import GAS, HOLDER, LIGHT, code, cups, light_row, simple_request


def held(world, number=1, point=LIGHT):
    return world.old.change("M1", code(number), point, HOLDER, admin="D")


def subjects(messages):
    return [message["Subject"].partition(":")[0] for message in messages]


def test_it_has_what_is_overdue_due_and_new_with_cups_and_links_and_no_customer(world):
    world.load("points", light_row(cups=cups(3)), light_row(cups=cups(4)))
    world.send(held(world), world.new.gas_switch("2", GAS, HOLDER, daily_kwh=60, when=world.now.date() + timedelta(25)))
    world.advance_to("2027-01-14")
    world.send(held(world, 3, cups(3)))
    world.advance_to("2027-01-19")
    world.send(held(world, 4, cups(4)))
    world.send(simple_request(world).replace(b">NI<", f">{HOLDER.id}<".encode()), name="Muñoz.xml")
    late, soon, new = (
        world.cli("digest")
        .stdout.split("FUERA DE PLAZO (1)")[1]
        .replace("NUEVO (2)", "VENCE PRONTO (1)")
        .split("VENCE PRONTO (1)")
    )
    assert f"M1 · {LIGHT} · plazo: 18/01/2027\n  http://127.0.0.1:8080/cases/1" in late
    assert (cups(3) in soon, cups(4) in new, "Fichero no admitido" in new) == (True, True, True)
    assert "Otros asuntos pendientes: 1." in new
    assert not any(part in late + soon + new for part in (HOLDER.id, "Muñoz", "Núria"))


def test_one_digest_leaves_each_working_morning_across_a_restart(world, smtp):
    for _ in range(2):
        with daemon(world):
            eventually(lambda: smtp.received)
            world.drop(simple_request(world, len(smtp.received) + world.now.minute))
            answers(world, 1)
        world.now += timedelta(minutes=5)
    [digest] = smtp.take() + smtp.after_once()
    assert (digest.recipients, digest["From"]) == (["oficina@example.org"], "Distribución <atr@example.org>")
    assert "https://atr.example.org/" in digest.get_content()

    days = []
    world.at("2027-01-12").now -= timedelta(hours=3)
    while world.now.day < 19:
        days += (f"{subject} {world.now.hour}" for subject in subjects(smtp.after_once()))
        world.now += timedelta(hours=6)
    assert days == [f"ATR {day}/01/2027 12" for day in (12, 13, 14, 15, 18)]


def test_what_one_digest_called_new_is_not_new_in_the_next(world, smtp):
    world.send(world.new.gas_switch("2", GAS, HOLDER, daily_kwh=60, when=world.now.date() + timedelta(25)))
    assert "NUEVO (1)" in smtp.after_once()[0].get_content()
    world.act("2", "field_start")
    world.at("2027-01-12")
    assert "NUEVO" not in smtp.after_once()[0].get_content()


def test_a_limit_under_24_hours_is_mailed_at_once_and_once_also_on_a_weekend(world, smtp):
    world.load("points", light_row(cups=cups(3)))
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "03"), held(world, 2, cups(3)))
    world.act(code(1), "field_done")
    world.advance_to("2027-01-16")
    assert smtp.after_once() == []
    world.drop(world.old.cancel("B1", code(1), LIGHT))
    [alert] = smtp.after_once()
    assert (subjects([alert]), cups(3) in alert.get_content()) == (["ATR urgente"], False)
    assert f"Reenganche el suministro\r\n  B1 · {LIGHT} · plazo: 17/01/2027" in alert.get_content()
    world.at("2027-01-17")
    assert smtp.after_once() == []
    world.at("2027-01-18").now -= timedelta(hours=8)
    assert cups(3) in smtp.after_once()[0].get_content()


def test_a_burst_of_them_makes_one_mail_a_minute(world, smtp):
    post = Post(world.at("2027-01-16").site)
    for number in (1, 2):
        world.send(world.retailer("1777").c1(code(number), LIGHT, HOLDER))
        post.send_due()
    assert len(smtp.take()) == 1
    assert "(1)" in smtp.after_once()[0]["Subject"]


def test_a_failure_is_shown_and_retried(world, smtp):
    clerk = new_clerk(world)
    smtp.stop()
    with daemon(world) as process:
        eventually(lambda: "mail_failed" in process.log())
        assert "El correo falla desde el 11/01/2027" in clerk.get("/")
        assert "mail: 127.0.0.1: since 2027-01-11" in world.cli("reconcile", status=1).stdout
        smtp.refusals["oficina@example.org"] = "451 Later"
        smtp.start()
        eventually(lambda: "(451)" in process.log())
        smtp.refusals.clear()
        eventually(lambda: "mail_recovered" in process.log())
    assert (subjects(smtp.take()), "El correo falla" in clerk.get("/")) == (["ATR 11/01/2027"], False)


def test_a_server_that_never_speaks_delays_no_answer_and_no_stop(world, smtp):
    smtp.stop()
    world.configure(mail={"timeout_seconds": 3600})
    with socket.create_server(("127.0.0.1", smtp.port)) as silent, daemon(world) as process:
        silent.settimeout(60)
        with silent.accept()[0]:
            world.drop(simple_request(world))
            assert answers(world, 1) == ["M1 02 > 1001"]
            process.terminate()
            assert process.wait(60) == 0


def test_tls_from_the_start_works_and_send_counts_as_the_days(world, smtp):
    smtp.start("tls")
    world.configure(mail={"security": "tls", "to": ["a@example.org", "Jefa <b@example.org>"]})
    assert "ok    mail" in world.cli("check").stdout
    world.cli("digest", "--send")
    assert ([message.recipients for message in smtp.take()], smtp.after_once()) == (
        [["a@example.org", "b@example.org"]],
        [],
    )


@pytest.mark.parametrize(
    ("security", "settings", "why"),
    [
        ("plain", {}, "STARTTLS"),
        ("starttls", {"ca_file": ""}, "certificate is not trusted"),
        ("starttls", {"user": "otro"}, "refuses the login"),
        ("starttls", {"security": "tls"}, "see mail.security"),
        ("starttls", {"password_file": "gone"}, "cannot be read"),
    ],
)
def test_nothing_leaves_unless_the_server_is_verified_and_the_cause_is_named(world, smtp, security, settings, why):
    smtp.start(security)
    world.configure(mail=settings)
    assert why in world.cli("digest", "--send", status=1).stderr
    assert why in world.cli("check", status=1).stdout
    assert smtp.take() == []


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"from": "a@example.org, b@example.org"}, "mail.from"),
        ({"to": "oficina"}, "mail.to"),
        ({"user": ""}, "mail.user"),
    ],
)
def test_a_mistake_in_the_settings_is_named(world, smtp, settings, key):
    with pytest.raises(ConfigError, match=key):
        world.configure(mail=settings)


def test_without_settings_send_says_what_is_missing(world):
    assert "[mail]" in world.cli("digest", "--send", status=2).stderr

"""A mail server that is slow or refuses, and a database that cannot record: each mail goes once, and none waits."""

import resource
import sqlite3
import ssl
import subprocess
from contextlib import closing
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from gateway.effects import consumer_letters
from gateway.errors import ConfigError
from gateway.mail import back_off
from gateway.mail.post import Post
from gateway.store import database, mail, worklist
from processes.text import Text
from tests.production.troubles import damage, fall_behind, findings
from tests.support.restore import restore
from tests.support.running import daemon, eventually
from tests.support.world import HOLDER, LIGHT, code, cups, light_row, simple_request

FIRST, SECOND, OFFICE, BOSS = (f"{name}@example.org" for name in ("nuria", "jordi", "oficina", "jefa"))
DAY, PEM = timedelta(days=1), serialization.Encoding.PEM


def to(messages):
    return [address for message in messages for address in message.recipients]


@pytest.fixture
def consumers(world, smtp):
    """Two are to be told of their switches. The digest's hour is still to come."""
    world.configure(mail={"notices": True, "digest_hour": 23}, intake={"scan_seconds": 0.1})
    world.load("points", light_row(email=FIRST), light_row(cups=cups(3), email=SECOND))
    world.send(world.new.c1(code(1), LIGHT, HOLDER), world.new.c1(code(2), cups(3), HOLDER))
    return world


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(back_off, "FIRST_RETRY", 0)


def locking(world, monkeypatch):
    monkeypatch.setattr(database, "BUSY_SECONDS", 0.1)
    world.site.close()
    other = sqlite3.connect(world.site.folders.database)
    other.execute("BEGIN IMMEDIATE")
    return closing(other)


def unsent(world):
    return world.site.db.execute("SELECT count(*) FROM letters WHERE done_at IS NULL").fetchone()[0]


@pytest.mark.parametrize("is_restarted", [False, True])
def test_under_a_long_lock_each_gets_one_mail_and_only_the_recording_is_tried_again(
    consumers, smtp, monkeypatch, is_restarted
):
    consumers.configure(mail={"digest_hour": 7})
    post = Post(consumers.site)
    with locking(consumers, monkeypatch):
        for _ in range(3):
            post = Post(consumers.site) if is_restarted else post
            assert "cannot be recorded yet" in post.send_due().en
    assert (to(smtp.take()), unsent(consumers)) == ([OFFICE, FIRST, SECOND], 2)

    assert (post.send_due(), smtp.after_once(), unsent(consumers)) == (None, [], 0)
    assert consumers.details(code(2))["timeline"][-1]["text"].endswith("mailed")


def test_so_too_with_a_full_disk(consumers, smtp):
    smtp.stop()
    with daemon(consumers, stdout=subprocess.DEVNULL) as process:
        eventually(lambda: mail.trouble(consumers.site.db))
        before = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1, before[1]))
        smtp.start()
        eventually(lambda: len(smtp.received) >= 2)
        assert unsent(consumers) == 2
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, before)
        eventually(lambda: not unsent(consumers))
    assert to(smtp.take()) == [FIRST, SECOND]


def test_a_server_that_is_slow_after_the_final_dot_is_waited_for(consumers, smtp):
    consumers.configure(mail={"timeout_seconds": 1})
    consumers.site.db.execute("DELETE FROM letters WHERE email = ?", (SECOND,))
    smtp.dawdles = 1.5
    assert (to(smtp.after_once()), unsent(consumers)) == ([FIRST], 0)


def test_even_when_the_daemon_is_stopped_meanwhile(consumers, smtp):
    smtp.dawdles = 3
    with daemon(consumers):
        eventually(lambda: smtp.received)
    smtp.dawdles = 0
    assert to(smtp.after_once()) == [FIRST, SECOND]


def test_one_consumers_450_holds_up_neither_the_next_nor_an_alert(consumers, smtp, monkeypatch):
    monkeypatch.setattr(back_off, "FIRST_RETRY", 900)
    smtp.refusals[FIRST] = "450 4.2.0 Greylisted"
    post = Post(consumers.site)
    assert ("(450 4.2.0)" in post.send_due().en, post.is_unreachable, to(smtp.take())) == (True, False, [SECOND])

    worklist.add(consumers.site.db, "attention", Text("Urgent", "Urgente"), consumers.now, due=consumers.now.date())
    post.send_due()
    assert ([each["Subject"][:11] for each in smtp.take()], smtp.asked.count(FIRST)) == (["ATR urgente"], 1)


def test_nor_does_one_over_whom_the_server_hangs_up(consumers, smtp):
    smtp.refusals[FIRST] = "421 4.7.0 Closing"
    assert (to(smtp.after_once(status=1)), smtp.asked.count(FIRST)) == ([SECOND], 1)


@pytest.mark.parametrize("is_restarted", [False, True])
def test_one_office_addresss_450_is_tried_again_for_it_alone(world, smtp, at_once, is_restarted):
    world.configure(mail={"to": [OFFICE, BOSS]})
    smtp.refusals[BOSS] = "450 Mailbox busy"
    post = Post(world.site)
    for _ in range(2):
        assert BOSS in post.send_due().en
    [first] = smtp.take()
    smtp.refusals.clear()
    post = Post(world.site) if is_restarted else post

    assert (post.send_due(), post.send_due(), mail.trouble(world.site.db)) == (None, None, None)
    [late] = smtp.take()
    assert (to([first, late]), late.get_content()) == ([OFFICE, BOSS], first.get_content())


def test_one_over_whom_the_server_hangs_up_does_not_keep_the_digest_from_the_other(world, smtp, at_once):
    world.configure(mail={"to": [OFFICE, BOSS]})
    smtp.refusals[BOSS] = "421 Closing"
    assert to(smtp.after_once(status=1)) == [OFFICE]
    smtp.refusals.clear()
    assert to(smtp.after_once()) == [BOSS]


def test_it_is_dropped_after_a_day(world, smtp):
    world.configure(mail={"to": [OFFICE, BOSS]})
    smtp.refusals[BOSS] = "450 Mailbox busy"
    smtp.after_once(status=1)
    smtp.refusals.clear()
    world.at("2027-01-12")
    assert [each["Subject"][:14] for each in smtp.after_once()] == ["ATR 12/01/2027"]


@pytest.mark.parametrize(
    ("stage", "reply"),
    [
        ("RCPT", "554 5.7.1 Relay access denied"),
        ("RCPT", "550 relay not permitted"),
        ("RCPT", "553 sorry, that domain isn't in my list of allowed rcpthosts"),
        ("RCPT", "550 5.4.5 Daily user sending limit exceeded"),
        ("RCPT", "553 5.1.8 Sender address rejected"),
        ("DATA", "554 5.2.0 SubmissionQuotaExceededException"),
        ("DATA", "550 5.7.1 Message rejected"),
    ],
)
def test_a_refusal_for_policy_or_quota_is_the_sites_trouble_and_the_mail_goes_once_it_is_mended(
    consumers, smtp, stage, reply
):
    if stage == "RCPT":
        smtp.refusals |= {FIRST: reply, SECOND: reply}
    else:
        smtp.final_reply = reply
    assert (smtp.after_once(status=1), consumer_letters.to_print(consumers.site)) == ([], [])
    [finding] = findings(consumers)
    assert (reply[:3] in finding, "relaying and its quota" in finding, FIRST in finding) == (True, True, False)

    smtp.refusals, smtp.final_reply = {}, "250 OK"
    assert (to(smtp.after_once()), mail.trouble(consumers.site.db)) == ([FIRST, SECOND], None)


@pytest.mark.parametrize(
    "reply",
    [
        "550 5.1.1 <relay@example.org>: Recipient address rejected: User unknown in relay recipient table",
        "556 5.1.10 Null MX",
        "550 5.2.1 The account is disabled",
    ],
)
def test_an_address_that_does_not_exist_is_no_trouble_and_gets_a_letter(consumers, smtp, reply):
    smtp.refusals[FIRST] = reply
    assert (to(smtp.after_once()), len(consumer_letters.to_print(consumers.site))) == ([SECOND], 1)


@pytest.mark.parametrize(
    ("address", "reply", "said"),
    [
        (OFFICE, "550 5.1.1 No such user", f"FAIL  mail: {OFFICE}"),
        ("postmaster@example.com", "554 5.7.1 Relay access denied", "FAIL  mail: for a consumer's address"),
        ("postmaster@example.com", "556 5.1.10 Null MX", "ok    mail"),
    ],
)
def test_check_tries_the_recipients_and_relaying_and_sends_nothing(consumers, smtp, address, reply, said):
    smtp.refusals[address] = reply
    assert (said in consumers.cli("check", status=int("FAIL" in said)).stdout, smtp.take()) == (True, [])


def test_and_the_sender(world, smtp):
    async def refuse(*_):
        return "553 5.7.1 Not your address"

    smtp.handle_MAIL = refuse
    smtp.start()
    assert "Not your address" in world.cli("check", status=1).stdout


def test_a_relay_on_this_machine_needs_no_tls(world, smtp):
    smtp.start("plain")
    world.configure(mail={"security": "none", "user": "", "password_file": "", "ca_file": ""})
    assert ("ok    mail" in world.cli("check").stdout, to(smtp.after_once())) == (True, [OFFICE])


@pytest.mark.parametrize("host", ["smtp.example.org", "192.0.2.1", "127.0.0.1.example.org"])
def test_any_other_server_does(world, smtp, host):
    with pytest.raises(ConfigError, match=r"mail\.security"):
        world.configure(mail={"security": "none", "host": host})


def test_a_password_with_an_accent_logs_in_where_only_login_is_offered(world, smtp):
    smtp.start(auth_exclude_mechanism=["PLAIN"])
    assert to(smtp.after_once()) == [OFFICE]


def home_made(folder):
    """An authority and a certificate as a few openssl commands make them: with no key usage and no key identifiers."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    authority, host = (x509.Name.from_rfc4514_string(f"CN={name}") for name in ("Oficina", "correo"))
    address = x509.IPAddress(ip_address("127.0.0.1"))
    for name, subject, extension in (
        ("ca.pem", authority, x509.BasicConstraints(ca=True, path_length=None)),
        ("server.pem", host, x509.SubjectAlternativeName([address])),
    ):
        own = key if subject is authority else ec.generate_private_key(ec.SECP256R1())
        unsigned = x509.CertificateBuilder(authority, subject, own.public_key(), 1, now - DAY, now + DAY)
        pem = unsigned.add_extension(extension, critical=False).sign(key, hashes.SHA256()).public_bytes(PEM)
        secret = own.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        (folder / name).write_bytes(pem + (b"" if subject is authority else secret))
    return folder / "server.pem"


def test_a_private_authority_is_accepted_under_the_strict_default_of_python_3_13(world, smtp, tmp_path, monkeypatch):
    def strict(*arguments, **options):
        context = create(*arguments, **options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    smtp.context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    smtp.context.load_cert_chain(home_made(tmp_path))
    smtp.start()
    create = ssl.create_default_context
    monkeypatch.setattr(ssl, "create_default_context", strict)
    assert to(smtp.after_once()) == [OFFICE]


def test_while_work_is_held_the_office_is_told_once_and_no_old_mail_goes_again(consumers, smtp):
    def work():
        consumers.drop(simple_request(consumers, 3))
        return smtp.after_once()

    assert to(fall_behind(consumers, "an old copy", work)) == [FIRST, SECOND]
    [told] = smtp.after_once(status=1) + smtp.after_once(status=1)
    assert (told["Subject"], "restore" in told.get_content()) == ("ATR urgente: el trabajo está detenido", True)


def test_each_address_is_told_of_damage_although_once_cannot_work_and_one_is_refused_at_first(world, smtp):
    world.configure(mail={"to": [OFFICE, BOSS]})
    damage(world, "the schema")
    smtp.refusals[BOSS] = "450 Mailbox busy"
    [told] = smtp.after_once(status=1)
    assert (told.recipients, "dañada" in told.get_content()) == ([OFFICE], True)
    smtp.refusals.clear()
    assert to(smtp.after_once(status=1) + smtp.after_once(status=1)) == [BOSS]


@pytest.mark.parametrize(("lost", "letters"), [("nothing", 0), ("the database", 2)])
def test_after_a_restore_no_consumer_is_mailed_again(consumers, smtp, lost, letters):
    consumers.cli("backup")
    assert to(smtp.after_once()) == [FIRST, SECOND]
    consumers.drop(consumers.new.cancel("C1", code(1), LIGHT))
    assert to(smtp.after_once()) == [FIRST]
    restore(consumers, lost)
    consumers.configure(mail={"to": []})
    assert (smtp.after_once(), len(consumer_letters.to_print(consumers.site))) == ([], letters)

"""While an import holds the write lock, pages go on answering, and whoever has to wait is told why."""

import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from io import BytesIO
from urllib.parse import urlencode

import pytest

from gateway import publishing
from gateway.console import app as console
from gateway.console import server
from gateway.imports import run as imports
from gateway.imports.points import Points
from tests.console.visitor import PASSWORD, file, new_clerk
from tests.production.troubles import damage, fall_behind
from tests.support.running import COMMAND
from tests.support.world import HOLDER, LIGHT, as_csv, code, light_row, simple_request

FORM = "application/x-www-form-urlencoded"
RUNNING = "Hay una importación en curso"


@contextmanager
def importing(world, monkeypatch, **options):
    """A real import, stopped inside its transaction."""
    inside, go_on, apply = threading.Event(), threading.Event(), Points.apply

    def slowly(loader):
        apply(loader)
        if not inside.is_set():
            inside.set()
            go_on.wait(120)

    def run():
        with closing(world.site.twin()) as site:
            imports.run(site, "points", BytesIO(as_csv([light_row(door="Z")])), **options)

    monkeypatch.setattr(Points, "apply", slowly)
    thread = threading.Thread(target=run)
    thread.start()
    try:
        assert inside.wait(60)
        yield
    finally:
        go_on.set()
        thread.join()


@pytest.fixture
def item(world):
    world.send(b"not XML", world.new.c1(code(1), LIGHT, HOLDER))
    return world.worklist()[0]["id"].removeprefix("item-")


@pytest.mark.parametrize("dry_run", [False, True])
def test_an_action_is_told_of_the_import_and_can_be_sent_again_as_it_was(world, clerk, item, monkeypatch, dry_run):
    with importing(world, monkeypatch, dry_run=dry_run):
        for page in ("/", "/files", "/cases/1", f"/points/electricity/{LIGHT}", "/search?q=Río"):
            clerk.get(page)
        assert RUNNING in clerk.get("/").submit(f"/items/{item}/dismiss", confirm="1", status=503)
        assert world.tasks() == ["refused"]
    clerk.submit()
    assert world.tasks() == []


def test_so_is_a_second_import(world, clerk, monkeypatch):
    with importing(world, monkeypatch):
        listed = file(as_csv([light_row(door="Y")]), "lista.csv")
        assert RUNNING in clerk.get("/import").submit(kind="points", file=listed, status=503)


def test_many_clerks_at_once_leave_today_answering(world, clerk, item, monkeypatch):
    def ask(method, path, body=None, cookie=""):
        with closing(HTTPConnection("127.0.0.1", port, timeout=20)) as connection:
            connection.request(method, path, body, {"Cookie": cookie, "Content-Type": FORM})
            answer = connection.getresponse()
            return answer.status, answer.read().decode(), (answer.getheader("Set-Cookie") or cookie).split(";")[0]

    def token(page):
        return page.split('name="csrf" value="')[1].split('"')[0]

    with server.listening(world.site, 0) as listening:
        port = int(listening.url.rsplit(":", 1)[1].strip("/"))
        threading.Thread(target=listening.serve, daemon=True).start()
        _, page, cookie = ask("GET", "/login")
        *_, cookie = ask(
            "POST", "/login", urlencode({"csrf": token(page), "name": "oficina", "password": PASSWORD}), cookie
        )
        _, page, cookie = ask("GET", "/", cookie=cookie)
        with importing(world, monkeypatch), ThreadPoolExecutor(12) as pool:
            action = ("POST", f"/items/{item}/dismiss", urlencode({"csrf": token(page), "confirm": 1}), cookie)
            actions = [pool.submit(ask, *action) for _ in range(12)]
            assert ask("GET", "/", cookie=cookie)[0] == 200
            assert {(each.result()[0], RUNNING in each.result()[1]) for each in actions} == {(503, True)}


def test_a_decision_that_was_committed_does_not_look_like_a_failure(world, clerk, monkeypatch):
    world.send(simple_request(world))
    clerk.get("/messages/2/resend")
    publish = publishing.publish

    def late(site):
        with importing(world, monkeypatch):
            return publish(site)

    monkeypatch.setattr(publishing, "publish", late)
    clerk.confirm()
    monkeypatch.undo()
    assert world.run() == ["M1 02 > 1001"]


def test_a_command_says_what_it_waits_for_and_then_goes_on(world, item, monkeypatch):
    arguments = [*COMMAND, "--home", world.home, "--now", world.now.isoformat(), "dismiss", f"item-{item}"]
    with importing(world, monkeypatch):
        process = subprocess.Popen(arguments, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
        assert process.stderr.readline() == "An import is running: waiting for it to end.\n"
    process.communicate(timeout=60)
    assert (process.returncode, world.tasks()) == (0, [])


def test_any_other_long_lock_frees_the_thread_too(world, clerk, item, monkeypatch):
    monkeypatch.setattr(console, "WAIT_SECONDS", 0.2)
    world.site.db.execute("BEGIN IMMEDIATE")
    assert "está ocupada" in clerk.get("/").submit(f"/items/{item}/dismiss", confirm="1", status=503)


def test_every_page_says_that_the_database_is_behind_and_no_action_is_taken(world, item):
    fall_behind(world, "an old copy", lambda: world.send(simple_request(world, 2)))
    clerk = new_clerk(world)
    assert "Todo el trabajo está detenido" in clerk.get("/files")
    assert "restore" in clerk.get("/").submit(f"/items/{item}/dismiss", confirm="1", status=503)


def test_a_page_that_meets_damage_says_so(world, item):
    damage(world, "contracts")
    assert "La base de datos está dañada" in new_clerk(world).get(f"/points/electricity/{LIGHT}", status=503)

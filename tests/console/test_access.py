"""Who gets in, and who may act."""

import re

import pytest

from gateway.console import access
from gateway.console.app import create_app
from processes.events import Verb
from tests.console.visitor import PASSWORD, Visitor
from tests.support.routes import routes
from tests.support.world import HOLDER, LIGHT, code, cups, light_row


@pytest.fixture
def quick_passwords():
    """Not here: these tests use the real cost."""


@pytest.fixture
def unchanged(world):
    """A case with field work, a refused file and a letter, which the test must leave as they are."""
    world.load("points", light_row(cups=cups(3)))
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "01"), b"<", world.new.c1(code(2), cups(3), HOLDER))
    before = world.details(code(1)), world.worklist()
    yield
    assert (world.details(code(1)), world.worklist(), world.collect()) == (*before, [])


def test_every_route_refuses_a_visitor_who_is_not_logged_in(app, visitor, unchanged):
    form = visitor.get("/login").hidden() | {"revision": "3", "confirm": "1"}
    tried = list(routes(app))
    assert len(tried) > 20
    for method, path in tried:
        response = visitor.client.open(path, method=method, data=form)
        assert (response.status_code, response.location.partition("?")[0]) == (302, "/login"), path


def test_a_viewer_can_look_and_cannot_act(world, app, visitor, unchanged):
    world.cli("user", "add", "consulta", "--role", "viewer", "--password-stdin", input=PASSWORD + "\n")
    form = visitor.log_in("consulta").hidden() | {"revision": "3", "confirm": "1"}
    acting = {path for method, path in routes(app) if method == "POST"} - {"/logout"}
    assert len(acting) == 21
    # What is only for those who load and take out the registry.
    acting |= {path for _, path in routes(app) if path.startswith(("/import", "/export", "/changes", "/letters"))}
    for method, path in routes(app):
        if path != "/logout":
            response = visitor.client.open(path, method=method, data=form)
            assert response.status_code == (403 if path in acting else 200), path
            response.close()
    assert "Terminar los trabajos" not in visitor.get("/cases/1")


def test_a_technician_reaches_its_own_job_and_the_guide_and_nothing_else(world, app, visitor):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "01"), b"<")
    for name in ("ana", "luis"):
        world.cli("user", "add", name, "--role", "technician", "--password-stdin", input=PASSWORD + "\n")
    form = visitor.log_in("ANA").hidden() | {"revision": "0", "confirm": "1", "case": "1", "technician": "ana"}

    def reached():
        tried = [(method, path) for method, path in routes(app) if path != "/logout"]
        tried += [(method, f"/cases/1/{verb}") for method in ("GET", "POST") for verb in Verb]
        statuses = {each: visitor.client.open(each[1], method=each[0], data=form).status_code for each in tried}
        return {path for (_, path), status in statuses.items() if status != 403}

    open_to_all = {"/", "/jobs", "/guide", "/guide/hoy.png"}
    assert reached() == open_to_all
    world.cli("field", "assign", code(1), "--to", "luis")
    assert reached() == open_to_all
    assert LIGHT not in visitor.get("/jobs?technician=luis")

    world.cli("field", "assign", code(1), "--to", "ana")
    own = {f"/cases/1/field_{verb}" for verb in ("start", "progress", "incident", "resolve", "done", "cut")}
    assert reached() == open_to_all | own | {"/jobs/1"}
    assert (world.state(code(1)), world.collect()) == ("field_work", [])


def test_an_operator_reaches_every_page(app, clerk, unchanged):
    for method, path in routes(app):
        if method == "GET":
            clerk.get(path).page.close()


def test_no_post_works_without_the_sessions_own_token(app, clerk, visitor, unchanged):
    for token in ("", "ñ", visitor.get("/login").hidden()["csrf"]):
        for method, path in (*routes(app), ("POST", "/login")):
            if method == "POST":
                assert clerk.client.post(path, data={"csrf": token, "revision": "3", "confirm": "1"}).status_code == 400


def test_with_no_user_the_login_page_says_how_to_add_one(world, visitor):
    assert "atr-gateway user add" in visitor.get("/")
    visitor.log_in("admin", "admin", status=401)
    world.cli("user", "add", "admin", "--role", "operator", "--password-stdin", input="short\n", status=1)
    world.cli("user", "add", "admin", "--role", "operator", input=f"{PASSWORD}\n{PASSWORD}\n")
    assert "atr-gateway user add" not in visitor.get("/")
    assert PASSWORD not in "".join(world.site.db.iterdump())
    assert world.cli("user", "list").stdout.split()[2:] == ["admin", "operator"]


def test_login_attempts_are_limited_and_the_limit_passes(app, clerk, visitor, monkeypatch):
    for _ in range(5):
        visitor.log_in("OFICINA", "wrong", status=401)
    assert "Demasiados intentos" in visitor.log_in("oficina", status=429)
    monkeypatch.setattr(access.Throttle, "WINDOW_SECONDS", 0)
    assert "No hay nada pendiente" in visitor.log_in("oficina")


def test_a_new_password_ends_a_lock_out_and_starts_the_count_afresh(world, clerk, visitor):
    for status in (401,) * 5 + (429,):
        visitor.log_in("oficina", "wrong", status=status)
    world.cli("user", "add", "oficina", "--role", "operator", "--password-stdin", input="otra contraseña\n")
    assert "No hay nada pendiente" in visitor.log_in("oficina", "otra contraseña")
    for status in (401,) * 5 + (429,):
        visitor.log_in("oficina", "wrong", status=status)


def test_one_address_cannot_try_many_names():
    throttle = access.Throttle()
    assert [throttle.admit(f"user{n}", "127.0.0.1") for n in range(21)] == [True] * 20 + [False]
    assert throttle.admit("user20", "127.0.0.2")


@pytest.mark.parametrize("how", ["logout", "removed", "new password", "expired"])
def test_a_login_ends(world, clerk, how):
    stolen = clerk.client.get_cookie("atr_session")
    assert (stolen.http_only, stolen.same_site) == (True, "Lax")
    if how == "logout":
        clerk.submit("/logout")
    elif how == "removed":
        world.cli("user", "remove", "oficina")
    elif how == "new password":
        access.set_user(world.site.db, "oficina", access.OPERATOR, PASSWORD * 2)
    else:
        world.site.db.execute("UPDATE logins SET expires = 0")
    clerk.client.set_cookie("atr_session", stolen.value)
    assert clerk.get("/").page.request.path == "/login"


def test_a_one_time_login_works_once(world, app, visitor):
    password = access.add_single_use(world.site.db, "demo")
    visitor.log_in("demo", password)
    Visitor(app).log_in("demo", password, status=401)
    Visitor(app).log_in("demo", "", status=401)


@pytest.mark.parametrize(
    ("target", "goes"),
    [("/report?month=2027-01", "/report?month=2027-01"), ("//other.test", "/"), ("/\\other.test", "/"), ("/\t/a", "/")],
)
def test_a_redirect_never_leaves_the_console(visitor, target, goes):
    assert visitor.client.get("/language/en", query_string={"next": target}).location == goes


def test_pages_load_nothing_from_elsewhere_and_say_so(app, clerk, unchanged):
    for method, path in routes(app):
        if method == "GET" and not path.endswith(("download", ".csv", ".xlsx", ".png", ".zip")):
            page = clerk.get(path).page
            assert "default-src 'none'" in page.headers["Content-Security-Policy"]
            assert not re.search(r"<script|style=|(src|href|action)=\"(?!/[^/]|/\"|tel:)", page.text), path


def test_it_listens_on_loopback_and_behind_a_proxy_its_cookie_is_secure(world):
    assert world.site.config.console.host == "127.0.0.1"
    world.configure(console={"behind_proxy": True})
    assert "Secure" in create_app(world.site).test_client().get("/login").headers["Set-Cookie"]

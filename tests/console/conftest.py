import shutil
from functools import partial
from threading import Thread

import pytest
from jinja2 import FileSystemBytecodeCache
from playwright.sync_api import sync_playwright
from werkzeug.security import generate_password_hash
from werkzeug.serving import make_server

from gateway.console import access
from gateway.console.app import create_app
from tests.console.visitor import Visitor, new_clerk
from tests.support.running import needs
from tests.support.world import LIGHT

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.fixture(autouse=True)
def quick_passwords(monkeypatch):
    monkeypatch.setattr(access, "generate_password_hash", partial(generate_password_hash, method="scrypt:1024:8:1"))


@pytest.fixture(scope="session")
def compiled_templates(tmp_path_factory):
    return FileSystemBytecodeCache(tmp_path_factory.mktemp("templates"))


@pytest.fixture
def app(world, compiled_templates):
    made = create_app(world.site)
    made.jinja_env.bytecode_cache = compiled_templates
    return made


@pytest.fixture
def visitor(app):
    return Visitor(app)


@pytest.fixture
def clerk(world, app):
    return new_clerk(world, app)


@pytest.fixture
def dials(world):
    """Each of the electricity meter's has counted 10 kWh a day."""
    read = (("2026-12-01", 700), ("2026-12-31", 1000))
    world.load(
        "readings",
        *({"cups": LIGHT, "date": d, "value": v, "kind": "real", "period": p} for d, v in read for p in "123"),
    )


@pytest.fixture
def browser():
    needs(CHROMIUM, "Chromium on PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    return browser.new_page()


@pytest.fixture
def address(app):
    """The console, on the world's own clock."""
    server = make_server("127.0.0.1", 0, app, threaded=True)
    Thread(target=server.serve_forever).start()
    yield f"http://127.0.0.1:{server.port}"
    server.shutdown()

import shutil

import pytest
from playwright.sync_api import sync_playwright

from gateway.console import access
from gateway.console.app import create_app
from tests.console.visitor import PASSWORD, Visitor
from tests.running import needs

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.fixture
def app(world):
    return create_app(world.site)


@pytest.fixture
def visitor(app):
    return Visitor(app)


@pytest.fixture
def clerk(world, app):
    access.set_user(world.site.db, "oficina", access.OPERATOR, PASSWORD)
    return Visitor(app).log_in("oficina")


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

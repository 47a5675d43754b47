import shutil

import pytest
from playwright.sync_api import sync_playwright

from gateway.console.app import create_app
from tests.console.visitor import Visitor, new_clerk
from tests.running import needs
from tests.world import LIGHT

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

import pytest

from gateway.console import access
from gateway.console.app import create_app
from tests.console.visitor import PASSWORD, Visitor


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

import gc
import os

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")

from gateway import engine, logs  # noqa: E402
from tests.mail.server import MailServer  # noqa: E402
from tests.production.sftp_server import PASSWORD, Server  # noqa: E402
from tests.support.givers import Watch  # noqa: E402
from tests.support.world import World  # noqa: E402

_UNTIMED = {"deadline": None, "database": None, "derandomize": True, "suppress_health_check": list(HealthCheck)}
settings.register_profile("short", max_examples=100, **_UNTIMED)
settings.register_profile("long", max_examples=5000, **_UNTIMED)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "short"))


def pytest_collection_finish():
    gc.freeze()  # so that a full collection is quick, and comes often


@pytest.fixture(autouse=True)
def as_before_any_command():
    """Commands turn down the log and the garbage collector, and here they share a process."""
    logs.configure()
    gc.set_threshold(5_000, 3, 3)


@pytest.fixture(autouse=True)
def foreign_codes():
    """Fails any test in which the gateway chooses a code that is a person's or a retailer's to give."""
    engine.decide = watch = Watch(engine.decide)
    yield watch.found
    engine.decide = watch.decide
    assert watch.found == []


@pytest.fixture
def world(tmp_path):
    made = World(tmp_path / "site")
    yield made
    made.site.close()


@pytest.fixture
def server(world, tmp_path, monkeypatch):
    """A remote mailbox on loopback, which the site fetches from and pushes to."""
    monkeypatch.setenv("SFTP_PASSWORD", PASSWORD)
    started = Server(tmp_path / "remote")
    world.configure(remotes=[started.settings()])
    yield started
    started.close()


@pytest.fixture
def smtp(world, tmp_path):
    started = MailServer(world, tmp_path)
    yield started
    started.stop()

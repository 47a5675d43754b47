import pytest

pytest.register_assert_rewrite("tests.world")

from tests.world import World  # noqa: E402


@pytest.fixture
def world(tmp_path):
    made = World(tmp_path / "site")
    yield made
    made.site.close()

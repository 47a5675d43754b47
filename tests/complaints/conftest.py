import pytest

from tests.complaints.side import Side


@pytest.fixture(params=["electricity", "gas"])
def side(world, request):
    return Side(world, request.param)


@pytest.fixture
def light(world):
    return Side(world, "electricity")


@pytest.fixture
def gas(world):
    return Side(world, "gas")

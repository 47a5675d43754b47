"""X18: a point is not refused for what only a rare message needs."""

import pytest

from gateway.wire import addresses
from processes.registry import Address, Sector


@pytest.mark.parametrize(
    ("written", "sent"),
    [
        ({"floor": "2º B"}, {"floor": "002", "door": "B"}),
        ({"floor": "3ºA"}, {"floor": "003", "door": "A"}),
        ({"floor": "Bajo dcha."}, {"floor": "BA", "door": "ZP"}),
        ({"floor": "Ático", "door": "1ª", "staircase": "Izda"}, {"floor": "AT", "door": "001", "staircase": "IZQ"}),
        ({"floor": "2", "door": "00B"}, {"floor": "2", "door": "00B"}),
        ({"floor": "Buhardilla"}, {"clarifier": "Buhardilla"}),
        ({"street_number": "123-125"}, {"street_number": "123", "clarifier": "123-125"}),
        ({"street": "Nuestra Señora de los Desamparados"}, {"street": "Ntra. Sra. de los Desamparados"}),
        ({"street": "Nuestra Señora del Río"}, {"street": "Nuestra Señora del Río"}),
        ({"street": "x" * 50}, {"street": "x" * 30}),
    ],
)
def test_x18_an_address_is_made_to_fit_an_electricity_message(written, sent):
    assert addresses.fitted(Address(**written), Sector.ELECTRICITY) == Address(**sent)

"""The electricity messages that a retailer sends."""

from gateway.wire import messages
from gateway.wire.electricity import Reader
from gateway.wire.electricity.reading import ID_TYPES, MENDED, REGULATORY_METER, TIMINGS

__all__ = ["ID_TYPES", "MENDED", "READERS", "REGULATORY_METER", "TIMINGS"]

# By process, step and root element (without its "Mensaje").
READERS: dict[tuple[str, str, str], Reader] = {
    (process, *key): reader for process, own in messages.ELECTRICITY.items() for key, reader in own.reads.items()
}

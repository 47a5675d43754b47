"""The gas messages that a retailer sends."""

from gateway.wire import messages
from gateway.wire.gas import Reader
from gateway.wire.gas.reading import ACCEPTED, ID_TYPES, MENDED, TIMINGS

__all__ = ["ACCEPTED", "ID_TYPES", "MENDED", "READERS", "TIMINGS"]

# By process and step.
READERS: dict[tuple[str, str], Reader] = {
    (process, step): reader for process, own in messages.GAS.items() for step, reader in own.reads.items()
}

"""Finds each process's readers and writers: those of `processes.gas.a1_41` are in `gateway.wire.gas.a1_41`."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from gateway.wire import electricity, gas
from gateway.wire.electricity import reading
from processes.catalog import CATALOG
from processes.gas.a1_03 import Annulling
from processes.registry import Sector
from processes.roles import Requested

__all__ = ()


def _of(sector: Sector) -> dict[str, Any]:
    return {
        name: import_module(type(process).__module__.replace("processes", __package__, 1)).MESSAGES[name]
        for name, process in CATALOG.items()
        if process.sector is sector
    }


ELECTRICITY: dict[str, electricity.Messages] = _of(Sector.ELECTRICITY)
GAS: dict[str, gas.Messages] = _of(Sector.GAS)


def _cancellations() -> Iterator[tuple[str, str]]:
    for name, own in ELECTRICITY.items():
        yield from ((name, step) for (step, _), reader in own.reads.items() if reader is reading.cancellation)
    yield from ((name, step) for name, own in GAS.items() for step in own.reads if isinstance(CATALOG[name], Annulling))


# By process and step: the messages that ask for an answer.
CANCELLATIONS = frozenset(_cancellations())
REQUESTS = frozenset(
    (name, "01" if name in ELECTRICITY else "A1") for name, process in CATALOG.items() if isinstance(process, Requested)
)

"""Finds each process's readers and writers: those of `processes.gas.a1_41` are in `gateway.wire.gas.a1_41`."""

from importlib import import_module
from typing import Any

from gateway.wire import electricity, gas
from processes.catalog import CATALOG
from processes.registry import Sector

__all__ = ()


def _of(sector: Sector) -> dict[str, Any]:
    return {
        name: import_module(type(process).__module__.replace("processes", __package__, 1)).MESSAGES[name]
        for name, process in CATALOG.items()
        if process.sector is sector
    }


ELECTRICITY: dict[str, electricity.Messages] = _of(Sector.ELECTRICITY)
GAS: dict[str, gas.Messages] = _of(Sector.GAS)

"""Every element of every message that the gateway reads, from the schemas."""

from gateway.wire import electricity_in, fields, gas_in, gas_out
from gateway.wire.schemas import electricity_root
from processes.catalog import GAS_PROCESSES
from processes.registry import Sector
from tests.support.world import second_validator

# By root: its sector, and a header that leads to its reader.
READ = {
    electricity_root(root): (Sector.ELECTRICITY, {"CodigoDelProceso": process, "CodigoDePaso": step})
    for process, step, root in electricity_in.READERS
} | {
    gas_out.root_of(process, step): (Sector.GAS, {"processcode": process[-2:], "messagetype": step})
    for process, step in gas_in.READERS
}


def leaves(element, above=()):
    """Each as the declarations from the root's child down to it."""
    for child in element:
        yield from leaves(child, (*above, child)) if list(child) else [(*above, child)]


def leaves_of(root):
    return list(leaves(second_validator(root).maps.elements[root]))


def row_of(root, path):
    parents = (root, *(element.name for element in path))
    sector, header = READ[root]
    process = header.get("CodigoDelProceso") or GAS_PROCESSES[header["processcode"]]
    found = (fields.row_of(sector, parent, each.name, process) for parent, each in zip(parents, path, strict=False))
    return next(filter(None, found), None)

"""An empty workbook for each import, with a sheet that explains its codes."""

from collections.abc import Iterator, Sequence
from typing import IO

from gateway import export
from gateway.registry import catalog, vocabulary
from gateway.registry.catalog import Column
from gateway.site import Site
from processes.registry import Sector

__all__ = ()

_SECTOR_NAMES = {Sector.ELECTRICITY: "Electricidad", Sector.GAS: "Gas"}
_ONE_SECTOR = {"products": Sector.GAS, "self-consumption": Sector.ELECTRICITY}
_HELP = (
    "Rellene la hoja Datos, con una fila para cada elemento. Borre o deje vacías las columnas que no use.",
    "Las fechas se escriben 31/12/2026. Donde haya una lista, valen tanto el código como su significado.",
    "El municipio es su código del INE, de cinco cifras. Si escribe el nombre, se le preguntará una vez.",
)


def write(site: Site, kind: str, sector: str, target: IO[bytes]) -> None:
    """Without a `sector`, it is for those that the site serves."""
    only = _ONE_SECTOR.get(kind) or sector
    sectors = (Sector(only),) if only else site.config.site.sectors
    columns = [column for column in catalog.columns(kind).values() if column.in_template]
    columns = [column for column in columns if any(map(column.fits, sectors))]
    export.write_workbook(target, {"Datos": [list(map(header, columns))], "Ayuda": _help(kind, columns, sectors)})


def header(column: Column) -> str:
    unit = "kW" if column.unit == "W" else column.unit
    return f"{column.label} ({unit})" if unit else column.label


def _help(kind: str, columns: Sequence[Column], sectors: Sequence[Sector]) -> Iterator[list[str]]:
    yield ["Columna", "Código", "Significado"]
    yield from (["", "", line] for line in _HELP[: 3 if kind == "points" else 2])
    for column in columns:
        lists = {one: vocabulary.of(kind, column.name, one).meanings for one in sectors if column.fits(one)}
        is_shared = all(meanings == next(iter(lists.values())) for meanings in lists.values())
        for one, meanings in list(lists.items())[: 1 if is_shared else None]:
            title = column.label if is_shared else f"{column.label} ({_SECTOR_NAMES[one]})"
            yield from ([title, code, meaning.es] for code, meaning in meanings.items())

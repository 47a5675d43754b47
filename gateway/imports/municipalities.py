"""The municipalities import: the INE's list as it is published, or any list of codes and names."""

from collections.abc import Iterable, Iterator

from gateway.imports.cells import Row
from gateway.imports.loader import Loader
from gateway.registry import catalog
from gateway.store import import_staging, municipalities
from gateway.store.feed import Source

__all__ = ()


class Municipalities(Loader):
    kind = "municipalities"
    required = ("code", "name")
    columns = tuple(catalog.columns(kind))

    def read(self, rows: Iterable[Row]) -> None:
        self.stage("code TEXT, name TEXT, by_hand INTEGER")
        import_staging.fill(self.db, self._staged(row for row in rows if not row.failed))

    def _staged(self, rows: Iterable[Row]) -> Iterator[tuple[object, ...]]:
        seen: dict[str, tuple[int, str]] = {}
        for row in rows:
            code, name = _code(row), row.text("name", 100)
            line, earlier = seen.setdefault(code, (row.line, name))
            if not row.failed and earlier != name:
                row.fail("name", f"line {line} gives {code} another name", f"la línea {line} da otro nombre a {code}")
            if name.isdigit():
                row.fail("name", "it is a number, not a name", "es un número, y no un nombre")
            if not row.failed:
                yield row.line, code, name, self.source is Source.AMEND or bool(row.flag("by_hand"))

    def apply(self) -> None:
        for _, code, name, by_hand in import_staging.every_row(self.db):
            self.result.changed += municipalities.save(self.db, code, name, by_hand=by_hand)


def _code(row: Row) -> str:
    """The INE gives the province's two digits and the municipality's three apart."""
    code, province = row.digits("code", 6), row.digits("province", 2, False, pad=2)
    if row.failed:
        return ""
    code = province + code.zfill(3) if len(code) <= 3 else code.zfill(5)[:5]
    if len(code) != 5 or not "01" <= code[:2] <= "52" or province not in ("", code[:2]):
        row.fail(
            "code",
            f"{code} is not the INE's code of a municipality: two digits of its province, and three of its own",
            f"{code} no es el código INE de un municipio: dos cifras de la provincia y tres propias",
        )
    return code

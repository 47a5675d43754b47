"""The points import: contract versions, and the facts of each point from its latest row."""

from collections.abc import Iterable, Iterator
from datetime import date

from gateway.imports import point_rows
from gateway.imports.cells import Row
from gateway.imports.loader import Loader
from gateway.store import registry, suspensions, worklist
from gateway.store.registry import to_json
from processes.identifiers import cups_key
from processes.outcome import TaskKind
from processes.text import Text

_LIVE = "c.case_id IS NULL AND c.superseded = 0"
_POINT = "JOIN points p ON p.key = s.key AND p.sector = s.sector"
_LATEST = "s.since = (SELECT max(since) FROM stage WHERE key = s.key AND sector = s.sector)"
_ESSENTIAL = "trim(coalesce(json_extract({}, '$.essential'), ''), '0') != ''"


class Points(Loader):
    required = point_rows.COMMON
    columns = point_rows.COLUMNS

    def read(self, rows: Iterable[Row]) -> None:
        db = self.db
        self.stage(
            "sector, key, cups, since, retailer, status, holder_id, holder_name, contract, installation, "
            "meter, reading_day, reading"
        )
        db.executemany(f"INSERT INTO stage VALUES ({'?, ' * 13}?)", self._staged(rows))
        db.execute("CREATE INDEX temp.stage_point ON stage (key, sector, since)")
        same_day = "b.key = s.key AND b.sector = s.sector AND b.since = s.since AND b.line < s.line"
        for line, earlier, differs in db.execute(
            "SELECT s.line, min(b.line), b.contract != s.contract OR b.installation != s.installation "
            f"FROM stage s JOIN stage b ON {same_day} GROUP BY s.line"
        ).fetchall():
            db.execute("DELETE FROM stage WHERE line = ?", (line,))
            if differs:
                self.result.fail(
                    line,
                    "since",
                    f"line {earlier} has another version of this CUPS from the same day",
                    f"la línea {earlier} tiene otra versión de este CUPS desde el mismo día",
                )
        # An earlier retailer may be long gone; the present one must be reachable.
        for line, sector, retailer in db.execute(
            f"SELECT line, sector, retailer FROM stage s WHERE status != 'closed' AND (sector, retailer) NOT IN "
            f"(SELECT sector, code FROM agents) AND {_LATEST} ORDER BY line"
        ):
            self.result.fail(
                line,
                "retailer",
                f"{retailer} is not a known {sector} agent: import the agents first",
                f"{retailer} no es un agente conocido: importe antes los agentes",
            )

    def _staged(self, rows: Iterable[Row]) -> Iterator[tuple[object, ...]]:
        for row in rows:
            if read := point_rows.read(row, self):
                sector, cups, contract, installation, reading = read
                yield (
                    *(row.line, sector.value, cups_key(cups), cups, str(contract.since), contract.retailer),
                    *(contract.status.value, *registry.searchable(contract), to_json(contract)),
                    *(to_json(installation), installation.meter and installation.meter.number),
                    *(str(installation.last_reading_date), None if reading is None else str(reading)),
                )

    def apply(self) -> None:
        db, today = self.db, str(self.site.today())
        # A row for the same day corrects the imported version, which is kept but no longer counts. So
        # does the absence of a version that has not begun: that is how a mistyped year is taken back.
        db.execute(
            f"""UPDATE contracts SET superseded = 1 WHERE id IN (
                    SELECT c.id FROM stage s {_POINT} JOIN contracts c ON c.point_id = p.id AND {_LIVE}
                    WHERE (c.since = s.since AND c.data != s.contract) OR (c.since > ? AND NOT EXISTS (
                        SELECT 1 FROM stage WHERE key = s.key AND sector = s.sector AND since = c.since)))""",
            (today,),
        )
        db.execute(
            f"""INSERT INTO points (sector, key, cups, installation)
                SELECT sector, key, cups, installation FROM stage s WHERE {_LATEST} AND NOT EXISTS (
                    SELECT 1 FROM points p JOIN contracts c ON c.point_id = p.id AND {_LIVE}
                    WHERE p.key = s.key AND p.sector = s.sector AND c.since > s.since)
                ORDER BY key
                ON CONFLICT DO UPDATE SET cups = excluded.cups, installation = excluded.installation
                WHERE (cups, installation) != (excluded.cups, excluded.installation)"""
        )
        # An import never undoes an activation: an older row goes into the history before it, and a row
        # for the very day of an activation is the ERP's echo of it.
        self.result.changed = db.execute(
            f"""INSERT INTO contracts (point_id, since, holder_id, holder_name, data)
                SELECT p.id, s.since, s.holder_id, s.holder_name, s.contract FROM stage s {_POINT}
                WHERE (SELECT coalesce(max({_LIVE}), 0) = 0 AND (count(c.case_id) = 0 OR max(c.superseded))
                       FROM contracts c WHERE c.point_id = p.id AND c.since = s.since)
                ORDER BY s.key, s.sector, s.since"""
        ).rowcount
        db.execute(
            f"""INSERT INTO readings
                SELECT p.id, reading_day, meter, '', '', reading, 'real', 0, 'points' FROM stage s {_POINT}
                WHERE reading IS NOT NULL ORDER BY s.key, s.since
                ON CONFLICT DO UPDATE SET value = excluded.value, kind = excluded.kind, source = excluded.source
                WHERE source IN ('points', '{registry.FROM_REQUEST}')"""
        )
        suspensions.watch_staged(db)
        self._report_hidden_flags()

    def _report_hidden_flags(self) -> None:
        """X15. An activation outranks an older row, and so would hide its protection without a word."""
        for case_id, since in self.db.execute(
            f"""SELECT c.case_id, c.since FROM stage s {_POINT} JOIN contracts c ON c.id = (
                    SELECT id FROM contracts WHERE point_id = p.id AND superseded = 0
                    ORDER BY since DESC, case_id IS NULL, id DESC LIMIT 1)
                WHERE {_ESSENTIAL.format("s.contract")} AND {_LATEST}
                AND c.case_id IS NOT NULL AND NOT {_ESSENTIAL.format("c.data")}"""
        ).fetchall():
            day = date.fromisoformat(since)
            text = Text(
                f"An import marks this supply essential, and it is not: the row needs a `since` after {day}",
                f"Una importación da este suministro por esencial, y no se ha aplicado: la fila necesita un «since» "
                f"posterior al {day:%d/%m/%Y}",
            )
            worklist.add_once(self.db, TaskKind.ATTENTION, text, self.site.now(), case_id)

"""An import's temporary tables. SQLite keeps them on disk, so a million rows need no memory."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from gateway.store.registry import FROM_REQUEST

__all__ = ()

_SAME_SERIES = (
    "r.point_id = s.point_id AND r.meter = s.meter AND r.period = s.period AND r.magnitude = s.magnitude "
    f"AND r.source != '{FROM_REQUEST}' AND (r.kind = 'real' OR r.reset)"  # no other kind refuses a reading
)


def create(db: sqlite3.Connection, columns: str, *, in_order: bool = False) -> None:
    """A line may have several rows. Those `in_order` are never looked up by their line."""
    drop(db)
    db.execute(f"CREATE TEMP TABLE stage (line INTEGER, {columns})")
    if not in_order:
        db.execute("CREATE INDEX temp.stage_line ON stage (line)")


def fill(db: sqlite3.Connection, rows: Iterable[Sequence[object]]) -> None:
    width = len(db.execute("SELECT * FROM stage").description)
    db.executemany(f"INSERT INTO stage VALUES ({', '.join('?' * width)})", rows)


def every_row(db: sqlite3.Connection) -> Iterator[sqlite3.Row]:
    return db.execute("SELECT * FROM stage ORDER BY line")


def remove(db: sqlite3.Connection, lines: Iterable[int]) -> None:
    db.executemany("DELETE FROM stage WHERE line = ?", ((line,) for line in lines))


def drop(db: sqlite3.Connection) -> None:
    db.execute("DROP TABLE IF EXISTS temp.stage")
    db.execute("DROP TABLE IF EXISTS temp.plan")


# Points: the rows as read, and then what they would change.


def create_points(db: sqlite3.Connection) -> None:
    create(db, "key TEXT, sector TEXT, given BLOB", in_order=True)
    db.execute("CREATE INDEX temp.stage_point ON stage (key, sector)")
    db.execute("CREATE TEMP TABLE plan (key TEXT, sector TEXT, revision BLOB)")
    db.execute("CREATE UNIQUE INDEX temp.plan_point ON plan (key, sector)")


def by_point(db: sqlite3.Connection) -> Iterator[tuple[str, list[sqlite3.Row]]]:
    """Each CUPS's rows. Their sector is empty where it could not be told."""
    for key, rows in groupby(db.execute("SELECT * FROM stage ORDER BY key, sector, line"), lambda row: row["key"]):
        yield key, list(rows)


def of_point(db: sqlite3.Connection, key: str) -> list[sqlite3.Row]:
    return db.execute("SELECT * FROM stage WHERE key = ? ORDER BY sector, line", (key,)).fetchall()


def plan(db: sqlite3.Connection, key: str, sector: str, revision: bytes) -> None:
    db.execute("INSERT INTO plan VALUES (?, ?, ?)", (key, sector, revision))


def unplan(db: sqlite3.Connection, key: str) -> None:
    db.execute("DELETE FROM plan WHERE key = ?", (key,))


def planned(db: sqlite3.Connection) -> Iterator[bytes]:
    return (revision for (revision,) in db.execute("SELECT revision FROM plan ORDER BY rowid"))


def points_not_staged(db: sqlite3.Connection) -> Iterator[sqlite3.Row]:
    """Of the sectors that the file has."""
    return db.execute(
        "SELECT * FROM points p WHERE sector IN (SELECT DISTINCT sector FROM stage) "
        "AND NOT EXISTS (SELECT 1 FROM stage WHERE key = p.key AND sector = p.sector)"
    )


# Lists.


def lists(db: sqlite3.Connection) -> Iterator[tuple[int, list[sqlite3.Row]]]:
    for point_id, rows in groupby(db.execute("SELECT * FROM stage ORDER BY point_id, line"), lambda row: row[1]):
        yield point_id, list(rows)


# Readings.


def mark_known_readings(db: sqlite3.Connection) -> None:
    db.execute(
        f"""UPDATE stage AS s SET known = EXISTS (
                SELECT 1 FROM readings r WHERE (r.point_id, r.day, r.meter, r.period, r.magnitude, r.value, r.kind)
                    = (s.point_id, s.day, s.meter, s.period, s.magnitude, s.value, s.kind) AND r.reset >= s.reset
                AND (r.source != '{FROM_REQUEST}' OR s.unchecked))"""
    )


def drop_superseded_estimates(db: sqlite3.Connection) -> None:
    """Those of a day on which a crew read the meter."""
    db.execute(
        """DELETE FROM stage AS s WHERE kind = 'estimated' AND EXISTS (
               SELECT 1 FROM readings r WHERE (r.point_id, r.day, r.meter, r.period, r.magnitude, r.source)
                   = (s.point_id, s.day, s.meter, s.period, s.magnitude, 'operator'))"""
    )


def save_readings(db: sqlite3.Connection) -> int:
    """One that nobody has checked takes no other's place."""
    return db.execute(
        f"""INSERT INTO readings
            SELECT point_id, day, meter, period, magnitude, value, kind, reset,
                iif(unchecked, '{FROM_REQUEST}', 'readings')
            FROM stage WHERE NOT known ORDER BY line
            ON CONFLICT (point_id, day, meter, period, magnitude) DO UPDATE
            SET value = excluded.value, kind = excluded.kind, source = excluded.source,
                reset = max(reset, excluded.reset)
            WHERE ((value, kind) != (excluded.value, excluded.kind) OR excluded.reset > reset)
            AND (excluded.source != '{FROM_REQUEST}' OR source = '{FROM_REQUEST}')"""
    ).rowcount


def saved_readings(db: sqlite3.Connection) -> Iterator[sqlite3.Row]:
    """Each staged reading as it is now stored, with the values before and after it."""
    return db.execute(
        f"""SELECT s.line, s.value AS given, s.known, s.unchecked, own.*,
                (SELECT value FROM readings r WHERE {_SAME_SERIES} AND r.day < s.day
                 ORDER BY r.day DESC LIMIT 1) AS previous,
                (SELECT iif(reset, NULL, value) FROM readings r WHERE {_SAME_SERIES} AND r.day > s.day
                 ORDER BY r.day LIMIT 1) AS following
            FROM stage s JOIN readings own USING (point_id, day, meter, period, magnitude) ORDER BY s.line"""
    )


class BadLines:
    """The causes of each bad line. They have a database of their own, so that no rollback loses them."""

    def __init__(self) -> None:
        self._db = sqlite3.connect("")
        self._db.execute("CREATE TABLE bad (line INTEGER, en TEXT, es TEXT, PRIMARY KEY (line, en)) WITHOUT ROWID")

    def add(self, line: int, en: str, es: str) -> None:
        self._db.execute("INSERT OR IGNORE INTO bad VALUES (?, ?, ?)", (line, en, es))

    def count(self) -> int:
        return int(self._db.execute("SELECT count(DISTINCT line) FROM bad").fetchone()[0])

    def __iter__(self) -> Iterator[tuple[int, str, str]]:
        return self._db.execute("SELECT line, group_concat(en, '; '), group_concat(es, '; ') FROM bad GROUP BY line")

    def close(self) -> None:
        self._db.close()

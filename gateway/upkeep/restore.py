"""Going back to a backup, without sending anything twice or acting on what the backup does not know."""

import shutil
import sqlite3
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path

from gateway import disk, ledger
from gateway.errors import Refused
from gateway.site import Site
from gateway.store import database, publications, worklist
from gateway.store.database import transaction
from gateway.upkeep import backup
from processes.identifiers import cups_key
from processes.outcome import TaskKind
from processes.text import Text

ID_GAP = 1_000_000
HELD = "9999-12-31"  # as a timer's `failed_on`: it waits for `retry`
_NUMBERED = ("cases", "files", "messages", "publications", "worklist")


@dataclass
class Restored:
    source: Path
    folder: Path  # holds the database that was replaced, and what could be got out of it
    published_since: list[ledger.Line]
    received_since: int
    held_cases: int

    def lines(self) -> list[str]:
        lines = [f"Restored {self.source}. What it replaced is in {self.folder}."]
        if not self.published_since:
            lines.append("Nothing was published since the backup.")
        else:
            lines.append("These were published since the backup, and the database no longer knows of them:")
            lines += (f"  {line.at}  {line.area}/{line.mailbox}/{line.name}" for line in self.published_since)
        if self.received_since:
            lines.append(f"{self.received_since} files received since the backup are in {self.folder / 'received'}.")
        if self.held_cases:
            lines.append(f"The timers of {self.held_cases} cases on those points are held: see `worklist`.")
        return lines


def restore(site: Site, source: Path | None) -> Restored:
    folders = site.folders
    folders.create()
    if source is None and not (source := next(reversed(backup.existing(site)), None)):
        raise Refused(f"There is no backup in {folders.backups}", "No hay copias de seguridad")
    backup.verify(source)
    with ExitStack() as stack:
        try:
            for name in ("daemon", "console", "intake", "publish"):
                stack.enter_context(disk.lock(folders.lock(name), wait=False))
        except BlockingIOError:
            raise Refused("Stop the daemon and the console first", "Pare antes el servicio y la consola") from None
        site.close()
        # The copy is made ready beside the live database, which is replaced only at the end.
        fresh = folders.var / "restoring.db"
        for leftover in folders.var.glob("restoring.db*"):
            leftover.unlink()
        shutil.copyfile(source, fresh)
        folder = _new_folder(folders.var / f"replaced-{site.now():%Y-%m-%d-%H%M%S}")
        with closing(database.connect(fresh)) as db, transaction(db):
            restored = _catch_up(site, db, source, folder)
        disk.sync(fresh)
        for suffix in ("", "-wal", "-shm"):
            with suppress(FileNotFoundError):
                Path(f"{folders.database}{suffix}").rename(folder / f"gateway.db{suffix}")
        fresh.rename(folders.database)
        disk.sync(folders.var)
    (folder / "report.txt").write_text("\n".join((*restored.lines(), "")), encoding="utf-8")
    return restored


def _new_folder(path: Path) -> Path:
    while path.exists():
        path = path.with_name(path.name + "+")
    path.mkdir(mode=0o700)
    return path


def _catch_up(site: Site, db: sqlite3.Connection, source: Path, folder: Path) -> Restored:
    now = site.now()
    last = dict.fromkeys(_NUMBERED, 0) | dict(db.execute("SELECT name, seq FROM sqlite_sequence").fetchall())
    # What the backup still had to publish is published again only if the ledger does not have it.
    db.execute("UPDATE publications SET state = 'pending' WHERE state = 'staged'")
    waiting = {row[0] for row in db.execute("SELECT id FROM publications WHERE state = 'pending'")}
    since: dict[int, ledger.Line] = {}
    for line in ledger.read(site):
        if line.publication > last["publications"]:
            since[line.publication] = line
        elif line.publication in waiting and not _is_staged(site, line):
            sql = "UPDATE publications SET state = 'published', published_at = ? WHERE id = ?"
            db.execute(sql, (line.at, line.publication))
    # One that has left the outbox was collected or pushed, and must not be pushed again.
    undelivered = f"SELECT id, mailbox, name FROM publications WHERE {publications.UNDELIVERED} AND state = 'published'"
    for publication, mailbox, name in db.execute(undelivered).fetchall():
        if (site.folders.outbox / mailbox).is_dir() and not (site.folders.outbox / mailbox / name).exists():
            publications.mark_delivered(db, publication, now, "before a restore")
    # Case numbers are request codes and message numbers are in file names, so none is used again.
    highest = max((*last.values(), *(max(line.publication, line.message) for line in since.values())))
    db.execute("DELETE FROM sqlite_sequence")
    db.executemany(
        "INSERT INTO sqlite_sequence VALUES (?, ?)", [(t, (highest // ID_GAP + 2) * ID_GAP) for t in _NUMBERED]
    )
    db.execute("DELETE FROM logins")
    points = {cups_key(line.name.split("_")[5]) for line in since.values() if line.message}
    received = _save_received(site, last["files"], folder / "received", points)
    held = _hold_timers(site, db, points)
    if since or received:
        report = f"var/{folder.name}/report.txt"
        text = Text(f"Look at what the restore forgot: {report}", f"Revise lo que olvidó la restauración: {report}")
        worklist.add(db, TaskKind.ATTENTION, text, now, due=now.date())
    return Restored(source, folder, list(since.values()), received, held)


def _is_staged(site: Site, line: ledger.Line) -> bool:
    """The ledger is written before the rename, which may not have followed."""
    top = site.folders.outbox if line.area == publications.Area.OUTBOX else site.folders.var
    return (site.folders.staging(top) / str(line.publication)).exists()


def _save_received(site: Site, after: int, target: Path, points: set[str]) -> int:
    """As far as the database being replaced can still be read. Their points are added to `points`."""
    count = 0
    if not site.folders.database.exists():
        return count
    with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(site.folders.database)) as old:
        points.update(
            cups_key(cups) for (cups,) in old.execute("SELECT cups FROM messages WHERE file_id > ?", (after,))
        )
        sql = "SELECT id, mailbox, name, content FROM files JOIN contents ON file_id = id WHERE id > ?"
        for file_id, mailbox, name, content in old.execute(sql, (after,)):
            (target / mailbox).mkdir(parents=True, exist_ok=True)
            (target / mailbox / f"{file_id:09d}_{name.rpartition('/')[2]}").write_bytes(content)
            count += 1
    return count


def _hold_timers(site: Site, db: sqlite3.Connection, points: set[str]) -> int:
    """The case may have been cancelled or activated since: firing its timer could cut off a home."""
    text = Text(
        "Its timers are held: messages about this point were exchanged after the restored backup. Check, then retry",
        "Vencimientos retenidos: hubo mensajes sobre este punto tras la copia restaurada. Compruebe y reintente",
    )
    sql = "SELECT DISTINCT case_id, cups_key FROM timers JOIN cases ON cases.id = case_id"
    held = [case_id for case_id, key in db.execute(sql).fetchall() if key in points]
    for case_id in held:
        db.execute("UPDATE timers SET failed_on = ? WHERE case_id = ?", (HELD, case_id))
        worklist.timer_failed(db, case_id, text, site.now())
    return len(held)

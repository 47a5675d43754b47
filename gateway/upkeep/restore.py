"""`restore`: goes back to a backup, sends nothing twice, and holds the points that changed since it was made."""

import shutil
import sqlite3
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from gateway import disk, ledger
from gateway.errors import Refused
from gateway.host import mount_marks
from gateway.site import Site
from gateway.store import (
    contract_ends,
    database,
    feed,
    letters,
    mail,
    salvage,
    sent_file_names,
    suspension_ends,
    tokens,
    worklist,
)
from gateway.store import mount_marks as known_marks
from gateway.store.database import transaction
from gateway.store.restore import Extent, continue_ids_from, end_logins, hold_timers
from gateway.store.salvage import Salvage
from gateway.upkeep import backup
from gateway.upkeep.restore_outbox import Answers
from processes.identifiers import cups_key
from processes.outcome import TaskKind
from processes.text import Text

ID_GAP = 1_000_000
_CHANGES_A_SECOND = 100_000  # more than can be written, and the numbers stay exact in any JSON reader
HELD = "9999-12-31"  # as a timer's `failed_on`: it waits for `retry`


@dataclass
class Restored:
    source: Path
    folder: Path  # holds the database that was replaced, and what could be got out of it
    published_since: list[ledger.Line]
    received_since: int
    held_cases: int
    undelivered_since: int = 0
    published_again: int = 0
    unreadable: list[ledger.Line] = field(default_factory=list)
    revoked_tokens: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        def listed(files: list[ledger.Line]) -> list[str]:
            return [f"  {line.at}  {line.area}/{line.mailbox}/{line.name}" for line in files]

        lines = [f"Restored {self.source}. What it replaced is in {self.folder}."]
        if not self.published_since:
            lines.append("Nothing was published since the backup.")
        else:
            lines.append("These were published since the backup, and the database has lost their decisions:")
            lines += listed(self.published_since)
        if self.undelivered_since:
            lines.append(f"{self.undelivered_since} of them have not been delivered yet, and will be.")
        if self.unreadable:
            lines.append("These cannot be read, so no remote will get them. Mend their mailbox, and restore again:")
            lines += listed(self.unreadable)
        if self.published_again:
            lines.append(
                f"{self.published_again} messages of the backup are not in this outbox, nor known to have been "
                "delivered: they will be published again."
            )
        if self.received_since:
            lines.append(f"{self.received_since} files received since the backup are in {self.folder / 'received'}.")
        if self.held_cases:
            lines.append(f"The timers of {self.held_cases} cases on those points are held: see `worklist`.")
        lines.append("A program that follows `changes` is told of the restore, and must start again from an export.")
        if self.revoked_tokens:
            lines.append(f"These tokens of the backup no longer work: {', '.join(self.revoked_tokens)}.")
        return lines


def restore(site: Site, source: Path | None, *, adopt: bool = False) -> Restored:
    """With `adopt`, a folder that was a mount when the backup was made need not be one now."""
    folders = site.folders
    folders.refuse_root(or_home=True)
    folders.create()
    source = source or _fullest(site)
    is_live = folders.database.exists() and source.samefile(folders.database)
    if not is_live:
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
        stack.callback(fresh.unlink, missing_ok=True)
        if is_live:
            with closing(sqlite3.connect(source)) as live:  # with what its WAL holds
                live.execute("VACUUM INTO ?", (str(fresh),))
            backup.verify(fresh)
        else:
            shutil.copyfile(source, fresh)
        with salvage.opened(fresh) as unmigrated:
            last_kept = unmigrated.last_change()  # a backup that is older than the feed numbers it anew
        with closing(database.connect(fresh)) as db, transaction(db), salvage.opened(folders.database) as old:
            same_outbox = _take_folders(site, db, old, adopt)
            folder = _new_folder(folders.var / f"replaced-{site.now():%Y-%m-%d-%H%M%S}")
            restored = _catch_up(site, db, old, source, folder, same_outbox)
            restored.revoked_tokens = _break_feed(site, db, old, last_kept)
        disk.sync(fresh)
        site.in_ledger.clear()
        for suffix in ("", "-wal", "-shm"):
            with suppress(FileNotFoundError):
                Path(f"{folders.database}{suffix}").rename(folder / f"gateway.db{suffix}")
        fresh.rename(folders.database)
        folders.damaged.unlink(missing_ok=True)
        disk.sync(folders.var)
    (folder / "report.txt").write_text("\n".join((*restored.lines(), "")), encoding="utf-8")
    return restored


def _fullest(site: Site) -> Path:
    """The backup that holds most; or the database itself, if it is sound, is behind the ledger, and holds no less."""
    path, held = next(reversed(backup.extents(site).items()), (None, Extent()))
    with salvage.opened(site.folders.database) as live:
        own = live.extent()._replace(backup=held.backup)
        if own.contracts and held <= own and own.publications < ledger.last_publication(site) and live.is_sound():
            return site.folders.database
    if path is None:
        raise Refused(
            f"There is no backup in {site.folders.backups}. Copy one there. If there is none anywhere, run `init`, "
            f"and go on from the database as it then is: `restore {site.folders.database}`",
            "No hay copias de seguridad",
        )
    return path


def _new_folder(path: Path) -> Path:
    while path.exists():
        path = path.with_name(path.name + "+")
    path.mkdir(mode=0o700)
    return path


def _take_folders(site: Site, db: sqlite3.Connection, old: Salvage, adopt: bool) -> bool | None:
    """Returns whether the outbox is the one that the backup knew; None if nothing tells."""
    folders, then = site.folders, known_marks.get(db, "outbox")
    for folder in (folders.inbox, folders.outbox):
        live, backed_up = old.folder(folder.name), known_marks.get(db, folder.name)
        if live and live.mark != mount_marks.read(folder):
            raise Refused(
                f"Nothing was restored. {mount_marks.stranger(folder)}", f"{folder} no es la carpeta conocida"
            )
        was_mount = backed_up and backed_up.is_mount and backed_up.mark != mount_marks.read(folder)
        if was_mount and not (live or adopt) and disk.can_rename(folder, folders.var):
            raise Refused(
                f"Nothing was restored. {folder} was a mount when the backup was made: mount it, or give --adopt",
                f"{folder} no está montada",
            )
        known_marks.forget(db, folder.name)
        mount_marks.learn(db, folders, folder)
    if then:
        return then.mark == mount_marks.read(folders.outbox)
    return False if old.is_new() else None


def _catch_up(
    site: Site, db: sqlite3.Connection, old: Salvage, source: Path, folder: Path, same_outbox: bool | None
) -> Restored:
    now, answers = site.now(), Answers(site, db, old)
    last, since = answers.last, answers.since
    # Case numbers are request codes and message numbers are in file names, so none is used again.
    # Each later backup then holds greater numbers than every earlier one.
    known = (ledger.last_publication(site), *(extent.publications for extent in backup.extents(site).values()))
    highest = max((*known, *last.values(), *(max(line.publication, line.message) for line in since)))
    continue_ids_from(db, (highest // ID_GAP + 2) * ID_GAP)
    end_logins(db)
    again = answers.settle_the_backups_own(same_outbox=same_outbox)
    undelivered = answers.carry_the_later_ones()
    named = (*(sent_file_names.parts(line.name).cups for line in since if line.message), *old.cups_after(last["files"]))
    held = _hold_timers(site, db, set(map(cups_key, named)))
    received = _save_received(old, last["files"], folder / "received")
    _settle_mail(site, db, old, is_in_doubt=bool(since))
    if since or received:
        report = f"var/{folder.name}/report.txt"
        text = Text(f"Look at what the restore forgot: {report}", f"Revise lo que olvidó la restauración: {report}")
        worklist.add(db, TaskKind.ATTENTION, text, now, due=now.date())
    return Restored(source, folder, since, received, held, undelivered, again, answers.unreadable)


def _settle_mail(site: Site, db: sqlite3.Connection, old: Salvage, *, is_in_doubt: bool) -> None:
    """What the backup still had to mail has probably gone since, and may no longer be true."""
    text = Text(
        "The consumer may have been mailed after the restored backup: print the letter only if it still holds",
        "Puede que se escribiera al consumidor tras la copia restaurada: imprima la carta solo si sigue valiendo",
    )
    for letter in letters.to_mail(db):
        if done := old.letter_done_at(letter["id"], letter["at"]):
            letters.finish(db, letter["id"], datetime.fromisoformat(done))
        elif is_in_doubt:
            letters.put_on_paper(db, letter["id"])
            worklist.add(db, TaskKind.ATTENTION, text, site.now(), case_id=letter["case_id"])
    for row in mail.owed(db):
        mail.settle(db, row["id"])


def _break_feed(site: Site, db: sqlite3.Connection, old: Salvage, last_kept: int) -> list[str]:
    """The next entry says so, under a number that no reader has passed. Returns the tokens that do not come back."""
    # The old database may be lost, and then only the clock outruns what it gave out.
    by_clock = int(site.now().replace(tzinfo=UTC).timestamp()) * _CHANGES_A_SECOND
    feed.mark_restore(db, site.now(), max(by_clock, old.last_change() + 1, feed.last(db) + 1), last_kept)
    backed_up, live = tokens.listed(db), old.tokens()
    tokens.replace_all(db, live)
    return [row["name"] for row in backed_up if row["hash"] not in {token["hash"] for token in live}]


def _save_received(old: Salvage, after: int, target: Path) -> int:
    count = 0
    for file_id, mailbox, name, content in old.files_after(after):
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
    held = hold_timers(db, points, HELD)
    for case_id in held:
        worklist.timer_failed(db, case_id, text, site.now())
    suspension_ends.doubt(db, points)
    contract_ends.doubt(db, points)
    return len(held)

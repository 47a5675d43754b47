"""The nightly audit's checks. Each only reads, and yields what it finds."""

import os
import sqlite3
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from glob import glob
from itertools import chain
from pathlib import Path

import msgspec

from gateway import disk
from gateway.host import clock_watch, daemon_status, mount_marks
from gateway.intake import inbox
from gateway.site import Site
from gateway.store import audit, cases, mail
from gateway.store.cases import label
from gateway.store.worklist import TIMER_FAILED
from gateway.upkeep import deadlines, folder_checks
from gateway.wire.problems import printable
from processes import agenda
from processes.cases import Case

# How long a running daemon is given before waiting work counts as left behind.
GRACE = timedelta(minutes=15)
DELIVERY_GRACE = timedelta(hours=1)
ABANDONED = timedelta(days=1)


class Kind(StrEnum):
    UNPROCESSED = "unprocessed"
    UNPUBLISHED = "unpublished"
    UNDELIVERED = "undelivered"
    UNCOLLECTED = "uncollected"
    STRANDED = "stranded"
    DEADLINE_MISSED = "deadline_missed"
    DEADLINE_NEAR = "deadline_near"
    REGISTRY = "registry"
    DAEMON = "daemon"
    REMOTE = "remote"
    ERP = "erp"
    FOLDER = "folder"
    MAIL = "mail"
    CLOCK = "clock"


@dataclass(frozen=True)
class Finding:
    kind: Kind
    subject: str
    text: str


def _grace(site: Site) -> timedelta:
    busy = daemon_status.read(site) or disk.is_locked(site.folders.lock("intake"))
    return GRACE if busy else timedelta(0)


def clock(site: Site) -> Iterator[Finding]:
    if wrong := clock_watch.trouble(site):
        yield Finding(Kind.CLOCK, "clock", wrong.en)


def daemon(site: Site) -> Iterator[Finding]:
    """No daemon at all is no finding: a site may run `once` from cron. What it leaves undone is."""
    if running := daemon_status.read(site):
        stalled = ["it has made no progress for minutes"] if running.is_stalled else []
        for problem in (*stalled, *running.problems):
            yield Finding(Kind.DAEMON, "daemon", problem)


def mailing(site: Site) -> Iterator[Finding]:
    if site.config.mail.host and (trouble := mail.trouble(site.db)):
        yield Finding(Kind.MAIL, site.config.mail.host, f"since {trouble['since']}, {trouble['text_en']}")


def folders(site: Site) -> Iterator[Finding]:
    for path, fault in chain(folder_checks.faults(site), folder_checks.locked_out(site.folders)):
        yield Finding(Kind.FOLDER, _relative(site, path), fault)


def _relative(site: Site, path: Path) -> str:
    return printable(os.path.relpath(path, site.folders.home))


def unprocessed(site: Site) -> Iterator[Finding]:
    top, grace = site.folders.inbox, _grace(site)
    if mount_marks.trouble(site.db, top):
        return

    def older(path: Path, age: timedelta) -> bool:
        try:
            return time.time() - path.lstat().st_ctime >= age.total_seconds()
        except OSError as error:
            return not isinstance(error, FileNotFoundError)

    def found(path: Path, text: str) -> Finding:
        return Finding(Kind.UNPROCESSED, _relative(site, path), text)

    problems: disk.Problems = {}
    for file in inbox.scan(top, problems):
        if older(path := top / file.mailbox / file.name, grace):
            yield found(path, "it is still waiting in the inbox")
    for path, error in problems.items():
        yield found(path, printable(str(error)))
    # Unlike pathlib's, this glob passes over a folder that it may not enter.
    for name in (*glob("*", root_dir=top, include_hidden=True), *glob("[!.]*/*", root_dir=top, include_hidden=True)):
        if name.lower().endswith(inbox.UNFINISHED) and older(top / name, ABANDONED):
            yield found(top / name, "an upload was never finished")
    spool = site.folders.spool
    for folder in filter(os.path.isdir, (spool, site.folders.other_place(spool, top))):
        for path in folder.iterdir():
            if older(path, grace):
                yield found(path, "it was claimed, and is still in the spool")
    for name in audit.cut_short(site.db, site.now() - GRACE):
        yield Finding(Kind.UNPROCESSED, name, "an upload or retry was cut short: give the file again")


def stuck_publications(site: Site) -> Iterator[tuple[Kind, sqlite3.Row]]:
    """What should have been published, pushed or collected by now."""
    now, db = site.now(), site.db
    grace = timedelta(minutes=1) if _grace(site) else timedelta(0)
    for row in audit.unpublished(db, (now - grace).isoformat()):
        yield Kind.UNPUBLISHED, row
    late = (now - DELIVERY_GRACE).isoformat()
    long_ago = (now - timedelta(days=site.config.upkeep.uncollected_days)).isoformat()
    for row in audit.undelivered(db, late if site.config.remotes else long_ago):
        if site.config.route(row["sector"], row["agent"]):
            yield Kind.UNDELIVERED, row
        elif row["queued_at"] <= long_ago and os.path.lexists(site.folders.outbox / row["mailbox"] / row["name"]):
            yield Kind.UNCOLLECTED, row


def messages(site: Site) -> Iterator[Finding]:
    texts = {
        Kind.UNPUBLISHED: "it has not reached its folder",
        Kind.UNDELIVERED: "it has not reached its remote",
        Kind.UNCOLLECTED: "nobody has collected it",
    }
    for kind, row in stuck_publications(site):
        name = os.path.join(row["area"], row["mailbox"], row["name"])
        yield Finding(kind, name, f"decided on {row['queued_at']}, and {texts[kind]}")


def stranded_cases(site: Site) -> Iterator[tuple[Case, str]]:
    """Open cases that nothing will move on."""
    db = site.db
    still_open = audit.open_cases(db)
    for case_id in sorted(still_open):
        case = cases.get(db, case_id)
        timers, listed = audit.timers_of(db, case.id), audit.is_listed(db, case.id)
        if missing := agenda.timers(case, site.calendar, site.rules).keys() - timers:
            yield case, f"its timer is missing ({', '.join(missing)})"
        elif agenda.task(case, site.calendar, site.rules) and not listed:
            yield case, "it needs a person and is not on the worklist"
        elif ended := [n for n in (case.paused_by, case.parent) if n and n not in still_open]:
            yield case, f"it waits for {label(ended[0])}, which has ended"


def stranded(site: Site) -> Iterator[Finding]:
    for case, text in stranded_cases(site):
        yield Finding(Kind.STRANDED, label(case.id), f"{case.process} {case.sender}/{case.code} is open, but {text}")


def pressing(site: Site) -> Iterator[Finding]:
    today = str(site.today())
    for item in deadlines.pressing(site):
        kind = Kind.DEADLINE_MISSED if item["due"] < today else Kind.DEADLINE_NEAR
        subject = label(item["case_id"]) if item["case_id"] else f"item-{item['id']}"
        # A file's text can quote a customer's data, and the report may be mailed.
        is_private = item["file_id"] or item["kind"] == TIMER_FAILED
        what = f"see the worklist ({item['kind']})" if is_private else item["text_en"]
        yield Finding(kind, subject, f"due on {item['due']}: {what}")
    for timer in deadlines.unfired(site):
        text = f"its {timer['kind']} timer was due on {timer['due']}: is the daemon running?"
        yield Finding(Kind.DEADLINE_MISSED, label(timer["case_id"]), text)


def invariants(site: Site) -> Iterator[Finding]:
    for subject, text in audit.breaches(site.db, site.today()):
        yield Finding(Kind.REGISTRY, subject, text)


def remotes(site: Site) -> Iterator[Finding]:
    for remote in site.config.remotes:
        from gateway.remote import fetching
        from gateway.remote.connection import Connection, RemoteError

        try:
            with Connection(remote, site.folders.home) as connection:
                files = fetching.listing(connection, remote) if remote.fetch else []
        except RemoteError as error:
            yield Finding(Kind.REMOTE, remote.name, printable(str(error)))
            continue
        for file in files:
            if time.time() - file.modified > (DELIVERY_GRACE.total_seconds() + remote.poll_seconds):
                yield Finding(Kind.UNPROCESSED, f"{remote.name}:{printable(file.name)}", "it has not been fetched")


def guarded(check: Iterator[Finding]) -> Iterator[Finding]:
    """Damage that stops one check is a finding, and the other checks go on."""
    try:
        yield from check
    except (sqlite3.DatabaseError, msgspec.DecodeError) as error:
        yield Finding(Kind.REGISTRY, "database", f"it cannot be read: {error}")
    except OSError as error:
        yield Finding(Kind.FOLDER, printable(str(error.filename or "site")), f"it cannot be read: {error.strerror}")

"""`reconcile`, the nightly audit: runs the checks, repairs what is safe to repair, and writes a dated report."""

import sqlite3
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from gateway import disk, publishing
from gateway.effects import consumer_letters
from gateway.engine import session
from gateway.errors import ENVIRONMENT, Refused
from gateway.host import holds
from gateway.site import Site
from gateway.store import cases
from gateway.store.cases import Entry
from gateway.store.database import Unreadable, snapshot
from gateway.upkeep import erp, findings, holidays, store_checks
from gateway.upkeep.findings import Finding, Kind
from processes.events import TimerDue, TimerKind
from processes.text import Text

LISTED = 200  # of each kind, on the terminal; the report has them all


@dataclass
class Audit:
    findings: list[Finding]
    repaired: list[Finding]
    report: Path
    notes: list[str] = field(default_factory=list)  # worth knowing, and no fault

    def lines(self, most: int | None = LISTED) -> list[str]:
        lines, seen = [], Counter[Kind]()
        for prefix, group in (("repaired ", self.repaired), ("", self.findings)):
            for finding in group:
                seen[finding.kind] += 1
                if most is None or seen[finding.kind] <= most:
                    lines.append(f"{prefix}{finding.kind}: {finding.subject}: {finding.text}")
        lines += (f"{kind}: {n - most} more in the report" for kind, n in seen.items() if most and n > most)
        lines.append(f"Findings: {len(self.findings)}." if self.findings else "No findings.")
        return [*lines, *(f"Note: {note}" for note in self.notes)]


def reconcile(site: Site, *, repair: bool = False, against: IO[bytes] | None = None) -> Audit:
    fault = store_checks.database_fault(site)
    with suppress(*ENVIRONMENT):
        publishing.note_collected(site)
    found, repaired = _look(site), []
    if repair and not holds.find(site) and any(finding.kind in (Kind.UNPUBLISHED, Kind.STRANDED) for finding in found):
        _repair(site)
        before, found = found, _look(site)
        left = set(found)
        repaired = [f for f in before if f not in left and f.kind in (Kind.UNPUBLISHED, Kind.STRANDED)]
    if fault:
        found.insert(0, Finding(Kind.REGISTRY, "database", fault))
    found += findings.remotes(site)
    if against and not site.damage:
        found += erp.differences(site, against)
    now = site.now()
    audit = Audit(found, repaired, site.folders.reports / f"reconcile-{now:%Y-%m-%d-%H%M%S}.txt")
    audit.notes += filter(None, [holidays.warning(site)])
    with suppress(sqlite3.DatabaseError, Unreadable):  # which is a finding already
        if waiting := consumer_letters.count_to_print(site):
            audit.notes.append(f"{waiting} letters to consumers are waiting to be printed: see `letters`")
    audit.report.parent.mkdir(mode=0o700, exist_ok=True)
    disk.replace_file(audit.report, "\n".join((f"Reconciliation of {now}", "", *audit.lines(None), "")).encode())
    return audit


def _look(site: Site) -> list[Finding]:
    checks = (
        *(findings.clock, findings.daemon, findings.folders, findings.unprocessed, findings.messages),
        *(findings.stranded, findings.pressing, findings.invariants, findings.mailing),
    )
    # What cannot be opened at all is a finding already.
    with suppress(*((sqlite3.DatabaseError, Unreadable) if site.damage else ())), snapshot(site.db):
        return [finding for check in checks for finding in findings.guarded(check(site))]
    return []


def _repair(site: Site) -> None:
    """Only what follows from data already committed. It decides no request and fires no timer."""
    with session(site) as opened:
        db = opened.db
        for case, _ in list(findings.stranded_cases(site)):
            opened.schedule(case)
            if case.paused_by:
                # Any event makes the rules settle the point's pauses again; this one does nothing else.
                with suppress(Refused):
                    event = TimerDue(case.id, TimerKind.NEW_READING)
                    opened.apply(case.sector, case.cups, opened.open_cases(case), event, actor="reconcile")
            text = Text("Timers and worklist rebuilt", "Vencimientos y avisos reconstruidos")
            cases.add_to_trail(db, case.id, opened.now, Entry.ACTION, text, actor="reconcile")
    publishing.publish(site)

"""`check`: is this site fit to run? It sends nothing, and changes no data."""

import os
import shutil
import sqlite3
import stat
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from gateway.config import MEGABYTE, Remote
from gateway.errors import ConfigError
from gateway.host import clock_watch
from gateway.registry import towns
from gateway.site import Site
from gateway.store import municipalities, registry
from gateway.store.migrations import MIGRATIONS
from gateway.upkeep import folder_checks, holidays, rehearsal, store_checks
from gateway.wire import documents
from processes import missing_data
from processes.catalog import CATALOG
from processes.registry import Sector
from processes.transfer import last_resorts

LOW_SPACE = 200 * MEGABYTE
_MOST_FAILURES = 5
_OUTSIDER = "postmaster@example.com"  # to see whether the server relays. Nothing is sent to it.
_AHEAD_OF_DECREE = ("electricity_answer_days", "field_work_days", "verification_years")


class Check(NamedTuple):
    ok: bool
    subject: str
    text: str


def run(site: Site) -> Iterator[Check]:
    site.folders.refuse_root()
    yield Check(True, "configuration", "read")
    yield _processes(site)
    yield from _periods(site)
    yield Check(True, "holidays", holidays.warning(site) or "those of the coming months are decreed, or checked")
    yield (schemas := _schemas(site))
    if schemas.ok:
        yield from _messages(site)
    for _, fault in folder_checks.locked_out(site.folders):
        yield Check(False, "folders", fault)
        return  # the database may be among them
    lack = store_checks.sqlite_fault()
    yield Check(not lack, "SQLite", f"version {sqlite3.sqlite_version}{f': {lack}' if lack else ', with FTS5'}")
    if lack:
        return
    fault = store_checks.database_fault(site)
    yield Check(not fault, "database", fault or f"format {len(MIGRATIONS)}, sound, and level with the ledger")
    if site.damage:
        return
    wrong = clock_watch.trouble(site)
    yield Check(not wrong, "clock", wrong.en if wrong else f"it is {site.now():%Y-%m-%d %H:%M} on this site")
    yield from _folders(site)
    yield from _registry(site)
    for remote in site.config.remotes:
        yield _remote(site, remote)
    if site.config.mail.host:
        yield _mail(site)


def _mail(site: Site) -> Check:
    from gateway.host import smtp

    settings = site.config.mail
    try:
        with smtp.connected(settings, site.folders.home) as server:
            refused = server.would_refuse([*settings.recipients, *[_OUTSIDER] * settings.notices])
    except smtp.MailError as error:
        return Check(False, "mail", str(error))
    for address, refusal in refused.items():
        if address != _OUTSIDER:
            return Check(False, "mail", f"{address}: {refusal.text.en}")
        if refusal.is_sites:  # any other refusal only shows that the server knows it to be no real address
            return Check(False, "mail", f"for a consumer's address, {refusal.text.en}")
    return Check(True, "mail", "the server lets us in, and takes our sender and our recipients")


def _processes(site: Site) -> Check:
    served = [name for name, process in CATALOG.items() if process.sector in site.config.site.sectors]
    if off := [name for name in served if name not in site.runs]:
        return Check(True, "processes", f"not run here, and handed on (site.processes): {' '.join(off)}")
    return Check(True, "processes", "all are run")


def _periods(site: Site) -> Iterator[Check]:
    """Neither is a fault: the site has chosen it."""
    rules = site.rules
    if not site.config.site.electricity:
        return
    if not rules.decree_88_2026:
        yield Check(True, "periods", "RD 88/2026 is not applied (rules.decree_88_2026)")
    elif own := [key for key in _AHEAD_OF_DECREE if rules.is_own(key)]:
        yield Check(True, "periods", f"this site's own count ahead of RD 88/2026's: {', '.join(own)}")


def _schemas(site: Site) -> Check:
    try:
        schemas = site.schemas
        for root in documents.roots_used():
            if root not in schemas.roots:
                return Check(False, "schemas", f"no schema declares {root}")
            schemas.check(root)
    except ConfigError as error:
        return Check(False, "schemas", str(error))
    return Check(True, "schemas", f"those in use compile; {len(schemas.overrides)} files in xsd/ override the bundle")


def _messages(site: Site) -> Iterator[Check]:
    kinds, failures = rehearsal.failures(site)
    if not failures:
        yield Check(True, "messages", f"one of each of the {kinds} kinds can be written")
        return
    way_out = "Take the newer schemas out of xsd/, or install a release that knows them. " * bool(
        site.schemas.overrides
    )
    yield Check(False, "messages", f"{len(failures)} of the {kinds} kinds cannot be written. {way_out}".strip())
    yield from (Check(False, "messages", failure) for failure in failures[:_MOST_FAILURES])


def _folders(site: Site) -> Iterator[Check]:
    folders = site.folders
    needed = [folders.inbox, folders.outbox, folders.var, folders.rejected, folders.handoff, folders.backups]
    if metrics := site.config.upkeep.metrics_file:
        needed.append((folders.home / metrics).parent)
    faults = [fault for _, fault in folder_checks.faults(site)]
    for path in needed:
        if not path.is_dir() or not os.access(path, os.R_OK | os.W_OK | os.X_OK):
            faults.append(f"{path} is not a folder that this user can write")
    if folders.var.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO):
        faults.append(f"{folders.var} holds personal data and others can open it: chmod 700")
    if (free := shutil.disk_usage(folders.var).free) < LOW_SPACE:
        faults.append(f"only {free // MEGABYTE} MB are free")
    yield from [Check(False, "folders", fault) for fault in faults] or [Check(True, "folders", "writable")]


def _registry(site: Site) -> Iterator[Check]:
    agents = registry.agents(site.db)
    for sector in site.config.site.sectors:
        points = registry.count(site.db, sector)
        able = last_resorts(sector, agents[sector], site.rules)
        text = f"{len(agents[sector])} agents, {points} points"
        if len(able) != 1:
            text += f"; a transfer needs one last-resort retailer, and there are {len(able)}"
        # An empty registry is the next step of a new site, and no fault.
        yield Check(len(able) == 1 or not agents[sector], f"{sector} registry", text)
        yield from _gaps(site, sector)
    if unnamed := [row["code"] for row in municipalities.in_use(site.db) if not towns.name_of(site.db, row["code"])]:
        count = f"1 ({unnamed[0]}) has" if len(unnamed) == 1 else f"{len(unnamed)} (such as {unnamed[0]}) have"
        yield Check(True, "municipalities", f"{count} no name, so letters show no town: see `import municipalities`")


def _gaps(site: Site, sector: Sector) -> Iterator[Check]:
    """Count the points that lack some datum (rule X18). It is no fault: most will never need what they lack."""
    examples: dict[missing_data.Gap, str] = {}
    counts, has_phone = Counter[missing_data.Gap](), bool(site.config.defaults.contact_phone)
    with_cau = registry.with_known_self_consumption(site.db)
    for cups, contract, installation in registry.in_force(site.db, sector, site.today()):
        for gap in missing_data.of(
            sector, contract, installation, has_default_phone=has_phone, has_cau=cups in with_cau
        ):
            counts[gap] += 1
            examples.setdefault(gap, cups)
    for gap, count in counts.most_common():
        points = f"1 point ({examples[gap]}) has" if count == 1 else f"{count} points (such as {examples[gap]}) have"
        yield Check(True, f"{sector} registry", f"{points} {gap.lack.en}: {gap.effect.en}")


def _remote(site: Site, remote: Remote) -> Check:
    from gateway.remote import fetching
    from gateway.remote.connection import Connection, RemoteError

    subject = f"remote {remote.name}"
    agents = registry.everyone(registry.agents(site.db))
    served = [a.code for a in agents if site.config.route(a.sector, a.code) == remote]
    push = {remote.push.replace("{agent}", code) for code in served} if "{agent}" in remote.push else {remote.push}
    unseen = []
    try:
        with Connection(remote, site.folders.home) as connection:
            if remote.fetch:
                fetching.listing(connection, remote)
            for folder in filter(None, sorted(push)):
                try:
                    if connection.stat(folder) is None:
                        return Check(False, subject, f"the folder {folder} does not exist")
                except OSError:
                    unseen.append(folder)
    except RemoteError as error:
        return Check(False, subject, str(error))
    if unseen:
        return Check(True, subject, f"the host key and the login are right; it does not show {', '.join(unseen)}")
    return Check(True, subject, "the host key, the login and the folders are right")

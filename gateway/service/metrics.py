"""Prometheus metrics, as a file for node_exporter's textfile collector."""

from gateway import disk
from gateway.effects import consumer_letters
from gateway.host.daemon_status import Status
from gateway.site import Site
from gateway.store import mail, publications, worklist
from gateway.upkeep import deadlines

Gauge = tuple[str, str, float | dict[str, int]]


def write(site: Site, status: Status) -> None:
    if not (path := site.config.upkeep.metrics_file):
        return
    remotes = {f'{{remote="{name}"}}': int(not problem) for name, problem in status.remotes.items()}
    gauges: list[Gauge] = [
        ("backlog_files", "Files waiting in the inbox", status.backlog),
        *(() if site.damage else _of_database(site)),
        ("problems", "Folder, disk, clock or database problems in the last pass", len(status.problems)),
        ("last_sweep_timestamp_seconds", "When the timers were last swept", round(status.last_sweep)),
        ("remote_up", "Whether the last exchange with a remote succeeded", remotes),
    ]
    lines: list[str] = []
    for name, meaning, value in gauges:
        lines += (f"# HELP atr_gateway_{name} {meaning}.", f"# TYPE atr_gateway_{name} gauge")
        samples = value if isinstance(value, dict) else {"": value}
        lines += (f"atr_gateway_{name}{labels} {number}" for labels, number in samples.items())
    disk.replace_file(site.folders.home / path, "\n".join((*lines, "")).encode(), 0o644)


def _of_database(site: Site) -> list[Gauge]:
    near, missed = deadlines.counts(site)
    return [
        ("unpublished_files", "Decided, and not yet in their folder", publications.count_unpublished(site.db)),
        ("undelivered_messages", "Not yet collected or pushed", publications.count_undelivered(site.db)),
        ("worklist_items", "Things that need a person", sum(worklist.counts(site.db).values())),
        ("deadlines_near", "Our deadlines that are about to run out", near),
        ("deadlines_missed", "Our deadlines that have run out", missed),
        ("letters_waiting", "Letters to consumers that are not yet printed", consumer_letters.count_to_print(site)),
        ("mail_failing", "Whether the last mail failed", int(bool(site.config.mail.host and mail.trouble(site.db)))),
    ]

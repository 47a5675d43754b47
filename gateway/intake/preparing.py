"""Reading and validating files ahead of their decisions.

Each step is done for a run of files before the next step begins. Its code then stays in the processor's
cache, and costs half of what it does when the steps take turns file by file.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import IO

from gateway.intake import unpacking
from gateway.intake.helper import Digest
from gateway.intake.inbox import ENDINGS
from gateway.intake.spool import Claimed
from gateway.intake.unpacking import Entry
from gateway.site import Site
from gateway.wire import documents
from gateway.wire.documents import Document, Envelope, Item
from gateway.wire.problems import BadFile

RUN, RUN_BYTES = 250, 2**20


@dataclass(slots=True)
class Prepared:
    """A document of a claimed file; or, with no entry, the end of that file or what failed of it as a whole."""

    claimed: Claimed
    entry: Entry | None = None
    document: Envelope | None = None
    items: list[Item] = field(default_factory=list)
    error: Exception | None = None


def from_spool(site: Site, files: Iterable[Claimed], digests: Mapping[str, Digest]) -> Iterator[Prepared]:
    def unpacked() -> Iterator[Prepared]:
        for claimed in files:
            if digest := digests.get(claimed.key):
                yield Prepared(claimed, Entry(0, claimed.name, digest.data), digest.envelope, [digest.item])
                yield Prepared(claimed)
                continue
            try:
                with unpacking.open_regular(f"{site.folders.spool}/{claimed.key}") as file:
                    yield from _unpack(site, claimed, file)
            except FileNotFoundError:
                continue  # a pass that was killed had finished with it, and its deletion went on
            except Exception as error:  # BadFile, or whatever else one file does to a reader: the others go on
                yield Prepared(claimed, error=error)

    return _in_runs(site, unpacked())


def from_stream(site: Site, claimed: Claimed, file: IO[bytes]) -> Iterator[Prepared]:
    return _in_runs(site, _unpack(site, claimed, file))


def _unpack(site: Site, claimed: Claimed, file: IO[bytes]) -> Iterator[Prepared]:
    try:
        for entry in unpacking.entries(file, claimed.name, site.config.limits):
            yield Prepared(claimed, entry)
    except BadFile as bad:
        yield Prepared(claimed, error=bad)
    else:
        yield Prepared(claimed)


def _in_runs(site: Site, unread: Iterator[Prepared]) -> Iterator[Prepared]:
    run: list[Prepared] = []
    size = 0
    for prepared in unread:
        run.append(prepared)
        size += len(prepared.entry.data) if prepared.entry else 0
        if len(run) >= RUN or size >= RUN_BYTES:
            yield from _read(site, run)
            run, size = [], 0
    yield from _read(site, run)


def _read(site: Site, run: list[Prepared]) -> list[Prepared]:
    for prepared in run:
        try:
            if prepared.entry and not prepared.entry.name.lower().endswith(ENDINGS):
                raise unpacking.wrong_ending()
            if prepared.entry and not prepared.document:
                prepared.document = documents.read(prepared.entry.data, site.schemas, site.config.limits, site.runs)
        except OSError:
            raise  # the schemas cannot be read, which is no file's fault: they all wait
        except Exception as error:  # besides BadFile: a site's own schema may be broken
            prepared.error = error
    for prepared in run:
        try:
            if isinstance(prepared.document, Document) and not prepared.document.is_distributors:
                prepared.items = list(prepared.document.items())
        except Exception as error:  # or may allow a code that the readers do not know
            prepared.error = error
    return run

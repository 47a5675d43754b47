"""Deciding the messages of received files, many to a transaction."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from datetime import datetime
from typing import IO

from gateway import disk, timers
from gateway.engine import Session, Turn, session
from gateway.intake import admission, case_lookup, cut_stops, outcomes, preparing, spool, timer_order
from gateway.intake.batch import Queue
from gateway.intake.helper import Digest
from gateway.intake.outcomes import Arrived, Outcome
from gateway.intake.preparing import Prepared
from gateway.intake.progress import Progress
from gateway.intake.spool import Claimed
from gateway.intake.unpacking import Entry
from gateway.site import Site
from gateway.store import cases, files, lost_in_restore
from gateway.wire.documents import Item
from gateway.wire.problems import BadFile, Problem
from processes.cases import Case
from processes.decide import is_anothers, lacks_request
from processes.events import Cancellation, Message, Received, Request
from processes.identifiers import cups_key
from processes.outcome import Decision
from processes.text import SetAside, Text

_INVALID = "invalid"  # the cause of a file that is well formed, and fails its schema
GROUP = 1000  # messages to a commit
GROUP_BYTES = 16 * 2**20
MOST_DEFERRED = 2000
_UNCOPIED = Problem(Text("It is kept in inbox/.rejected/", "Está guardado en inbox/.rejected/"))


class Receiver:
    """Use it as a context manager: an error rolls back what is not yet committed.

    `before_commit` is given the ids of the files recorded in the transaction, and `after_commit` the
    claimed files that are now wholly dealt with. A `preview` is one transaction, and is rolled back.
    """

    def __init__(
        self,
        site: Site,
        *,
        before_commit: Callable[[Session, list[int]], None] = lambda opened, file_ids: None,
        after_commit: Callable[[list[Claimed]], None] = lambda finished: None,
        preview: bool = False,
    ) -> None:
        self.site = site
        self.timers_fired = 0
        self.problems: disk.Problems = {}  # the claimed files that could not be read
        self.is_within_file = False  # the commit in hand is one in the middle of the work
        self._before_commit = before_commit
        self._after_commit = after_commit
        self._preview = preview
        self._file_ids: list[int] = []
        self._stack = ExitStack()
        self._session: Session | None = None
        self._messages = self._bytes = 0
        self._finished: list[Claimed] = []
        self._deferred: dict[str, list[tuple[Progress, Item]]] = defaultdict(list)
        self._deferred_count = 0
        self._queue = Queue()

    def __enter__(self) -> "Receiver":
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, trace: object) -> None:
        if error:
            self._stack.__exit__(kind, error, None)
            return
        with self._stack:
            self._decide_deferred()
            self.commit()

    @property
    def opened(self) -> Session:
        if self._session is None:
            self._session = self._stack.enter_context(session(self.site, commit=not self._preview))
        return self._session

    def commit(self) -> None:
        self._decide_queued()
        if self._session:
            self._before_commit(self._session, self._file_ids)
        self._session, self._messages, self._bytes, self._file_ids = None, 0, 0, []
        self._stack.close()
        finished, self._finished = self._finished, []
        self._after_commit(finished)

    def take_claimed(self, claimed: list[Claimed], digests: Mapping[str, Digest]) -> None:
        for prepared in preparing.from_spool(self.site, claimed, digests):
            self._take(prepared)
        self._decide_queued()

    def take_stream(self, claimed: Claimed, file: IO[bytes]) -> None:
        """A file that did not come through the inbox: an upload, or a retry."""
        for prepared in preparing.from_stream(self.site, claimed, file):
            self._take(prepared, file)
        self._decide_queued()

    def _take(self, prepared: Prepared, stream: IO[bytes] | None = None) -> None:
        claimed, error = prepared.claimed, prepared.error
        if prepared.entry:
            self._take_entry(prepared, prepared.entry)
            return
        if isinstance(error, OSError):
            # No fault of the file's: it stays in the spool, for each pass to try again.
            disk.note(self.problems, "read", self.site.folders.spool / claimed.key, error)
            return
        if error:
            self._decide_queued()
            row = self._recorded(claimed, 0)
            claimed.keep_as = row["kept_as"] if row else self._turn_away(claimed, error, stream)
        self._done_with(claimed)

    def _turn_away(self, claimed: Claimed, error: Exception, stream: IO[bytes] | None) -> str:
        """One from the spool is moved to var/rejected unread: it may be huge, or no file at all."""
        if stream:
            stream.seek(0)
        file = self._record(claimed, 0, claimed.name, stream.read() if stream else None)
        if not isinstance(error, BadFile):
            return admission.keep_failed(self.opened, file, error)
        stays = not stream and spool.stays_on_its_volume(self.site, claimed)
        found = [*error.problems, _UNCOPIED] if stays else error.problems
        return outcomes.keep(self.opened, file, Outcome.REFUSED, error.cause, found, for_sender=error.problems)

    def _take_entry(self, prepared: Prepared, entry: Entry) -> None:
        claimed, document = prepared.claimed, prepared.document
        self._spend(size=len(entry.data))
        row = self._recorded(claimed, entry.number)
        if row and row["outcome"] != Outcome.PROCESSING:
            return
        if row:
            file = Arrived(row["id"], entry.name, claimed.mailbox, claimed.received)
        else:
            file = self._record(claimed, entry.number, entry.name, entry.data)
        if error := prepared.error or admission.objection(self.opened, file, document):
            self._decide_queued()
            admission.turn_away(self.opened, file, document, error, prepared.items)
            if isinstance(error, SetAside):
                cut_stops.heed(self.opened, (item.message for item in prepared.items), file.name)
            elif isinstance(error, BadFile) and error.cause == _INVALID:
                cut_stops.heed_invalid(self.opened, file, entry.data)
            self._messages += 1
            return
        assert document
        progress = Progress(file, document, claimed)
        claimed.unfinished += 1
        if row:
            progress.recall(self.opened, prepared.items)
        for item in prepared.items:
            if item.position not in progress.outcomes:
                progress.unfinished += 1
                self._take_item(progress, item)
        self._done_with_item(progress)

    def _take_item(self, progress: Progress, item: Item, *, may_defer: bool = True) -> None:
        self._spend(messages=1)
        opened, sector, message = self.opened, progress.document.sector, item.message
        if not (message and self._queue.admits(message)):
            self._decide_queued()
        cups = case_lookup.cups_of(opened.db, sector, message) if message else ""
        known = case_lookup.known(opened.db, sector, cups, message) if message else []
        # Within one batch a request goes before its own cancellation or follow-up.
        waits = message and may_defer and self._deferred_count < MOST_DEFERRED and lacks_request(message, known)
        if seen := lost_in_restore.seen(opened.db, item.fingerprint, _request_key(item), item.of_file):
            self._decide_queued()
            self._take_repeat(progress, item, *seen)
            self._done_with_item(progress)
        elif message is None or (is_anothers(message, known, self.site.runs) and not (waits and _cancels(message))):
            self._decide_queued()
            progress.record(opened, item, Outcome.HANDED_ON)
            progress.note_limit(opened, item, Outcome.HANDED_ON)
            cut_stops.heed(opened, [message], progress.file.name, is_handed_on=True)
            self._done_with_item(progress)
        elif waits:
            self._deferred[cups_key(message.cups)].append((progress, item))
            self._deferred_count += 1
        else:
            self._enqueue(progress, item, cups, known)
            if may_defer and self._deferred and isinstance(message.body, Request):
                self._retry_deferred(cups_key(message.cups), may_defer=True)

    def _take_repeat(self, progress: Progress, item: Item, case_id: int | None, answered_at: str | None) -> None:
        opened = self.opened
        if not answered_at:
            progress.record(opened, item, Outcome.DUPLICATE, case_id)
            opened.log("info", "duplicate", file=progress.file.name, cups=item.cups)
            return
        lost_in_restore.note_repeat(opened.db, item.fingerprint, _request_key(item), answered_at, progress.file.id)
        name, day = item.name, datetime.fromisoformat(answered_at)
        text = Text(
            f"{name}: it was answered on {day:%Y-%m-%d}, and a restore has lost that decision. It is not answered "
            "again, unless you `retry`",
            f"{name}: se respondió el {day:%d/%m/%Y}, y una restauración ha perdido esa decisión. No se vuelve a "
            "responder, salvo que lo reintente",
        )
        progress.record(opened, item, Outcome.FAILED, cause=text)

    def _enqueue(self, progress: Progress, item: Item, cups: str, known: list[Case]) -> None:
        opened, file, message = self.opened, progress.file, item.message
        assert message
        sector = progress.document.sector
        while timer := timer_order.first_due(opened, sector, message, progress.claimed, known):
            self._decide_queued()
            timers.fire(opened, timer)
            self.timers_fired += 1
            known = case_lookup.known(opened.db, sector, cups, message)

        def record(decision: Decision) -> None:
            progress.record(opened, item, Outcome.DECIDED, decision.subject)

        event = Received(message, file.received.date(), cases.earlier_attempt(opened.db, message))
        self._queue.add(progress, item, Turn(sector, cups, known, event, record, {"file": file.name}))

    def _decide_queued(self) -> None:
        """Before any other outcome is recorded too, so that all keep their order of arrival."""
        if not (queued := self._queue.take()):
            return
        opened, undecided = self.opened, []
        for (progress, item, _), turn in zip(queued, opened.apply_all([each.turn for each in queued]), strict=True):
            if refusal := turn.refusal:
                outcome = Outcome.SET_ASIDE if isinstance(refusal, SetAside) else Outcome.FAILED
                text = Text(*(f"{item.name}: {said}" for said in refusal.text))
                progress.record(opened, item, outcome, cause=text)
                progress.note_limit(opened, item, outcome)
                undecided.append((progress.file.name, item.message))
            if progress.document.is_batch and item.element is not None:
                item.element.clear()  # a large batch gives its memory back as it goes
            self._done_with_item(progress)
        for name, message in undecided:
            cut_stops.heed(opened, [message], name)

    def _retry_deferred(self, key: str, *, may_defer: bool) -> None:
        waiting = self._deferred.pop(key, [])
        self._deferred_count -= len(waiting)
        for progress, item in waiting:
            self._take_item(progress, item, may_defer=may_defer)

    def _decide_deferred(self) -> None:
        """No request is left to come. One that names another request goes before its own follow-ups."""
        for key in list(self._deferred):
            self._deferred[key].sort(key=lambda held: not isinstance(held[1].message and held[1].message.body, Request))
            self._retry_deferred(key, may_defer=False)

    def deferred_cups(self) -> Iterator[str]:
        return iter(self._deferred)

    def _record(self, claimed: Claimed, number: int, name: str, content: bytes | None) -> Arrived:
        file_id = files.add(self.opened.db, claimed.key, number, name, claimed.mailbox, claimed.received, content)
        self._file_ids.append(file_id)
        return Arrived(file_id, name, claimed.mailbox, claimed.received, content is not None)

    def _recorded(self, claimed: Claimed, number: int) -> sqlite3.Row | None:
        return files.of_claim(self.opened.db, claimed.key, number) if claimed.recovered else None

    def _done_with_item(self, progress: Progress) -> None:
        progress.unfinished -= 1
        if progress.unfinished:
            return
        progress.finish(self.opened)
        self._done_with(progress.claimed)

    def _done_with(self, claimed: Claimed) -> None:
        claimed.unfinished -= 1
        if not claimed.unfinished:
            self._finished.append(claimed)

    def _spend(self, messages: int = 0, size: int = 0) -> None:
        """Commit before a transaction grows long enough to keep an operator's command waiting."""
        is_full = self._messages >= GROUP or self._bytes >= GROUP_BYTES or (self._session and self._session.is_overlong)
        if is_full and not self._preview:
            self.is_within_file = True
            self.commit()
            self.is_within_file = False
        self._messages += messages
        self._bytes += size


def _cancels(message: Message) -> bool:
    """An A1_46 need not say whose job it cancels: only the request can show that it is the gateway's."""
    return isinstance(message.body, Cancellation)


def _request_key(item: Item) -> bytes | None:
    if (message := item.message) and isinstance(message.body, Request):
        return lost_in_restore.request_key(message.process, message.sender, message.code, message.cups)
    return None

"""Sends the mail that is due: the office's first, and then the consumers'."""

import sqlite3
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from gateway import disk
from gateway.config import mail_address
from gateway.effects.letter_texts import SUBJECTS
from gateway.errors import ENVIRONMENT, ConfigError, Held
from gateway.host import holds, smtp
from gateway.logs import log
from gateway.mail import digest
from gateway.mail.back_off import BackOff
from gateway.mail.receipts import OfLetter, OfOffice, OfOwed, Receipts
from gateway.site import Site
from gateway.store import letters, mail
from gateway.store.database import snapshot, transaction
from processes.outcome import News
from processes.text import Text

__all__ = ()

ALERT_SECONDS = 60.0  # between two alerts, so that a burst of requests makes one
PATIENCE = timedelta(days=1)  # until a consumer's mail becomes a letter, and the office's is dropped
BATCH = 200
_MOST_CONNECTIONS = 3


class Post:
    def __init__(self, site: Site) -> None:
        self.site, self.settings = site, site.config.mail
        self.is_unreachable = False  # the server was, the last time
        self.stopping, self.sending = threading.Event(), threading.Lock()  # the daemon's stop waits for a mail in hand
        self._office = [mail_address(each) for each in self.settings.recipients]
        self._next_alert = 0.0
        self._receipts, self._back_off = Receipts(site), BackOff()
        self._hung_up: set[str] = set()  # over whom the server did, in this exchange
        self._logged: Text | None = None

    def send_due(self, *, force_digest: bool = False) -> Text | None:
        """Returns what is wrong. Whatever did not go is due again later."""
        site, self.is_unreachable = self.site, False
        if force_digest and not self._office:
            raise ConfigError("mail.to: nobody is named to get the digest. See [mail] in config/gateway.toml")
        with disk.lock(site.folders.lock("mail")):
            self._receipts.begin()
            if held := holds.find(site):
                if force_digest:
                    raise Held(held)
                return self._tell_of_hold(held)
            self._receipts.end_hold()
            had_receipts = self._receipts.record()
            owed, waiting = self._owed(), self._letters()
            self._back_off.keep_only({*self._office, *(letter["email"] for letter in waiting)})
            owed = [row for row in owed if self._back_off.is_due(row["recipient"])]
            waiting = [letter for letter in waiting if self._back_off.is_due(letter["email"])]
            wants_digest, problem = force_digest or self._is_digest_due(), None
            if wants_digest or self._is_alert_due() or owed or waiting:
                problem = self._exchange(owed, waiting[:BATCH], wants_digest=wants_digest)
            elif not had_receipts:
                return None
            return self._report(problem or self._back_off.problem() or self._unrecorded())

    def _exchange(self, owed: list[sqlite3.Row], waiting: list[sqlite3.Row], *, wants_digest: bool) -> Text | None:
        """Where the server hangs up over one mail, the rest go on a new connection."""
        problem, self._hung_up = None, set()
        for _ in range(_MOST_CONNECTIONS):
            self.is_unreachable = True
            try:
                with smtp.connected(self.settings, self.site.folders.home) as server, self.sending:
                    self.is_unreachable = False
                    if wants_digest:
                        self._tell_office(server, is_digest=True)
                        wants_digest = False
                    self._send_each(server, owed, waiting)
                    break
            except smtp.MailError as error:
                problem = error.text
                self._hung_up.add(error.recipient)
                if self.is_unreachable or not (owed or waiting or error.recipient):
                    break
        return problem

    def _send_each(self, server: smtp.Server, owed: list[sqlite3.Row], waiting: list[sqlite3.Row]) -> None:
        """It empties the lists as it goes. A slow server can take long, so an alert goes as soon as it is due."""
        while not self.stopping.is_set():
            if self._is_alert_due():
                self._tell_office(server, is_digest=False)
            if owed:
                row = owed.pop(0)
                if not self._send(server, [row["recipient"]], row["subject"], row["body"]):
                    self._receipts.add(OfOwed(row["id"]))
            elif not waiting:
                return
            elif self._back_off.is_due((letter := waiting.pop(0))["email"]):
                self._tell_consumer(server, letter["id"])

    def _send(self, server: smtp.Server, to: Sequence[str], subject: str, body: str) -> dict[str, smtp.Refusal]:
        try:
            refused = server.send(to, subject, body)
        except smtp.MailError as error:
            for address in [error.recipient] if error.recipient else to:  # it may hang up over them again
                self._back_off.failed(address, error.text)
            raise
        for address in to:
            if not (refusal := refused.get(address)):
                self._back_off.succeeded(address)
            elif address in self._office:
                self._back_off.failed(address, Text(*(f"{address}: {said}" for said in refusal.text)))
            elif not refusal.is_bad_address:
                self._back_off.failed(address, refusal.text)
        return refused

    # The office.

    def _is_digest_due(self) -> bool:
        site, now = self.site, self.site.now()
        is_time = site.calendar.is_business_day(now.date()) and now.hour >= self.settings.digest_hour
        sent = (each.at.date() for each in self._receipts.of(OfOffice) if each.last_item is not None)
        is_sent = now.date() in sent or mail.has_digest(site.db, now.date())
        return is_time and not is_sent and any(map(self._back_off.is_due, self._office))

    def _is_alert_due(self) -> bool:
        can_go = time.monotonic() >= self._next_alert and any(map(self._back_off.is_due, self._office))
        return can_go and bool(self._urgent())

    def _urgent(self) -> list[sqlite3.Row]:
        sent = {key for each in self._receipts.of(OfOffice) for key in each.alerted}
        return [item for item in digest.urgent(self.site) if mail.alert_key(item) not in sent]

    def _tell_office(self, server: smtp.Server, *, is_digest: bool) -> None:
        site, now = self.site, self.site.now()
        with snapshot(site.db):
            items, last = self._urgent(), mail.last_item(site.db)
            written = digest.daily(site) if is_digest else digest.alert(site, items)
        due = [each for each in self._office if self._back_off.is_due(each) and each not in self._hung_up]
        if not (due and (is_digest or items)):
            return
        taken = {*due} - self._send(server, due, *written).keys()
        if not taken:
            return  # it is written anew when it can go
        refused = [address for address in self._office if address not in taken]
        receipt = OfOffice(now, [mail.alert_key(item) for item in items], last if is_digest else None)
        if refused:
            receipt.refused, receipt.written = refused, (written.subject, written.body)
        self._receipts.add(receipt)
        if not is_digest:
            self._next_alert = time.monotonic() + ALERT_SECONDS
        log.info("mailed", what="digest" if is_digest else "alert")

    def _owed(self) -> list[sqlite3.Row]:
        """Those that are too old to be of use are dropped first."""
        found, settled = [], {each.id for each in self._receipts.of(OfOwed)}
        for row in (row for row in mail.owed(self.site.db) if row["id"] not in settled):
            if row["recipient"] in self._office and not self._is_old(row):
                found.append(row)
            else:
                self._receipts.add(OfOwed(row["id"]))
        return found

    def _tell_of_hold(self, held: Text) -> Text | None:
        """Each address once. No other mail goes: it would rest on a database or a date that is wrong."""
        untold = (each for each in self._office if each not in self._receipts.told_of(held.en))
        for address in filter(self._back_off.is_due, untold):
            try:
                with smtp.connected(self.settings, self.site.folders.home) as server, self.sending:
                    if not self._send(server, [address], *digest.hold(held)):
                        self._receipts.note_hold(held.en, address)
                        log.info("mailed", what="hold")
            except smtp.MailError as error:
                self._back_off.failed(address, error.text)
        return self._back_off.problem()

    # The consumers.

    def _letters(self) -> list[sqlite3.Row]:
        """Those that have waited too long go on paper first."""
        found, done = [], {each.id for each in self._receipts.of(OfLetter)}
        for letter in letters.to_mail(self.site.db) if self.settings.notices else ():
            if letter["id"] in done:
                continue
            if self._is_old(letter):
                self._receipts.add(OfLetter(letter["id"], letter["at"], is_mailed=False))
            else:
                found.append(letter)
        return found

    def _tell_consumer(self, server: smtp.Server, letter_id: int) -> None:
        if letter := letters.get(self.site.db, letter_id):
            refused = self._send(server, [letter["email"]], SUBJECTS[News(letter["news"])], letter["text"])
            if all(refusal.is_bad_address for refusal in refused.values()):
                self._receipts.add(OfLetter(letter_id, letter["at"], is_mailed=not refused))

    def _is_old(self, row: sqlite3.Row) -> bool:
        return self.site.now() - datetime.fromisoformat(row["at"]) >= PATIENCE

    # What is wrong.

    def _unrecorded(self) -> Text | None:
        if failure := self._receipts.failure:
            return Text(f"mail was sent, and cannot be recorded yet: {failure}", "no se puede anotar el correo enviado")
        return None

    def _report(self, problem: Text | None) -> Text | None:
        db = self.site.db
        known = mail.trouble(db)
        if problem != self._logged and problem:
            log.error("mail_failed", problem=problem.en)
        elif not problem and (known or self._logged):
            log.info("mail_recovered")
        self._logged = problem
        if (known and known["text_en"]) != (problem and problem.en) and not self._receipts.failure:
            with suppress(*ENVIRONMENT), transaction(db):
                mail.set_trouble(db, problem, self.site.now())
        return problem

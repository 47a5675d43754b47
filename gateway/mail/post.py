"""Sends the mail that is due. Each is recorded once the server has taken it, so a crash between the two repeats it."""

import threading
import time
from datetime import datetime, timedelta

from gateway import disk
from gateway.effects import consumer_letters
from gateway.effects.letter_texts import SUBJECTS
from gateway.errors import ConfigError
from gateway.host import smtp
from gateway.logs import fault, log
from gateway.mail import digest
from gateway.site import Site
from gateway.store import letters as queue
from gateway.store import mail
from gateway.store.database import snapshot, transaction
from processes.outcome import News
from processes.text import Text

__all__ = ()

FIRST_RETRY, LONGEST_RETRY = 2.0, 900.0
ALERT_SECONDS = 60.0  # between two alerts, so that a burst of requests makes one
PATIENCE = timedelta(days=1)  # until a consumer's mail becomes a letter
BATCH = 200


class Post:
    def __init__(self, site: Site) -> None:
        self.site, self.settings = site, site.config.mail
        self._next_alert = 0.0
        self._problem: Text | None = None

    def send_due(self, *, force_digest: bool = False) -> Text | None:
        """Returns what went wrong. Whatever did not go is due again the next time."""
        site, self._problem = self.site, None
        if force_digest and not self.settings.recipients:
            raise ConfigError("mail.to: nobody is named to get the digest. See [mail] in config/gateway.toml")
        with disk.lock(site.folders.lock("mail")):
            wants_digest = force_digest or self._is_digest_due()
            wants_alert = bool(
                self.settings.recipients and time.monotonic() >= self._next_alert and digest.urgent(site)
            )
            if not (wants_digest or wants_alert or self._consumers_wait()):
                return None
            try:
                with smtp.connected(self.settings, site.folders.home) as server:
                    if wants_digest or wants_alert:
                        self._tell_office(server, is_digest=wants_digest)
                    self._tell_consumers(server)
            except smtp.MailError as error:
                self._problem = error.text
            self._report()
        return self._problem

    def _is_digest_due(self) -> bool:
        site, now = self.site, self.site.now()
        is_time = site.calendar.is_business_day(now.date()) and now.hour >= self.settings.digest_hour
        return bool(self.settings.recipients) and is_time and not mail.has_digest(site.db, now.date())

    def _consumers_wait(self) -> bool:
        """Those that have waited too long go on paper first."""
        while self.settings.notices and (oldest := queue.to_mail(self.site.db, 1)):
            if self.site.now() - datetime.fromisoformat(oldest[0]["at"]) < PATIENCE:
                return True
            consumer_letters.put_on_paper(self.site, oldest[0])
        return False

    def _tell_office(self, server: smtp.Server, *, is_digest: bool) -> None:
        site, db, now = self.site, self.site.db, self.site.now()
        with snapshot(db):
            items, last = digest.urgent(site), mail.last_item(db)
            written = digest.daily(site) if is_digest else digest.alert(site, items)
        if not (is_digest or items):
            return
        try:
            refused = server.send(self.settings.recipients, *written)
        except smtp.Undelivered as error:
            self._problem = error.text
            return
        with transaction(db):
            mail.note_alerted(db, items)
            if is_digest:
                mail.note_digest(db, now, last)
        if not is_digest:
            self._next_alert = time.monotonic() + ALERT_SECONDS
        log.info("mailed", what="digest" if is_digest else "alert")
        if refused:
            who = ", ".join(refused)
            self._problem = Text(f"the mail server refuses {who}", f"el servidor rechaza la dirección {who}")

    def _tell_consumers(self, server: smtp.Server) -> None:
        for letter in queue.to_mail(self.site.db, BATCH) if self._consumers_wait() else ():
            try:
                server.send([letter["email"]], SUBJECTS[News(letter["news"])], letter["text"])
            except smtp.Undelivered as error:
                if error.is_for_good:
                    consumer_letters.put_on_paper(self.site, letter)
                else:
                    self._problem = error.text
            else:
                consumer_letters.note_mailed(self.site, letter)

    def _report(self) -> None:
        db, problem = self.site.db, self._problem
        known = mail.trouble(db)
        if (known and known["text_en"]) == (problem and problem.en):
            return
        with transaction(db):
            mail.set_trouble(db, problem, self.site.now())
        if problem:
            log.error("mail_failed", problem=problem.en)
        else:
            log.info("mail_recovered")


class Postman:
    """A thread of the daemon, so that a dead server delays nothing else."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._thread.join(2)

    def _run(self) -> None:
        site = self._site.twin()
        post, retry = Post(site), FIRST_RETRY
        while not self._stopping.is_set():
            try:
                has_failed = post.send_due() is not None
            except Exception as error:
                has_failed = True
                log.error("fault", what="mail", **fault(error))
            self._stopping.wait(retry if has_failed else site.config.intake.scan_seconds)
            retry = min(retry * 2, LONGEST_RETRY) if has_failed else FIRST_RETRY
        site.close()

"""The daemon's thread for mail, so that a dead server delays nothing else."""

import threading

from gateway.host import holds
from gateway.logs import fault, log
from gateway.mail.back_off import FIRST_RETRY, LONGEST_RETRY
from gateway.mail.post import Post
from gateway.site import Site

__all__ = ()

_LOCK_SECONDS = 2.0
_STOP_SECONDS = 60  # less than systemd waits


class Postman:
    def __init__(self, site: Site) -> None:
        self._post = Post(site.twin())
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, *exception: object) -> None:
        """A mail that was cut short would be sent again."""
        self._post.stopping.set()
        if self._post.sending.acquire(timeout=_STOP_SECONDS):
            self._post.sending.release()
        self._thread.join(2)

    def _run(self) -> None:
        post, site, retry = self._post, self._post.site, FIRST_RETRY
        site.patience = lambda seconds, job: seconds < _LOCK_SECONDS  # a receipt can wait, and the next mail cannot
        while not post.stopping.is_set():
            try:
                post.send_due()
                has_failed = post.is_unreachable
            except Exception as error:
                has_failed = True
                holds.note_if_damage(site, error)
                log.error("fault", what="mail", **fault(error))
            post.stopping.wait(retry if has_failed else site.config.intake.scan_seconds)
            retry = min(retry * 2, LONGEST_RETRY) if has_failed else FIRST_RETRY
        site.close()

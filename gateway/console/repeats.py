"""Tells a double click from another action on a form that has gone stale."""

import hashlib
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from flask import current_app, flash, g, request

from gateway.console.words import say

__all__ = ()


class Taken:
    """The forms that were last acted on. One that comes again, the same in every field, is a double click."""

    MOST = 1000

    def __init__(self) -> None:
        self._keys: deque[str] = deque(maxlen=self.MOST)
        self._lock = threading.Lock()

    @contextmanager
    def taking(self) -> Iterator[None]:
        """It counts from now, since the second click may be refused before the first is answered."""
        key = self._key()
        with self._lock:
            self._keys.append(key)
        try:
            yield
        except BaseException:
            with self._lock, suppress(ValueError):
                self._keys.remove(key)
            raise

    def has_this_form(self) -> bool:
        with self._lock:
            return self._key() in self._keys

    def _key(self) -> str:
        fields = sorted(pair for pair in request.form.items(multi=True) if pair[0] != "csrf")
        return hashlib.sha256(repr((g.user.name, request.path, fields)).encode()).hexdigest()


def taking() -> AbstractContextManager[None]:
    taken: Taken = current_app.extensions["taken"]
    return taken.taking()


def was_taken() -> bool:
    """If it was, the user is told so."""
    if is_repeat := current_app.extensions["taken"].has_this_form():
        flash(say("You had just done that, so it was not done again."), "warning")
    return bool(is_repeat)

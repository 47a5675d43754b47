"""Keeps a form that was sent after its login had expired, and fills it in again once the user has logged in.

A draft only ever fills a form. Nothing is done until the user sends that.
"""

import secrets
import threading
import time
from typing import NamedTuple
from urllib.parse import urlsplit

from flask import current_app, flash, request, session, url_for
from werkzeug.datastructures import ImmutableMultiDict

from gateway.console.words import say

__all__ = ()

KEY = "draft"  # in the session
MOST, SECONDS = 200, 4 * 3600
_FORMS = {
    *("actions.act", "start_form.start", "registry_forms.correct_point", "loading.preview", "loading.confirm"),
    *(f"agent_forms.{name}" for name in ("agent", "new_agent", "welcome")),
}
_NOT_KEPT = ("csrf", "confirm", "checked", "skip")


class _Draft(NamedTuple):
    at: float
    path: str
    fields: list[tuple[str, str]]


class Drafts:
    """In memory, since they hold personal data and nobody is logged in when one is made."""

    def __init__(self) -> None:
        self._by_key: dict[str, _Draft] = {}
        self._lock = threading.Lock()

    def put(self, path: str, fields: list[tuple[str, str]]) -> str:
        key, now = secrets.token_urlsafe(16), time.monotonic()
        with self._lock:
            recent = [(each, draft) for each, draft in self._by_key.items() if now - draft.at < SECONDS]
            self._by_key = dict(recent[1 - MOST :]) | {key: _Draft(now, path, fields)}
        return key

    def take(self, key: str, path: str) -> list[tuple[str, str]] | None:
        with self._lock:
            draft = self._by_key.get(key)
            if draft is None or draft.path != path or time.monotonic() - draft.at >= SECONDS:
                return None
            return self._by_key.pop(key).fields


def keep() -> str | None:
    """Returns the page at which this request's form will come back, if it is one that can."""
    if request.method != "POST" or request.endpoint not in _FORMS or not _is_from_our_own_page():
        return None
    if request.mimetype != "application/x-www-form-urlencoded":
        return None  # a file has to be chosen anew
    path = url_for("loading.preview") if request.endpoint == "loading.confirm" else request.script_root + request.path
    fields = [(name, value) for name, value in request.form.items(multi=True) if name not in _NOT_KEPT]
    session[KEY] = current_app.extensions["drafts"].put(path, fields)
    return path


def bring_back() -> None:
    """If this is the page of the session's draft, it is shown with the draft as its form."""
    if request.method != "GET" or KEY not in session:
        return
    if (fields := current_app.extensions["drafts"].take(session[KEY], request.script_root + request.path)) is not None:
        del session[KEY]
        request.form, request.files = ImmutableMultiDict(fields), ImmutableMultiDict()
        flash(say("Your login had expired, so nothing was done. This is what you had typed."), "warning")


def _is_from_our_own_page() -> bool:
    """Or another site could put its own values into a form here."""
    origin = request.headers.get("Origin")
    if site := request.headers.get("Sec-Fetch-Site"):
        return site == "same-origin"
    return origin is None or urlsplit(origin).netloc == request.host

"""Users, their logins, and the limit on guessing passwords."""

import re
import secrets
import sqlite3
import threading
import time
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from werkzeug.security import check_password_hash, generate_password_hash

from gateway.errors import NotFound, Refused
from gateway.store import users as store
from gateway.store.database import transaction

OPERATOR, VIEWER, TECHNICIAN = "operator", "viewer", "technician"
SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 200
LOGIN_SECONDS = 12 * 3600


class User(NamedTuple):
    name: str
    role: str

    @property
    def can_act(self) -> bool:
        return self.role == OPERATOR

    @property
    def is_technician(self) -> bool:
        return self.role == TECHNICIAN


def set_user(db: sqlite3.Connection, name: str, role: str, password: str, *, single_use: bool = False) -> None:
    """Setting a user again ends their logins."""
    if not re.fullmatch(r"[\w.@-]{1,40}", name):
        raise Refused("A name has up to 40 letters, digits or . _ - @", "El nombre no es válido")
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise Refused(
            f"A password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters", "La contraseña no es válida"
        )
    hashed = generate_password_hash(password)
    with transaction(db):
        store.put(db, name, role, hashed, single_use=single_use)


def add_single_use(db: sqlite3.Connection, name: str) -> str:
    password = secrets.token_urlsafe(12)
    set_user(db, name, OPERATOR, password, single_use=True)
    return password


def remove_user(db: sqlite3.Connection, name: str) -> None:
    with transaction(db):
        if not store.remove(db, name):
            raise NotFound(f"No user {name}", f"No existe el usuario {name}")


def users(db: sqlite3.Connection) -> list[User]:
    return [User(*row) for row in store.listed(db)]


def any_users(db: sqlite3.Connection) -> bool:
    return store.any_exist(db)


def log_in(db: sqlite3.Connection, name: str, password: str) -> str | None:
    """Returns the login's token. Only its hash is stored, so a copy of the database opens no session."""
    row = store.get(db, name)
    stored = row["password_hash"] if row else ""
    # An unknown name takes as long to refuse as a wrong password.
    if not check_password_hash(stored or _decoy(), password[:LONGEST_PASSWORD]) or not (row and stored):
        return None
    token = secrets.token_urlsafe(32)
    with transaction(db):
        if not store.use_password(db, name, stored):
            return None
        store.add_login(db, token, row["name"], time.time(), LOGIN_SECONDS)
    return token


def log_out(db: sqlite3.Connection, token: str) -> None:
    with transaction(db):
        store.end_login(db, token)


def user_of(db: sqlite3.Connection, token: str) -> User | None:
    row = store.logged_in(db, token, time.time())
    return User(*row) if row else None


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_hex())


class Throttle:
    """Attempts are counted before they are checked, so that many at once cannot slip through."""

    WINDOW_SECONDS, PER_NAME, PER_ADDRESS = 15 * 60, 5, 20

    def __init__(self) -> None:
        self._attempts: dict[tuple[str, str], list[float]] = defaultdict(list)
        self._lock = threading.Lock()

    def admit(self, name: str, address: str) -> bool:
        now = time.monotonic()
        limits = {("name", name.lower()[:40]): self.PER_NAME, ("address", address): self.PER_ADDRESS}
        with self._lock:
            for key in list(self._attempts):
                self._attempts[key] = [at for at in self._attempts[key] if now - at < self.WINDOW_SECONDS]
                if not self._attempts[key]:
                    del self._attempts[key]
            if any(len(self._attempts.get(key, ())) >= limit for key, limit in limits.items()):
                return False
            for key in limits:
                self._attempts[key].append(now)
            return True

    def succeeded(self, name: str, address: str) -> None:
        with self._lock:
            self._attempts.pop(("name", name.lower()[:40]), None)
            del self._attempts["address", address][-1:]

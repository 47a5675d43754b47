"""Users, their logins, and the limit on guessing passwords."""

import re
import secrets
import sqlite3
import threading
import time
from functools import cache
from typing import NamedTuple

from werkzeug.security import check_password_hash, generate_password_hash

from gateway.errors import NotFound, Refused
from gateway.store import jobs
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


def set_user(db: sqlite3.Connection, name: str, role: str, password: str, *, single_use: bool = False) -> list[int]:
    """Setting a user again ends their logins. Returns the cases whose jobs they have lost, as no technician."""
    if not re.fullmatch(r"[\w.@-]{1,40}", name):
        raise Refused("A name has up to 40 letters, digits or . _ - @", "El nombre no es válido")
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise Refused(
            f"A password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters", "La contraseña no es válida"
        )
    hashed = generate_password_hash(password)
    with transaction(db):
        store.put(db, name, role, hashed, single_use=single_use)
        return [] if role == TECHNICIAN else jobs.take_back(db, name)


def add_single_use(db: sqlite3.Connection, name: str) -> str:
    password = secrets.token_urlsafe(12)
    set_user(db, name, OPERATOR, password, single_use=True)
    return password


def remove_user(db: sqlite3.Connection, name: str) -> list[int]:
    """Returns the cases whose jobs were theirs, and are now nobody's."""
    with transaction(db):
        if not store.remove(db, name):
            raise NotFound(f"No user {name}", f"No existe el usuario {name}")
        return jobs.take_back(db, name)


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


def password_mark(db: sqlite3.Connection, name: str) -> str:
    """It changes whenever the user's password is set."""
    row = store.get(db, name)
    return str(row["password_hash"]) if row else ""


class _Attempt(NamedTuple):
    at: float
    name: str | None
    address: str
    mark: str  # of the password that it tried to match


class Throttle:
    """Attempts are counted before they are checked, so that many at once cannot slip through."""

    WINDOW_SECONDS, PER_NAME, PER_ADDRESS = 15 * 60, 5, 20

    def __init__(self) -> None:
        self._attempts: list[_Attempt] = []
        self._lock = threading.Lock()

    def admit(self, name: str, address: str, mark: str = "") -> bool:
        """`mark` is the user's `password_mark`. Attempts at a password that has since been set again do not count."""
        now, name = time.monotonic(), name.lower()[:40]
        with self._lock:
            recent = (each for each in self._attempts if now - each.at < self.WINDOW_SECONDS)
            self._attempts = [each for each in recent if each.name != name or not mark or each.mark == mark]
            of_name = sum(each.name == name for each in self._attempts)
            of_address = sum(each.address == address for each in self._attempts)
            if of_name >= self.PER_NAME or of_address >= self.PER_ADDRESS:
                return False
            self._attempts.append(_Attempt(now, name, address, mark))
            return True

    def succeeded(self, name: str, address: str) -> None:
        """The name starts afresh. Its failures still count against their addresses."""
        name = name.lower()[:40]
        with self._lock:
            own = [n for n, each in enumerate(self._attempts) if (each.name, each.address) == (name, address)]
            if own:
                del self._attempts[own[-1]]
            self._attempts = [each._replace(name=None) if each.name == name else each for each in self._attempts]

"""The troubles for which all work is held, since going on would send wrong messages or send them twice.

Nothing is lost meanwhile: files wait in the inbox, and timers in the database. Pages and commands that only read go on.
"""

from contextlib import suppress

from gateway import disk, ledger
from gateway.errors import Held, is_damage
from gateway.host import clock_watch
from gateway.site import Site
from gateway.store import publications
from gateway.store.database import Unreadable
from processes.text import Text

__all__ = ()

_BEHIND = Text(
    "The database is behind the ledger: it lacks decisions that were published, so all work is held. Its -wal file was "
    "lost, or an old copy was put in its place. Stop the services and run `atr-gateway restore`",
    "A la base de datos le faltan decisiones que ya se enviaron, y todo el trabajo está detenido. "
    "El administrador debe restaurarla con `atr-gateway restore`",
)


def damaged(cause: object) -> Text:
    return Text(
        f"The database is damaged ({' '.join(str(cause).split())[:200]}). "
        "Stop the services and run `atr-gateway restore`",
        "La base de datos está dañada. El administrador debe restaurarla con `atr-gateway restore`",
    )


def note_damage(site: Site, cause: str) -> None:
    """From then on every program holds its work, until `restore`, or until `check` finds the database sound."""
    site.damage.append(cause)
    with suppress(OSError):
        disk.replace_file(site.folders.damaged, cause.encode(errors="replace"))


def note_if_damage(site: Site, error: BaseException) -> bool:
    """Returns whether it is."""
    cause = error.__cause__ if isinstance(error, Unreadable) and error.__cause__ else error
    if is_damage(cause):
        note_damage(site, str(cause))
    return is_damage(cause)


def against_ledger(site: Site) -> Text | None:
    """The ledger is read first: whatever it lists was committed before."""
    try:
        listed = ledger.last_publication(site)
    except OSError as error:
        return Text(
            f"All work is held, since the gateway cannot read {site.folders.ledger}: {error.strerror}",
            "No se puede leer la lista de ficheros enviados, y todo el trabajo está detenido",
        )
    return _BEHIND if listed > publications.last_id(site.db) else None


def find(site: Site) -> Text | None:
    if site.damage:
        return damaged(site.damage[0])
    with suppress(FileNotFoundError):
        return damaged(site.folders.damaged.read_text("utf-8", "replace"))
    # A database that is open cannot fall behind, so each connection is compared once.
    if site.level_with_ledger is not site.db:
        if found := against_ledger(site):
            return found
        site.level_with_ledger = site.db
    return site.watch_clock() if site.watch_clock else clock_watch.trouble(site)


def require_none(site: Site) -> None:
    if found := find(site):
        raise Held(found)

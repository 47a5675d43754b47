"""Finding the files that opened no case, whether or not they are still on the worklist."""

import sqlite3

__all__ = ()

# As the two indexes have it.
_UNDECIDED = "(outcome = 'refused' OR outcome = 'set_aside' OR outcome = 'failed' OR outcome = 'handed_on')"
_FILES = f"SELECT id FROM files INDEXED BY files_undecided WHERE {_UNDECIDED}"
_MESSAGES = f"SELECT file_id FROM messages INDEXED BY messages_undecided WHERE {_UNDECIDED}"


_STANDING = """CASE WHEN w.closed_at IS NULL THEN 'waiting' WHEN w.dismissed THEN 'dismissed'
    WHEN (SELECT outcome FROM files WHERE id = w.retried_as) IN ('decided', 'duplicate') THEN 'answered'
    ELSE 'retried' END"""
# A gas batch can have two items. It stands as the one that is the less settled.
_ITEM = "SELECT id FROM worklist WHERE file_id = {} ORDER BY closed_at NOT NULL, NOT dismissed, id DESC LIMIT 1"


def standing(db: sqlite3.Connection, file_id: int) -> sqlite3.Row | None:
    sql = f"""SELECT {_STANDING} AS standing, w.id AS last_item, w.closed_at, w.closed_by, w.retried_as
              FROM worklist w WHERE w.id = ({_ITEM.format("?")})"""
    row: sqlite3.Row | None = db.execute(sql, (file_id,)).fetchone()
    return row


def find(
    db: sqlite3.Connection, *, name: str, code: str, cups: str, limit: int, offset: int, stands: str = ""
) -> list[sqlite3.Row]:
    """Newest first. `code` is a sender's or a request's, without leading zeros. With no name, all of them."""
    by_name = f"{_FILES} AND instr(lower(name), :name)"
    by_content = f"""{_MESSAGES} AND (:code IN (ltrim(sender, '0'), ltrim(code, '0'))
                     OR (:cups != '' AND substr(cups, 1, length(:cups)) = :cups))"""
    sql = f"""SELECT id, name, outcome, received_at FROM files f WHERE id IN ({by_name} UNION {by_content})
                  AND (:stands = ''
                       OR :stands = (SELECT {_STANDING} FROM worklist w WHERE w.id = ({_ITEM.format("f.id")})))
              ORDER BY id DESC LIMIT :limit OFFSET :offset"""
    values = {"name": name.lower(), "code": code or None, "cups": cups, "limit": limit, "offset": offset}
    return db.execute(sql, values | {"stands": stands}).fetchall()


def messages_of(db: sqlite3.Connection, file_id: int, limit: int) -> list[sqlite3.Row]:
    sql = f"""SELECT sector, process, step, sender, recipient, code, cups, outcome FROM messages
              WHERE file_id = ? AND {_UNDECIDED} ORDER BY position LIMIT ?"""
    return db.execute(sql, (file_id, limit)).fetchall()


def waiting_from(db: sqlite3.Connection, sector: str, sender: str, recipient: str) -> list[int]:
    """The open items of a sender's files that were set aside, in the order in which they came."""
    sql = """SELECT w.id FROM worklist w INDEXED BY worklist_open JOIN files f ON f.id = w.file_id
             WHERE w.closed_at IS NULL AND w.kind = 'set_aside' AND EXISTS (
                 SELECT 1 FROM messages WHERE file_id = f.id AND (sector, sender, recipient) = (?, ?, ?))
             ORDER BY f.received_at, f.id"""
    return [item_id for (item_id,) in db.execute(sql, (sector, sender, recipient))]

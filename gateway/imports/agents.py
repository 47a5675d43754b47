"""The agents import."""

import re
from collections.abc import Iterable

from gateway.config import FOLDER_NAME
from gateway.imports.cells import Row
from gateway.imports.loader import SECTORS, Loader
from gateway.intake.inbox import ENDINGS, is_ignored
from processes.identifiers import fold
from processes.registry import Sector

_ROLES = {"retailer": "retailer", "last_resort": "last_resort"}
_STATUSES = {"active": "active", "blocked": "blocked", "disqualified": "disqualified"}
_ENCODINGS = {
    **dict.fromkeys(("utf-8", "utf8"), "UTF-8"),
    **dict.fromkeys(("iso-8859-1", "latin-1", "latin1"), "ISO-8859-1"),
}


class Agents(Loader):
    required = ("sector", "code", "name", "role", "status")
    columns = (*required, "encoding", "mailbox")

    def read(self, rows: Iterable[Row]) -> None:
        self.agents: dict[tuple[str, str], tuple[int, tuple[str | None, ...]]] = {}
        for row in rows:
            sector, code = row.choice("sector", SECTORS), row.digits("code", 4, pad=4)
            mailbox = row.raw("mailbox", required=False)
            if mailbox and (
                not re.fullmatch(FOLDER_NAME, mailbox) or is_ignored(mailbox) or mailbox.lower().endswith(ENDINGS)
            ):
                row.fail(
                    "mailbox",
                    f"{mailbox!r} cannot name a folder: use up to 24 letters, digits, hyphens or underscores",
                    f"{mailbox!r} no vale como carpeta: use hasta 24 letras, cifras o guiones",
                )
            values = (
                row.text("name", 120),
                row.choice("role", _ROLES),
                row.choice("status", _STATUSES),
                row.choice("encoding", _ENCODINGS, required=False),
                (mailbox.zfill(4) if mailbox.isdigit() else mailbox) or None,
            )
            if sector is Sector.GAS and values[2] == "blocked":
                row.fail(
                    "status",
                    "only an electricity agent can be blocked: gas has no code for it",
                    "solo un agente eléctrico puede estar bloqueado: el gas no tiene código para ello",
                )
            if sector and not row.failed:
                line, earlier = self.agents.setdefault((sector.value, code), (row.line, values))
                if earlier != values:
                    row.fail("code", f"line {line} has other data for it", f"la línea {line} le da otros datos")

    def apply(self) -> None:
        # An optional column that a later file leaves out keeps its value: a mailbox must not move by accident.
        for key, (_, values) in self.agents.items():
            self.result.changed += self.db.execute(
                """INSERT INTO agents VALUES (?1, ?2, ?3, ?4, ?5, coalesce(?6, 'UTF-8'), coalesce(?7, ?2))
                   ON CONFLICT DO UPDATE SET name = ?3, role = ?4, status = ?5,
                       encoding = coalesce(?6, encoding), mailbox = coalesce(?7, mailbox)
                   WHERE (name, role, status, encoding, mailbox)
                       != (?3, ?4, ?5, coalesce(?6, encoding), coalesce(?7, mailbox))""",
                (*key, *values),
            ).rowcount
        self._check_mailboxes()

    def _check_mailboxes(self) -> None:
        """Whoever has a mailbox reads all that is sent to it, so two companies cannot share one."""
        pairs = self.db.execute(
            "SELECT a.sector, a.code, a.name, b.sector, b.code, b.name, a.mailbox FROM agents a "
            "JOIN agents b ON a.mailbox = b.mailbox AND (a.sector, a.code) < (b.sector, b.code)"
        )
        for *first, name, sector, code, other_name, mailbox in pairs:
            lines = [self.agents[key][0] for key in ((first[0], first[1]), (sector, code)) if key in self.agents]
            if lines and fold(name) != fold(other_name):
                self.result.fail(
                    max(lines),
                    "mailbox",
                    f"{name!r} and {other_name!r} would share the mailbox {mailbox}: give one a mailbox of its "
                    "own, or both the same name if they are one company",
                    f"{name!r} y {other_name!r} compartirían el buzón {mailbox}: dé otro buzón a una, o el "
                    "mismo nombre a ambas si son la misma empresa",
                )

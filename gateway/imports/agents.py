"""The agents import."""

import re
from collections.abc import Iterable
from itertools import combinations

from gateway.config import FOLDER_NAME
from gateway.imports.cells import Row
from gateway.imports.loader import SECTORS, Loader
from gateway.intake.inbox import ENDINGS, is_ignored
from gateway.registry import catalog, columns
from gateway.store import feed, import_writes, registry
from gateway.store.registry import to_json
from processes.identifiers import fold
from processes.registry import Sector

_ROLES = {"retailer": "retailer", "last_resort": "last_resort"}
_STATUSES = {"active": "active", "blocked": "blocked", "disqualified": "disqualified"}
_ENCODINGS = {
    **dict.fromkeys(("utf-8", "utf8"), "UTF-8"),
    **dict.fromkeys(("iso-8859-1", "latin-1", "latin1"), "ISO-8859-1"),
}


class Agents(Loader):
    kind = "agents"
    required = ("code",)
    columns = tuple(catalog.columns(kind))

    def read(self, rows: Iterable[Row]) -> None:
        self.agents: dict[tuple[Sector, str], tuple[int, dict[str, str]]] = {}
        known = registry.agents(self.db)
        served = self.site.config.site.sectors
        for row in (row for row in rows if not row.failed):
            sector = row.choice("sector", SECTORS, required=len(served) != 1) or (None if row.failed else served[0])
            code = row.digits("code", 4, pad=4)
            values = self._values(row, is_new=not sector or code not in known[sector])
            if sector is Sector.GAS and values.get("status") == "blocked":
                row.fail(
                    "status",
                    "only an electricity agent can be blocked: gas has no code for it",
                    "solo un agente eléctrico puede estar bloqueado: el gas no tiene código para ello",
                )
            if sector and not row.failed:
                line, earlier = self.agents.setdefault((sector, code), (row.line, values))
                if earlier != values:
                    row.fail("code", f"line {line} has other data for it", f"la línea {line} le da otros datos")

    def _values(self, row: Row, *, is_new: bool) -> dict[str, str]:
        """Those that it gives. An empty cell keeps its value: a mailbox must not move by accident."""
        mailbox = row.serial("mailbox", 200, required=False)
        if mailbox and (
            not re.fullmatch(FOLDER_NAME, mailbox) or is_ignored(mailbox) or mailbox.lower().endswith(ENDINGS)
        ):
            row.fail(
                "mailbox",
                f"{mailbox!r} cannot name a folder: use up to 24 letters, digits, hyphens or underscores",
                f"{mailbox!r} no vale como carpeta: use hasta 24 letras, cifras o guiones",
            )
        values = {
            "name": row.text("name", 120, is_new),
            "role": row.choice("role", _ROLES, is_new),
            "status": row.choice("status", _STATUSES, is_new),
            "encoding": row.choice("encoding", _ENCODINGS, required=False),
            "mailbox": mailbox.zfill(4) if mailbox.isdigit() else mailbox,
            "register_code": self._register_code(row),
        }
        emptied = {"register_code"} & row.layout.headings.keys() if row.layout.by_hand else ()
        return {column: value or "" for column, value in values.items() if value or column in emptied}

    def _register_code(self, row: Row) -> str:
        written = row.raw("register_code", required=False)
        if not (found := re.fullmatch(r"([A-Z]\d?) ?[-–] ?(\d{1,5})", written.upper(), re.ASCII)):
            if written:
                row.fail("register_code", f"{written!r} is not like R2-415", f"{written!r} no es como R2-415")
            return ""
        return f"{found[1]}-{found[2].zfill(3)}"

    def leave_out(self, lines: Iterable[int]) -> None:
        bad = set(lines)
        self.agents = {key: agent for key, agent in self.agents.items() if agent[0] not in bad}

    def apply(self) -> None:
        db, (origin, fed) = self.db, self.origin()
        known, changed = registry.agents(db), []
        for (sector, code), (_, values) in self.agents.items():
            new = {"sector": sector.value, "code": code, "encoding": "UTF-8", "mailbox": code, "register_code": ""}
            stored = columns.agent_row(known[sector][code]) if code in known[sector] else new
            if import_writes.save_agent(db, stored | values):
                changed.append((sector, code))
        self.result.changed, known = len(changed), registry.agents(db)
        for sector, code in changed if fed else ():
            feed.add(db, origin, feed.Kind.AGENT, None, to_json(known[sector][code]))
        self._check_mailboxes(known)

    def _check_mailboxes(self, known: registry.Agents) -> None:
        """Whoever has a mailbox reads all that is sent to it, so two companies cannot share one."""
        for one, other in combinations(registry.everyone(known), 2):
            if one.mailbox != other.mailbox or fold(one.name) == fold(other.name):
                continue
            keys = ((one.sector, one.code), (other.sector, other.code))
            if lines := [self.agents[key][0] for key in keys if key in self.agents]:
                self.result.fail(
                    max(lines),
                    "mailbox",
                    f"{one.name!r} and {other.name!r} would share the mailbox {one.mailbox}: give one a mailbox of "
                    "its own, or both the same name if they are one company",
                    f"{one.name!r} y {other.name!r} compartirían el buzón {one.mailbox}: dé otro buzón a una, o el "
                    "mismo nombre a ambas si son la misma empresa",
                )

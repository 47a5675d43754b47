"""Reading and changing the registry."""

import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

import msgspec
from msgspec.structs import replace

from gateway.errors import NotFound, Refused
from gateway.store import contract_ends
from processes.identifiers import cups_key, fold, id_key
from processes.outcome import Decision
from processes.registry import (
    Agent,
    Cautions,
    Certificate,
    Contract,
    Installation,
    Meter,
    Product,
    Reading,
    ReadingKind,
    Sector,
    SelfConsumption,
    SupplyPoint,
)

RECENT_READINGS = 500
FROM_REQUEST = "request"  # the source of a reading that nobody here has checked, so that it refuses no other
NO_POWER = -1  # as the power that a certificate replaced: it overrides none
_LATEST = "ORDER BY since DESC, case_id IS NOT NULL OR follows DESC, coalesce(place, id) DESC LIMIT 1"
# As SQL, of the point `p`.
IN_FORCE = f"""(SELECT data FROM contracts WHERE point_id = p.id AND superseded = 0 AND (case_id OR since <= :today)
              {_LATEST})"""

read_contract = msgspec.json.Decoder(Contract).decode
_installation = msgspec.json.Decoder(Installation).decode
_meters = msgspec.json.Decoder(tuple[Meter, ...]).decode
_products = msgspec.json.Decoder(tuple[Product, ...]).decode
_self_consumption = msgspec.json.Decoder(tuple[SelfConsumption, ...]).decode
_replaced = msgspec.json.Decoder(dict[str, str]).decode
_cautions = msgspec.json.Decoder(Cautions).decode
_certified = msgspec.json.Decoder(tuple[Certificate, int]).decode  # and the imported power that it replaced

Agents = dict[Sector, dict[str, Agent]]


def to_json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def agents(db: sqlite3.Connection) -> Agents:
    found: Agents = {sector: {} for sector in Sector}
    for row in db.execute("SELECT * FROM agents ORDER BY code"):
        sector = Sector(row["sector"])
        found[sector][row["code"]] = Agent(
            sector=sector,
            code=row["code"],
            name=row["name"],
            mailbox=row["mailbox"],
            last_resort=row["role"] == "last_resort",
            active=row["status"] != "disqualified",
            encoding=row["encoding"],
            blocked=row["status"] == "blocked",
            register_code=row["register_code"],
        )
    return found


def everyone(known: Agents) -> list[Agent]:
    return [agent for sector in known.values() for agent in sector.values()]


def point_row(db: sqlite3.Connection, sector: Sector, cups: str) -> sqlite3.Row | None:
    sql = "SELECT * FROM points WHERE key = ? AND sector = ?"
    row: sqlite3.Row | None = db.execute(sql, (cups_key(cups), sector.value)).fetchone()
    return row


def points_named(db: sqlite3.Connection, key: str) -> list[sqlite3.Row]:
    return db.execute("SELECT * FROM points WHERE key = ?", (key,)).fetchall()


def every_point(db: sqlite3.Connection, having: str = "id") -> Iterator[sqlite3.Row]:
    """`having` is a column that must not be null."""
    return db.execute(f"SELECT * FROM points WHERE {having} IS NOT NULL ORDER BY key, sector")


def of_sector(db: sqlite3.Connection, sector: Sector) -> Iterator[sqlite3.Row]:
    return db.execute("SELECT * FROM points WHERE sector = ?", (sector.value,))


def members(db: sqlite3.Connection, cau: str) -> list[sqlite3.Row]:
    """The points with a contract that are part of a self-consumption, or whose open notice is about it."""
    sql = f"""SELECT * FROM points p WHERE sector = 'electricity' AND (instr(self_consumption, ?1)
                 OR key IN (SELECT cups_key FROM cases WHERE closed IS NULL AND process = 'D1' AND instr(data, ?1)))
             AND (SELECT json_extract(data, '$.status') FROM contracts WHERE point_id = p.id AND superseded = 0
                  {_LATEST}) != 'closed' ORDER BY key"""
    return db.execute(sql, (f'"cau":"{cau}"',)).fetchall()


def count(db: sqlite3.Connection, sector: Sector) -> int:
    return int(db.execute("SELECT count(*) FROM points WHERE sector = ?", (sector.value,)).fetchone()[0])


def point_by_id(db: sqlite3.Connection, point_id: int) -> sqlite3.Row:
    row: sqlite3.Row = db.execute("SELECT * FROM points WHERE id = ?", (point_id,)).fetchone()
    return row


def find_point(db: sqlite3.Connection, cups: str, sector: str | None = None) -> sqlite3.Row:
    """The sectors number their points apart, so 20 characters can name two. The exact spelling then decides."""
    cups = "".join(cups.split()).upper()
    rows = [row for row in points_named(db, cups_key(cups)) if not sector or row["sector"] == sector]
    if not rows:
        raise NotFound(f"No point {cups} in the registry", f"El punto {cups} no está en el registro")
    if len(rows) > 1:
        rows = [row for row in rows if row["cups"] == cups]
    if len(rows) != 1:
        raise Refused(
            f"{cups} is both an electricity and a gas point: give the sector",
            f"{cups} es un punto eléctrico y otro de gas: indique el sector",
        )
    return rows[0]


def imported_installation(row: sqlite3.Row) -> Installation:
    """Before what cases have changed."""
    return _installation(row["installation"])


def replaced_meters(row: sqlite3.Row) -> dict[str, str]:
    return _replaced(row["replaced_meters"]) if row["replaced_meters"] else {}


def devices(row: sqlite3.Row, installation: Installation | None = None) -> tuple[Meter, ...]:
    """The main meter and the imported ones, under the numbers that they bear today."""
    main = (installation or imported_installation(row)).meter
    return renumbered(row, [*([main] if main else []), *imported_meters(row)])


def imported_meters(row: sqlite3.Row) -> tuple[Meter, ...]:
    """Those of the meters import, under the numbers that they had then."""
    return _meters(row["meters"]) if row["meters"] else ()


def listed_meters(row: sqlite3.Row) -> tuple[Meter, ...]:
    """Those of the meters import, and those whose description a crew gave and the point's own row cannot hold."""
    listed = renumbered(row, imported_meters(row))
    if not row["fitted_meters"] or row["sector"] == Sector.GAS:
        return listed
    return tuple(meter for meter in devices(row) if meter.seal)


def renumbered(row: sqlite3.Row, meters: Iterable[Meter]) -> tuple[Meter, ...]:
    """A crew's description of a meter holds until an import describes it under its own number."""
    replaced, by_number = replaced_meters(row), {}
    fitted = {meter.number: meter for meter in _meters(row["fitted_meters"])} if row["fitted_meters"] else {}
    for meter in meters:
        if meter.number in replaced:
            meter = fitted.get(replaced[meter.number]) or replace(meter, number=replaced[meter.number])
        by_number[meter.number] = meter if meter.type else fitted.get(meter.number, meter)
    return tuple(by_number.values())


def versions(db: sqlite3.Connection, point_id: int) -> list[tuple[int, Contract]]:
    """Oldest first, with their ids. On one day, what the gateway activated comes after what had been imported."""
    sql = """SELECT id, data FROM contracts WHERE point_id = ? AND superseded = 0
             ORDER BY since, case_id IS NOT NULL OR follows, coalesce(place, id)"""
    return [(contract_id, read_contract(data)) for contract_id, data in db.execute(sql, (point_id,))]


def in_force(db: sqlite3.Connection, sector: Sector, today: date) -> Iterator[tuple[str, Contract, Installation]]:
    """Each point's CUPS and its version of today, where it has one."""
    sql = f"SELECT *, {IN_FORCE} AS contract FROM points p WHERE sector = :sector"
    for row in db.execute(sql, {"sector": sector.value, "today": str(today)}):
        if row["contract"]:
            yield row["cups"], read_contract(row["contract"]), authorised(row, imported_installation(row))[0]


def with_known_self_consumption(db: sqlite3.Connection) -> set[str]:
    """The CUPS that have one, or whose one a case has ended."""
    sql = "SELECT cups FROM points WHERE coalesce(self_consumption, self_consumption_since) IS NOT NULL"
    return {cups for (cups,) in db.execute(sql)}


def authorised(row: sqlite3.Row, installation: Installation) -> tuple[Installation, Certificate | None]:
    """An import that only repeats the old authorised power does not undo a certificate."""
    certificate, replaced_w = _certified(row["certificate"]) if row["certificate"] else (None, 0)
    if certificate and certificate.power_w and replaced_w == installation.max_power_w:
        installation = replace(installation, max_power_w=certificate.power_w)
    return installation, certificate


def imported_certificate(row: sqlite3.Row) -> Certificate | None:
    """None too where the point's certificate is one that a request brought."""
    certificate, replaced_w = _certified(row["certificate"]) if row["certificate"] else (None, 0)
    return certificate if replaced_w == NO_POWER else None


def read_reading(row: sqlite3.Row) -> Reading:
    day, value, kind = date.fromisoformat(row["day"]), Decimal(row["value"]), ReadingKind(row["kind"])
    return Reading(row["meter"], day, value, kind, row["period"], row["magnitude"], bool(row["reset"]))


def load_point(db: sqlite3.Connection, row: sqlite3.Row) -> SupplyPoint:
    contracts = tuple(contract for _, contract in versions(db, row["id"]))
    sql = "SELECT * FROM readings WHERE point_id = ? ORDER BY day DESC LIMIT ?"
    readings = [read_reading(reading) for reading in db.execute(sql, (row["id"], RECENT_READINGS))]
    installation, certificate = authorised(row, _installation(row["installation"]))
    return SupplyPoint(
        cups=row["cups"],
        installation=installation,
        history=contracts,
        meters=devices(row, installation),
        readings=tuple(reversed(readings)),
        products=_products(row["products"]) if row["products"] else (),
        self_consumption=_self_consumption(row["self_consumption"]) if row["self_consumption"] else (),
        self_consumption_since=row["self_consumption_since"] and date.fromisoformat(row["self_consumption_since"]),
        certificate=certificate,
        cautions=_cautions(row["cautions"] or "{}"),
    )


def add_version(
    db: sqlite3.Connection, point_id: int, contract: Contract, corrects: int | None = None, *, follows: bool = False
) -> int:
    """The version that it corrects is kept, but no longer counts. One that `follows` is the last of its day."""
    place = None
    if corrects:
        db.execute("UPDATE contracts SET superseded = 1 WHERE id = ?", (corrects,))
        sql = "SELECT coalesce(place, id), follows FROM contracts WHERE id = ?"
        place, follows = db.execute(sql, (corrects,)).fetchone()
    added = db.execute(
        "INSERT INTO contracts (point_id, since, case_id, holder_id, holder_name, data, place, follows) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (point_id, str(contract.since), contract.case_id, *searchable(contract), to_json(contract), place, follows),
    ).lastrowid
    assert added
    if contract.end_date:
        contract_ends.watch(db, point_id)
    return added


def save_changes(
    db: sqlite3.Connection, row: sqlite3.Row, before: SupplyPoint, decision: Decision, today: date
) -> list[int]:
    """Returns the ids of the new contract versions."""
    point_id = row["id"]
    added = [add_version(db, point_id, contract) for contract in decision.contracts]
    for reading in decision.readings:
        save_reading(db, point_id, reading, FROM_REQUEST if reading.kind is ReadingKind.CUSTOMER else "operator")
    if decision.replaced_meters:
        earlier = replaced_meters(row)
        replaced = {old: decision.replaced_meters.get(new, new) for old, new in earlier.items()}
        replaced |= decision.replaced_meters
        replaced = {old: new for old, new in replaced.items() if old != new}  # a meter has come back
        db.execute("UPDATE points SET replaced_meters = ? WHERE id = ?", (to_json(replaced), point_id))
    if decision.fitted:
        described = (*_meters(row["fitted_meters"] or "[]"), decision.fitted)
        db.execute("UPDATE points SET fitted_meters = ? WHERE id = ?", (to_json(described), point_id))
    after = decision.point or before
    if after.products != before.products:
        db.execute("UPDATE points SET products = ? WHERE id = ?", (to_json(after.products), point_id))
    if (after.certificate, after.installation) != (before.certificate, before.installation):
        _save_facts(db, row, before, after)
    if after.cautions != before.cautions:
        db.execute("UPDATE points SET cautions = ? WHERE id = ?", (to_json(after.cautions), point_id))
    if after.self_consumption != before.self_consumption:
        db.execute(
            "UPDATE points SET self_consumption = ?, self_consumption_since = ? WHERE id = ?",
            (to_json(after.self_consumption), str(today), point_id),
        )
    return added


def _save_facts(db: sqlite3.Connection, row: sqlite3.Row, before: SupplyPoint, after: SupplyPoint) -> None:
    """The power that a certificate authorises is kept beside the imported one."""
    imported_w = imported_installation(row).max_power_w
    installation = replace(after.installation, max_power_w=imported_w)
    db.execute("UPDATE points SET installation = ? WHERE id = ?", (to_json(installation), row["id"]))
    if (after.certificate, after.installation.max_power_w) != (before.certificate, before.installation.max_power_w):
        certified = after.certificate, imported_w
        db.execute("UPDATE points SET certificate = ? WHERE id = ?", (to_json(certified), row["id"]))


def save_reading(db: sqlite3.Connection, point_id: int, reading: Reading, source: str) -> None:
    slot = (point_id, str(reading.day), reading.meter, reading.period, reading.magnitude)
    db.execute(
        "INSERT OR REPLACE INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (*slot, str(reading.value), reading.kind.value, reading.reset, source),
    )


def searchable(contract: Contract) -> tuple[str, str]:
    return id_key(contract.holder.id), fold(contract.holder.full_name)

"""Reading and changing the registry."""

import sqlite3
from datetime import date
from decimal import Decimal

import msgspec
from msgspec.structs import replace

from gateway.errors import NotFound, Refused
from processes.identifiers import cups_key, fold, id_key
from processes.outcome import Decision
from processes.registry import (
    Agent,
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

read_contract = msgspec.json.Decoder(Contract).decode
_installation = msgspec.json.Decoder(Installation).decode
_meters = msgspec.json.Decoder(tuple[Meter, ...]).decode
_products = msgspec.json.Decoder(tuple[Product, ...]).decode
_self_consumption = msgspec.json.Decoder(tuple[SelfConsumption, ...]).decode
_replaced = msgspec.json.Decoder(dict[str, str]).decode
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
        )
    return found


def everyone(known: Agents) -> list[Agent]:
    return [agent for sector in known.values() for agent in sector.values()]


def point_row(db: sqlite3.Connection, sector: Sector, cups: str) -> sqlite3.Row | None:
    sql = "SELECT * FROM points WHERE key = ? AND sector = ?"
    row: sqlite3.Row | None = db.execute(sql, (cups_key(cups), sector.value)).fetchone()
    return row


def find_point(db: sqlite3.Connection, cups: str, sector: str | None = None) -> sqlite3.Row:
    """The sectors number their points apart, so 20 characters can name two. The exact spelling then decides."""
    cups = "".join(cups.split()).upper()
    rows: list[sqlite3.Row] = db.execute("SELECT * FROM points WHERE key = ?", (cups_key(cups),)).fetchall()
    rows = [row for row in rows if not sector or row["sector"] == sector]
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


def devices(row: sqlite3.Row, installation: Installation | None = None) -> tuple[Meter, ...]:
    """The main meter and the imported ones, under the numbers that they bear today."""
    main = (installation or _installation(row["installation"])).meter
    listed = [*([main] if main else []), *(_meters(row["meters"]) if row["meters"] else ())]
    replaced = _replaced(row["replaced_meters"]) if row["replaced_meters"] else {}
    by_number = {}
    for meter in listed:
        if meter.number in replaced:
            meter = replace(meter, number=replaced[meter.number])
        by_number[meter.number] = meter
    return tuple(by_number.values())


def load_point(db: sqlite3.Connection, row: sqlite3.Row) -> SupplyPoint:
    # On one day, what the gateway activated comes after what was imported.
    history = db.execute(
        "SELECT data FROM contracts WHERE point_id = ? AND superseded = 0 ORDER BY since, case_id IS NOT NULL, id",
        (row["id"],),
    )
    contracts = tuple(read_contract(data) for (data,) in history)
    recent = db.execute(
        "SELECT meter, day, value, kind, period, magnitude, reset FROM readings "
        "WHERE point_id = ? ORDER BY day DESC LIMIT ?",
        (row["id"], RECENT_READINGS),
    )
    readings = [
        Reading(meter, date.fromisoformat(day), Decimal(value), ReadingKind(kind), period, magnitude, bool(reset))
        for meter, day, value, kind, period, magnitude, reset in recent
    ]
    installation = _installation(row["installation"])
    certificate, replaced_w = _certified(row["certificate"]) if row["certificate"] else (None, 0)
    # An import that only repeats the old authorised power does not undo a certificate.
    if certificate and certificate.power_w and replaced_w == installation.max_power_w:
        installation = replace(installation, max_power_w=certificate.power_w)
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
    )


def save_changes(
    db: sqlite3.Connection, row: sqlite3.Row, before: SupplyPoint, decision: Decision, today: date
) -> None:
    point_id = row["id"]
    for contract in decision.contracts:
        db.execute(
            "INSERT INTO contracts (point_id, since, case_id, holder_id, holder_name, data) VALUES (?, ?, ?, ?, ?, ?)",
            (point_id, str(contract.since), contract.case_id, *searchable(contract), to_json(contract)),
        )
    for reading in decision.readings:
        save_reading(db, point_id, reading, FROM_REQUEST if reading.kind is ReadingKind.CUSTOMER else "operator")
    if decision.replaced_meters:
        earlier = _replaced(row["replaced_meters"] or "{}")
        replaced = {old: decision.replaced_meters.get(new, new) for old, new in earlier.items()}
        replaced |= decision.replaced_meters
        db.execute("UPDATE points SET replaced_meters = ? WHERE id = ?", (to_json(replaced), point_id))
    after = decision.point or before
    if after.products != before.products:
        db.execute("UPDATE points SET products = ? WHERE id = ?", (to_json(after.products), point_id))
    if (after.certificate, after.installation) != (before.certificate, before.installation):
        certified = after.certificate, _installation(row["installation"]).max_power_w
        db.execute("UPDATE points SET certificate = ? WHERE id = ?", (to_json(certified), point_id))
    if after.self_consumption != before.self_consumption:
        db.execute(
            "UPDATE points SET self_consumption = ?, self_consumption_since = ? WHERE id = ?",
            (to_json(after.self_consumption), str(today), point_id),
        )


def save_reading(db: sqlite3.Connection, point_id: int, reading: Reading, source: str) -> None:
    slot = (point_id, str(reading.day), reading.meter, reading.period, reading.magnitude)
    db.execute(
        "INSERT OR REPLACE INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (*slot, str(reading.value), reading.kind.value, reading.reset, source),
    )


def searchable(contract: Contract) -> tuple[str, str]:
    return id_key(contract.holder.id), fold(contract.holder.full_name)

"""Another system's copy of the registry. It knows only the exports, the feed, and what the manual says of them."""

import csv
import io
import json
import re
from decimal import Decimal

LISTS = {"meters": "meters", "products": "products", "self_consumption": "self-consumption"}
KINDS = ("agents", "points", "readings", *LISTS.values())


def exported(world, kind):
    """Its rows, and the seq that they include."""
    result = world.cli("export", kind)
    return list(csv.DictReader(io.StringIO(result.stdout))), int(re.search(r"--after (\d+)", result.stderr)[1])


def cell(value):
    """One spelling for a value of the CSV and of the JSON."""
    text = {None: "", True: "S", False: "N"}[value] if value is None or isinstance(value, bool) else str(value)
    return text.rstrip("0").rstrip(".") if re.fullmatch(r"\d+\.\d+", text) else text


class Mirror:
    def __init__(self, world):
        tables = {kind: exported(world, kind) for kind in KINDS}
        self.seq = min(seq for _, seq in tables.values())
        self.agents, self.facts, self.versions, self.readings, self.lists = {}, {}, {}, {}, {}
        for row in tables["agents"][0]:
            self._agent(row)
        for row in tables["points"][0]:
            self._contract(row)
        for row in tables["readings"][0]:
            self._reading(row | {"reading_kind": row["kind"]})
        for name, kind in LISTS.items():
            for row in tables[kind][0]:
                self.lists.setdefault((name, row["cups"]), []).append(self._item(row))

    def follow(self, world):
        entries = json.loads(world.cli("changes", "--after", self.seq, "--json").stdout, parse_float=Decimal)
        for entry in entries:
            assert entry["seq"] > self.seq
            self.seq = entry["seq"]
            if entry["kind"] in LISTS:
                self.lists[entry["kind"], entry["cups"]] = list(map(self._item, entry["rows"]))
            elif entry["kind"] not in ("charge", "estimate", "prorated"):
                getattr(self, f"_{entry['kind']}")(entry)
        return entries

    def state(self):
        """The last reading is left out of the facts: it follows from the readings."""
        facts = {
            point: {key: value for key, value in known.items() if not key.startswith("last_reading")}
            for point, known in self.facts.items()
        }
        lists = {key: rows for key, rows in self.lists.items() if rows}
        return {"agents": self.agents, "facts": facts, "versions": self.versions, "readings": self.readings, **lists}

    def _agent(self, row):
        self.agents[row["sector"], row["code"]] = [
            row[key] for key in ("name", "role", "status", "encoding", "mailbox")
        ]

    def _point(self, row):
        self.facts[row["cups"]] = _filled(row, lambda key: not key.startswith(_TERMS))

    def _contract(self, row):
        self._point(row)
        if row["since"]:
            self.versions[row["cups"], row["since"], int(row["day_order"])] = _filled(
                row, lambda k: k.startswith(_TERMS)
            )

    def _contract_withdrawn(self, entry):
        del self.versions[entry["cups"], entry["since"], entry["day_order"]]

    def _reading(self, row):
        slot = tuple(row[key] for key in ("cups", "date", "meter", "period", "magnitude"))
        self.readings[slot] = [cell(row[key]) for key in ("value", "reading_kind", "rollover")]

    def _meter(self, entry):
        for row, key in ((self.facts[entry["cups"]], "meter_number"), *((r, "number") for r in self._meters(entry))):
            if row.get(key) == entry["replaces"]:
                row[key] = entry["number"]

    def _meters(self, entry):
        return self.lists.get(("meters", entry["cups"]), [])

    @staticmethod
    def _item(row):
        """`since` dates the list, not the item."""
        return _filled(row, lambda key: key != "since")


_ABOUT = ("seq", "at", "kind", "source", "actor", "erased", "corrected", "sector", "cups", "day_order")
_TERMS = (
    *("since", "case", "request_", "retailer", "status", "contract_", "holder_", "phone", "email", "language", "usual"),
    *(
        "cnae",
        "essential",
        "fiscal_",
        "tariff",
        "powers_",
        "power_control",
        "voltage",
        "billing_",
        "end_date",
        "social",
    ),
    *("main_cups", "minimum_", "suspension_", "toll", "annual_", "daily_", "protected", "products_only"),
)


def _filled(row, wanted):
    return {key: cell(value) for key, value in row.items() if key not in _ABOUT and wanted(key) and cell(value)}

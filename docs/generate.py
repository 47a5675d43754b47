"""`make docs`: write the manual's pages of codes and fields from the tables that the gateway itself reads."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from gateway.wire import fields
from processes.catalog import CATALOG
from processes.code_tables import Checked, Codes, Giver, Use
from processes.complaints import subtypes
from processes.electricity.codes import TABLE as ELECTRICITY
from processes.gas.codes import TABLE as GAS
from processes.registry import Sector

_CODES = """# Codes

`make docs` writes this page from `processes/electricity/codes.txt` and `processes/gas/codes.txt`, which the rules and
the operator's choices also read ([rule X13](rules.md)). The codes are the CNMC's, and their texts are ours. The
Spanish one goes to the retailer.

- **Processes** are those of tables 27 and 28 in electricity. † In gas they are our reading of each code's meaning.
  `B1/03` is one motive or type of a process. A process in italics is one that the gateway hands on.
- **Given by** says whether the gateway finds the cause itself, or a person chooses the code, or both. An asterisk marks
  a cause that is still sought after the acceptance, and two mark one that is also sought after each import (rule X12).
"""
_SUBTYPES = """
These are from `processes/complaints/subtypes.txt`; each sector's schema takes most of them. The retailer that can have
cause for one is `any`, a `past` or present one, the `present` one, or `nobody`
([rule Q1](processes/R1-A1_48.md#arrival)). `complaint codes` lists a case's results.
"""
_FIELDS = """# Fields of a request

`make docs` writes this page from `gateway/wire/fields.txt` ([rule X16](rules.md)). It accounts for every element of
every message that the gateway reads. One that only a site's newer schema has is shown under its own name.

What is **shown** is kept with the case, and appears in `case` and in the console under the label given here.
"""
_STARS = {Checked.UNTIL_ACTIVE: r" \*", Checked.AFTER_IMPORTS: r" \*\*"}


def _table(title: str, header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = (f"| {' | '.join(cells)} |\n" for cells in (header, ("---",) * len(header), *rows))
    return f"\n## {title}\n\n{''.join(lines)}"


def _code_rows(codes: Codes) -> Iterator[tuple[str, ...]]:
    for row in codes:
        processes = " ".join(name if name.partition("/")[0] in CATALOG else f"*{name}*" for name in row.processes)
        giver = "not in use" if row.giver is Giver.NOBODY else row.giver + _STARS.get(row.checked, "")
        meaning = row.text.en + (" (progress)" if row.use is Use.PROGRESS else "")
        yield row.code, meaning, row.text.es, processes, giver


def _subtype_rows() -> Iterator[tuple[str, ...]]:
    for each in subtypes.listed().values():
        needs = ", ".join(datum.replace("_", " ") for datum in each.needs)
        yield each.code, each.type, each.text.en, needs, " ".join(each.matters), each.asker


def pages() -> dict[str, str]:
    lists = {
        "Electricity rejections": ELECTRICITY.rejections,
        "Electricity incidents": ELECTRICITY.incidents,
        "Gas rejections": GAS.rejections,
        "Gas incidents and progress": GAS.incidents,
    }
    header = ("code", "meaning", "text sent", "processes", "given by")
    codes = (_table(title, header, _code_rows(listed)) for title, listed in lists.items())
    elements = (
        _table(
            sector.title(),
            ("element", "is", "how, why, or its label"),
            ((f"`{row.element}`", ", ".join(row.treatment), row.text.en) for row in fields.rows(sector).values()),
        )
        for sector in Sector
    )
    complaints = _table(
        "Complaint subtypes", ("subtype", "type", "meaning", "needs", "shorter period", "retailer"), _subtype_rows()
    )
    return {"codes.md": _CODES + "".join(codes) + complaints + _SUBTYPES, "fields.md": _FIELDS + "".join(elements)}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")

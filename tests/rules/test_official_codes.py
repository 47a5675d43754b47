"""Our tables against the facts of the CNMC's, and those facts against the CNMC's own text where it is at hand."""

import re
import tomllib
from collections import defaultdict
from pathlib import Path

from gateway.wire.schemas import electricity_root
from processes.complaints import subtypes
from processes.electricity.codes import TABLE
from processes.identifiers import fold
from tests.support.paths import CODE_TABLES, if_present
from tests.support.world import SCHEMAS

FACTS = {
    table: {name: set(codes.split()) for name, codes in rows.items()}
    for table, rows in tomllib.loads(Path(__file__).with_name("official_codes.toml").read_text()).items()
}


def test_x13_each_electricity_rejection_belongs_to_the_processes_that_table_27_marks():
    marked = {(code, process) for process, codes in FACTS["rejections"].items() for code in codes}
    marked |= {("01", "W1"), ("11", "W1")}  # the table leaves W1 no code for an unknown point, nor for another's
    ours = {(row.code, name.partition("/")[0]) for row in TABLE.rejections for name in row.processes}
    assert {pair for pair in ours if pair[0] != "H0"} == marked  # only the schemas have H0
    assert {row.code for row in TABLE.rejections} - {"H0"} == {code for code, _ in marked}


def test_x13_the_subtypes_are_those_of_table_82_and_those_that_only_the_schemas_have():
    in_schema = set(SCHEMAS.codes(electricity_root("ReclamacionPeticion"), "Subtipo"))
    assert in_schema - FACTS["subtypes"]["in_force"] == {"082", "083"}
    late = {each.code for each in subtypes.listed().values() if each.text.en.startswith("Late ")}
    assert late == FACTS["subtypes"]["delays"]


def official(number):
    """The rows of one table, as lists of cells."""
    table = re.search(rf"(?s)\|{number}\|{number} [^\n]*\n(.*?)\n\|TABLA", CODE_TABLES.read_text())[1]
    return [line.split("|")[1:] for line in table.split("\n") if line.startswith("|")]


@if_present(CODE_TABLES)
def test_the_facts_are_those_of_table_27():
    header, *rows = official(27)
    marked, withdrawn, current = defaultdict(set), set(), ""
    for cells in rows:
        current = cells[0] or current  # a row may go on in the next
        withdrawn |= {current} if cells[-1].strip() else set()
        for process, mark in zip(header[2:-2], cells[2:-2], strict=True):
            marked[process] |= {current} if mark.strip() else set()
    assert {process: codes - withdrawn for process, codes in marked.items()} == FACTS["rejections"]


@if_present(CODE_TABLES)
def test_the_facts_are_those_of_table_82():
    in_force = {code: words for code, words, *more in official(82)[1:] if code and more == ["", ""]}
    delays = {code for code, words in in_force.items() if fold(words).startswith("retraso")}
    assert {"in_force": set(in_force), "delays": delays} == FACTS["subtypes"]

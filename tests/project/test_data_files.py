"""The one reader of the pipe-separated tables."""

import pytest

from processes import data_files
from tests.support.paths import ROOT

FILES = [
    path.relative_to(ROOT)
    for package in ("gateway", "processes")
    for path in sorted((ROOT / package).rglob("*.txt"))
    if path.parent.name != "_xsd"
]
TABLE = '# A comment | with a bar\ncode|English|Spanish\n0||Ninguno\n\n[voltage phases]\n# Another\n1|"One"|Uno \n'


def test_cells_go_by_the_header_and_stay_as_written():
    rows = [(row.section, row["code"], *row.text) for row in data_files.parse(TABLE, "a.txt")]
    assert rows == [("", "0", "", "Ninguno"), ("voltage phases", "1", '"One"', "Uno ")]
    assert list(data_files.parse(TABLE.replace("\n", "\r\n"), "a.txt")) == list(data_files.parse(TABLE, "a.txt"))


@pytest.mark.parametrize(("row", "count"), [("2|Two", 2), ("2|Two|Dos|", 4)])
def test_a_row_that_does_not_fit_the_header_is_named(row, count):
    with pytest.raises(ValueError, match=rf"a.txt, line 8: {count} cells, but the header is code\|English\|Spanish"):
        list(data_files.parse(TABLE + row, "a.txt"))


@pytest.mark.parametrize("path", FILES, ids=str)
def test_every_table_that_ships_is_whole_under_its_header(path):
    rows = data_files.read(".".join(path.parent.parts), path.name)
    assert len(rows) > 50
    assert any(column.startswith("Spanish") for column in rows[0].cells)

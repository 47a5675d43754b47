"""The reader of the tables that ship with the code, such as `codes.txt` and `labels.txt`.

Each is UTF-8 text with `|` between its cells. The first row names the columns, and every other has a cell for each.
A line that starts with `#` is a comment. One in square brackets begins a section:

    # A comment.
    code|English|Spanish

    [rejections]
    01|Unknown CUPS|El CUPS no figura en esta distribuidora

A cell is taken as it is written: nothing is quoted or trimmed, so it cannot hold a `|`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from processes.text import Text

__all__ = ()


@dataclass(frozen=True, slots=True)
class DataRow:
    section: str  # empty above the file's first section
    cells: Mapping[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells[column]

    @property
    def text(self) -> Text:
        return Text(self["English"], self["Spanish"])


@cache
def read(package: str, name: str) -> tuple[DataRow, ...]:
    """The rows of the file `name` in that package's folder."""
    return tuple(parse(files(package).joinpath(name).read_text(encoding="utf-8"), f"{package}/{name}"))


def parse(text: str, name: str) -> Iterator[DataRow]:
    header: list[str] = []
    section = ""
    for number, line in enumerate(text.splitlines(), start=1):
        if not line.strip() or line.startswith("#"):
            continue
        cells = line.split("|")
        if not header:
            header = cells
        elif line.startswith("["):
            section = line.strip("[]")
        elif len(cells) == len(header):
            yield DataRow(section, dict(zip(header, cells, strict=True)))
        else:
            raise ValueError(f"{name}, line {number}: {len(cells)} cells, but the header is {'|'.join(header)}")

"""An import's result: how the file was read, and its errors, warnings and questions, grouped by cause."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gateway.store.import_differences import Differences
from processes.text import Text

__all__ = ()

MOST_ERRORS = 200
MOST_QUESTIONS = 200
EXAMPLES = 3
HEADER = "header"  # in place of a column, where the question is what a header means
_PARTICULARS = re.compile(r"""(?<!\w)'.*?'(?!\w)|".*?"|\S*\d\S*""")


class Mistake(NamedTuple):
    line: int
    column: str
    text: Text


class Unreadable(Exception):
    def __init__(self, line: int, en: str, es: str, column: str = "") -> None:
        self.mistake = Mistake(line, column, Text(en, es))


class Unanswered(Unreadable):
    """The file cannot be read until the result's questions are answered."""

    def __init__(self, line: int, question: "Question") -> None:
        super().__init__(line, *question.text, question.column)


@dataclass
class Group:
    count: int = 0
    examples: list[Mistake] = field(default_factory=list)


class Groups:
    """Two mistakes have one cause if their texts differ only in values."""

    def __init__(self) -> None:
        self._groups: dict[tuple[str, str], Group] = {}

    def add(self, mistake: Mistake) -> None:
        group = self._groups.setdefault((mistake.column, _PARTICULARS.sub("", mistake.text.en)), Group())
        group.count += 1
        if len(group.examples) < EXAMPLES:
            group.examples.append(mistake)

    def __iter__(self) -> Iterator[Group]:
        return iter(sorted(self._groups.values(), key=lambda group: (-group.count, min(group.examples).line)))

    def __len__(self) -> int:
        return len(self._groups)


@dataclass
class Question:
    """What `written` means in that column; or, if nothing is written, what the column should hold."""

    column: str
    written: str
    text: Text
    choices: Mapping[str, Text] = field(default_factory=dict)
    rows: int = 0
    line: int = 0  # the first


class ReadAs(NamedTuple):
    header: str
    column: str  # empty if it is not read
    unit: str = ""
    is_unit_inferred: bool = False


@dataclass
class Result:
    rows: int = 0
    changed: int = 0
    errors: list[Mistake] = field(default_factory=list)  # the first 200, with those that a question causes
    error_count: int = 0
    ignored_columns: list[str] = field(default_factory=list)
    columns: list[ReadAs] = field(default_factory=list)
    causes: Groups = field(default_factory=Groups, compare=False)
    warnings: Groups = field(default_factory=Groups, compare=False)
    questions: dict[tuple[str, str], Question] = field(default_factory=dict)
    notes: Counter[tuple[str, Text]] = field(default_factory=Counter)  # how many rows, by column and remark
    is_sips: bool = False
    bad_rows: int = 0
    is_unreadable: bool = False  # no row can be trusted, so none can be skipped
    is_loaded: bool = False  # or would be, in a dry run
    differences: Differences = field(default_factory=Differences, compare=False, repr=False)
    on_error: Callable[[Mistake], None] | None = field(default=None, compare=False, repr=False)

    def fail(self, line: int, column: str, en: str, es: str) -> None:
        self.causes.add(self._count(Mistake(line, column, Text(en, es))))

    def warn(self, line: int, column: str, en: str, es: str) -> None:
        self.warnings.add(Mistake(line, column, Text(en, es)))

    def ask(self, line: int, question: Question) -> None:
        key = question.column, question.written.casefold()
        if key in self.questions or len(self.questions) < MOST_QUESTIONS:
            asked = self.questions.setdefault(key, question)
            asked.rows, asked.line = asked.rows + 1, min(asked.line or line, line)
            self._count(Mistake(line, question.column, question.text))
        else:
            self.fail(line, question.column, *question.text)

    def _count(self, mistake: Mistake) -> Mistake:
        self.error_count += 1
        if len(self.errors) < MOST_ERRORS:
            self.errors.append(mistake)
        if self.on_error:
            self.on_error(mistake)
        return mistake

"""Prints an import's result in a terminal. Errors, warnings and questions go to standard error."""

import shlex
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, islice

import click

from gateway.cli import output
from gateway.imports import differences
from gateway.imports.choices import Choices
from gateway.imports.headers import plain_name
from gateway.imports.result import Groups, Mistake, Question, Result
from gateway.store.import_differences import Sort
from gateway.store.registry import Agents
from processes.text import Text

__all__ = ()

_WIDTH = 110
_SOME = 10  # points, of a sort that is not listed whole
_HEADINGS = {
    Sort.NEW: "New ({}):",
    Sort.READING: "New readings or reading dates ({}).",
    Sort.CHANGE: "Changes ({}):",
    Sort.BEHIND: "The ERP is behind, and the registry stays ({}):",
    Sort.PROTECTION: "Protections that end ({}):",
    Sort.CONFLICT: "Conflicts, in which the registry stays ({}):",
}


def show(result: Result, name: str) -> None:
    """`name` is the file's."""
    if any(read.column not in ("", plain_name(read.header)) for read in result.columns):
        click.echo("The columns are read as:")
        lines = [
            {
                "header": read.header,
                "column": read.column or "(not read)",
                "unit": read.unit + ", judging by the figures" * read.is_unit_inferred,
            }
            for read in result.columns
        ]
        output.table(("header", "column", "unit"), lines, "", indent="  ")
        if not (result.is_sips or result.is_loaded):
            click.echo("  To read one otherwise: --map 'header:HEADER=COLUMN', or =ignore")
    elif result.ignored_columns:
        _complain(f"Unknown columns, not read: {', '.join(result.ignored_columns)}")
    for (column, text), count in result.notes.items():
        _note(column, f"{text.en} ({_rows(count)})" if count else text.en)
    for line in (*_grouped(result.warnings, name, "Warning"), *_grouped(result.causes, name, "Error")):
        _complain(line)
    by_column = sorted(result.questions.values(), key=lambda question: (question.column, -question.rows))
    for _, questions in groupby(by_column, lambda question: (question.column, tuple(question.choices))):
        for line in _asked(list(questions), result):
            _complain(line)


def show_differences(result: Result, agents: Agents, choices: Choices, *, in_full: bool) -> None:
    """The conflicts and the protections are always listed whole. So are the changes, `in_full`."""
    counts = result.differences.points()
    for sort in (sort for sort in _HEADINGS if counts[sort]):
        click.echo(_HEADINGS[sort].format(_counted(counts[sort], "point")))
        is_whole = sort in (Sort.CONFLICT, Sort.PROTECTION) or (in_full and sort is not Sort.NEW)
        most = 0 if sort is Sort.READING else counts[sort] if is_whole else _SOME
        lines = differences.worded(result.differences.of(sort), agents)
        for cups, own in islice(groupby(lines, lambda each: each.line.cups), None if most >= counts[sort] else most):
            click.echo(f"  {cups}")
            for each in own if sort is not Sort.NEW else ():
                click.echo(output.plain(f"    {_difference(each)}"))
        if 0 < most < counts[sort]:
            click.echo("  and more: --differences FILE lists them all")
    if counts[Sort.CONFLICT]:
        click.echo(
            "To settle a conflict, import the list again with --take or --keep, and its CUPS, CUPS:COLUMN or `all`."
        )
    for cups, column in sorted(choices.named.keys() - choices.used):
        _complain(f"Warning: {cups}{f':{column}' if column else ''} has no conflict to settle")


def _difference(worded: differences.Worded) -> str:
    line, label, ours, theirs = worded
    if line.column == "since":
        return (
            f"a contract version begins on {line.theirs}" if line.theirs else f"the version of {line.ours} is withdrawn"
        )
    of_day = f" (the contract of {line.day})" if line.day else ""
    if line.sort is Sort.CONFLICT and line.why:
        name = "" if line.is_locked else f" [{line.choice}]"
        return f"{label.en}{name}: {ours.en} here, {theirs.en} in the list{of_day}: {line.why.en}"
    if line.sort is Sort.BEHIND:
        return f"{label.en}: {ours.en} here, {theirs.en} in the list"
    return f"{label.en}: from {ours.en} to {theirs.en}{of_day}"


def show_for_one(result: Result) -> None:
    """Where there is no file, and so no lines and no answers to give."""
    for column, text in result.notes:
        _note(column, text.en)
    for title, groups in (("Warning", result.warnings), ("Error", result.causes)):
        for _, column, text in (group.examples[0] for group in groups):
            _complain(f"{title}: {column}: {text.en}")
    for question in result.questions.values():
        for line in (f"Error: {question.column}: {question.text.en}", *_choices(question.choices)):
            _complain(line)


def _note(column: str, text: str) -> None:
    click.echo(output.plain(f"Note: {column}: {text}" if column else f"Note: {text}"))


def _complain(line: str) -> None:
    click.echo(output.plain(line), err=True)


def _rows(count: int) -> str:
    return _counted(count, "row")


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def _grouped(groups: Groups, name: str, title: str) -> Iterator[str]:
    for group in groups:
        yield f"{title} in {_rows(group.count)}{', such as' if group.count > len(group.examples) else ''}:"
        yield from (f"  {name}: {_where(mistake)}: {mistake.text.en}" for mistake in sorted(group.examples))


def _where(mistake: Mistake) -> str:
    return f"line {mistake.line}, column {mistake.column}" if mistake.column else f"line {mistake.line}"


def _asked(questions: Sequence[Question], result: Result) -> Iterator[str]:
    """Those of one column, which have the same choices."""
    for question in questions:
        column, written = question.column, question.written
        counted = "" if result.is_unreadable else f" ({_rows(question.rows)})"
        yield f"Question{counted}, line {question.line}, column {column}: {question.text.en}"
        option, start = ("--map", f"{column}:{written}=") if written else ("--set", f"{column}=")
        yield f"  Answer with {option} {shlex.quote(start + ('CODE' if question.choices else 'VALUE'))}"
    yield from _choices(questions[0].choices)


def _choices(choices: Mapping[str, Text]) -> list[str]:
    # A code stays on one line with its meaning.
    listed = (f"{code} {meaning.en}".strip().replace(" ", "\0") for code, meaning in choices.items())
    lines = textwrap.wrap(
        "; ".join(listed), _WIDTH, initial_indent="  Codes: ", subsequent_indent=" " * 9, break_on_hyphens=False
    )
    return [line.replace("\0", " ") for line in lines]

"""Why a file is refused, in words that its sender can act on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from processes.text import Text

SHOWN_PROBLEMS = 20
_LABELS = {
    "en": ("File", "Received", "Line", "Element", "Value found", "Allowed", "… and {} more"),
    "es": ("Fichero", "Recibido", "Línea", "Elemento", "Valor encontrado", "Se admite", "… y {} más"),
}


@dataclass(frozen=True)
class Problem:
    text: Text
    line: int | None = None
    element: str = ""
    found: str | None = None
    allowed: str = ""


class BadFile(Exception):
    """A file that fails format validation (rule X2). `cause` is a keyword that is safe to log."""

    def __init__(self, cause: str, problems: Sequence[Problem], more: int = 0) -> None:
        super().__init__(cause)
        self.cause = cause
        self.problems = problems
        self.more = more

    @classmethod
    def of(cls, cause: str, en: str, es: str, line: int | None = None) -> "BadFile":
        return cls(cause, [Problem(Text(en, es), line)])


def printable(text: str, limit: int = 600) -> str:
    """A sender's text, unable to forge a line of a report or steer a terminal."""
    text = "".join(c if c.isprintable() else " " for c in text[: limit + 1])
    return text if len(text) <= limit else text[:limit] + "…"


def describe(problems: Sequence[Problem], language: str, more: int = 0) -> str:
    line, element, found, allowed, rest = _LABELS[language][2:]
    blocks = []
    for problem in problems[:SHOWN_PROBLEMS]:
        value = None if problem.found is None else f'"{problem.found}"'
        facts = ((line, problem.line), (element, problem.element), (found, value), (allowed, problem.allowed))
        lines = [getattr(problem.text, language), *(f"  {name}: {fact}" for name, fact in facts if fact)]
        blocks.append("\n".join(printable(text, 1500) for text in lines))
    if more := more + max(len(problems) - SHOWN_PROBLEMS, 0):
        blocks.append(rest.format(more))
    return "\n\n".join(blocks)


def report(name: str, received: str, problems: Sequence[Problem], more: int = 0) -> Text:
    def written(language: str) -> str:
        file, at = _LABELS[language][:2]
        return f"{file}: {name}\n{at}: {received}\n\n{describe(problems, language, more)}\n"

    return Text(written("en"), written("es"))


def from_validator(message: str, line: int | None) -> Problem:
    """Take libxml2's sentence apart."""
    message = re.sub(r"\{https?://[^}]*\}", "", message)
    parts = re.match(r"(?s)Element '([^']*)'(?:, attribute '([^']*)')?: (.*)", message)
    if not parts:
        return Problem(Text(message, "El contenido no cumple el esquema"), line)
    element, said = "/@".join(filter(None, parts.group(1, 2))), parts[3]
    for pattern, en, es in _FINDINGS:
        if match := re.search(pattern, said, re.DOTALL):
            groups = match.groupdict()
            found = groups.get("found")
            allowed = (groups.get("allowed") or "").replace("'", "").strip()
            text = Text(en.format(**groups), es.format(**groups))
            return Problem(text, line, element, found and printable(found, 200), allowed)
    return Problem(Text(said, "El elemento no cumple el esquema"), line, element)


_EXPECTED = r"(?: Expected is (?:one of )?\((?P<allowed>.*)\))?"
_FINDINGS = (
    (
        r"value '(?P<found>.*)' is not an element of the set \{(?P<allowed>.*)\}",
        "The value is not in the schema's code list",
        "El valor no está en la tabla de códigos",
    ),
    (
        r"value '(?P<found>.*)' is not accepted by the pattern (?P<allowed>'.*')",
        "The value does not have the required form",
        "El valor no tiene la forma exigida",
    ),
    (
        r"value (?:'(?P<found>.*)' )?has a length of '(?P<length>\d+)'.* length of '(?P<limit>\d+)'",
        "The value has {length} characters, and the schema's bound is {limit}",
        "El valor tiene {length} caracteres, y el límite del esquema es {limit}",
    ),
    (
        r"value '(?P<found>.*)' (?:is|has|must) (?:greater|less|more|be)[^']*'(?P<limit>[^']*)'",
        "The number is out of range: the schema's bound is {limit}",
        "El número está fuera de rango: el límite del esquema es {limit}",
    ),
    (
        r"'(?P<found>.*)' is not a valid value of the [\w ]*type ?(?P<allowed>'.*')?",
        "The value is not of the required type",
        "El valor no es del tipo exigido",
    ),
    (
        r"This element is not expected\." + _EXPECTED,
        "This element does not belong here",
        "Este elemento no va aquí",
    ),
    (
        r"Missing child element\(s\)\." + _EXPECTED,
        "A required element is missing",
        "Falta un elemento obligatorio",
    ),
)

"""Texts in two languages: English for the command line, and Spanish for retailers and office staff."""

from enum import StrEnum
from typing import NamedTuple, Self

from msgspec import Struct


class Text(NamedTuple):
    en: str
    es: str


class Reason(Struct, frozen=True):
    """A CNMC code with the Spanish text that is sent beside it."""

    code: str
    text: str


def unlisted(code: str) -> Text:
    """For a code that only a site's newer schema lists."""
    return Text(f"Code {code} of the CNMC's table", f"Motivo {code} de la tabla de la CNMC")


class Code(StrEnum):
    """A CNMC code, declared as `NAME = code, English, Spanish`."""

    text: Text

    def __new__(cls, value: str, en: str = "", es: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.text = Text(en, es)
        return member

    def reason(self, detail: str = "") -> Reason:
        return Reason(self.value, f"{self.text.es}: {detail}" if detail else self.text.es)

    @classmethod
    def describe(cls, code: str) -> Text:
        try:
            return cls(code).text
        except ValueError:
            return unlisted(code)


class Refused(Exception):
    """The event cannot be applied, and nothing has changed.

    A page shows `text`. The command line prints `in_terminal`, where that names an option, and otherwise the English.
    """

    def __init__(self, en: str, es: str, *, in_terminal: str = "") -> None:
        super().__init__(in_terminal or en)
        self.text = Text(en, es)


class SetAside(Refused):
    """The sender's message has no answer in its process (rules X3 and X4)."""


class Blocked(Refused):
    """The site lacks something that the decision needs; it can be retried once that is mended."""


class Unconfirmed(Refused):
    """What the operator reports is against the rules, and is taken only once confirmed."""

"""What the forms share."""

from collections.abc import Mapping
from typing import NamedTuple

from processes.text import Text

__all__ = ()


class Field(NamedTuple):
    name: str
    label: str
    value: str
    choices: Mapping[str, Text]
    type: str = "text"
    is_optional: bool = True

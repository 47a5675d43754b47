"""Reads `--env-file` as systemd does. A shell, or a dotenv library, would mangle `$` and `#`."""

import re

__all__ = ()

_LINE = re.compile(
    r"""[ \t]*(?P<name>[A-Za-z_]\w*)[ \t]*=[ \t]*
        (?:'(?P<single>[^']*)'|"(?P<double>(?:\\.|[^"\\])*)"|(?P<bare>(?:\\.|[^\n\\])*?))[ \t]*$
        |^[^\n]*""",
    re.VERBOSE | re.MULTILINE | re.DOTALL,
)


def parse(text: str) -> dict[str, str]:
    """Comments, and other lines that assign nothing, are passed over."""
    found = {}
    for line in _LINE.finditer(text.replace("\r\n", "\n")):
        if line["single"] is not None:
            found[line["name"]] = line["single"]
        elif line["double"] is not None:
            found[line["name"]] = re.sub(r'\\\n|\\(["\\`$])', r"\1", line["double"])
        elif line["name"]:
            found[line["name"]] = re.sub(r"\\\n|\\(.)", r"\1", line["bare"])
    return found

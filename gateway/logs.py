"""Logs on standard error: JSON unless it is a terminal.

They carry file, case and CUPS, and never a customer's name or id. A value quoted in an error could be
either, so the cause of a refusal is logged as a keyword, and a fault as its type and place.
"""

import sys
import traceback
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import msgspec
import structlog


class _Stderr:
    """Looks up the stream for each line. A log that cannot be written must not stop an answer."""

    def msg(self, line: str) -> None:
        with suppress(OSError):
            sys.stderr.write(line + "\n")

    debug = info = warning = error = msg


def _json(event: object, **_: object) -> str:
    return msgspec.json.encode(event, enc_hook=str).decode()


def configure(level: str = "info") -> None:
    terminal = sys.stderr.isatty()
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.dev.ConsoleRenderer() if terminal else structlog.processors.JSONRenderer(_json),
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: _Stderr(),
    )


def write_many(lines: Iterable[tuple[str, str, dict[str, object]]]) -> None:
    """Each is a level, an event and its facts. They leave in one write."""
    logger = structlog.wrap_logger(structlog.ReturnLogger()).bind()
    rendered = (getattr(logger, level)(event, **facts) for level, event, facts in lines)
    if text := "\n".join(filter(None, rendered)):  # a line below the level in force is None
        _Stderr().msg(text)


def fault(error: BaseException) -> dict[str, Any]:
    frames = traceback.extract_tb(error.__traceback__)[-4:]
    return {
        "error": type(error).__name__,
        "at": [f"{f.filename.rpartition('/')[2]}:{f.lineno}" for f in frames],
    }


configure()
log: structlog.typing.FilteringBoundLogger = structlog.get_logger()

"""A second process that reads and validates the next files of a backlog while the daemon decides.

It writes nothing. It handles only the usual file, with one valid request. Any other file, and any that it misses
by dying, is read by the daemon as if there were no helper.
"""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from gateway.config import Limits
from gateway.errors import ConfigError
from gateway.intake import unpacking
from gateway.wire import documents
from gateway.wire.documents import Envelope, Item
from gateway.wire.problems import BadFile
from gateway.wire.schemas import Schemas
from processes.catalog import CATALOG
from processes.events import Message, Request

LARGEST = 16 * 1024
_LENGTH = 8


class Job(Struct):
    xsd: str
    limits: Limits
    spool: str
    keys: list[str]
    runs: frozenset[str] = frozenset(CATALOG)


class Digest(Struct):
    data: bytes
    envelope: Envelope
    fingerprint: bytes
    code: str
    cups: str
    sequence: str
    request: Request

    @property
    def item(self) -> Item:
        sent = self.envelope
        message = Message(sent.process, sent.step, sent.sender, self.code, self.cups, self.request, self.sequence)
        return Item(1, None, self.fingerprint, self.code, self.cups, message)


class Helper:
    """It ends when its input does, so it cannot outlive the gateway."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._asked = False
        # It imports the very package that is running, and not one that the current folder may hold.
        found_at = os.pathsep.join((str(Path(__file__).parents[2]), *filter(None, sys.path)))
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,  # a traceback could quote a customer; the same fault is logged here
                env=os.environ | {"PYTHONPATH": found_at},
            )

    def ask(self, job: Job) -> None:
        if self._process and self._process.stdin:
            with suppress(OSError):
                self._process.stdin.write(msgspec.json.encode(job) + b"\n")
                self._process.stdin.flush()
                self._asked = True

    def answer(self) -> dict[str, Digest]:
        """By spool key."""
        asked, self._asked = self._asked, False
        if asked and self._process and (output := self._process.stdout):
            with suppress(OSError, msgspec.DecodeError):
                size = int.from_bytes(output.read(_LENGTH))
                return msgspec.msgpack.decode(output.read(size), type=dict[str, Digest])
        return {}

    def close(self) -> None:
        if self._process:
            self._process.kill()
            with suppress(OSError):
                self._process.communicate()


def _digest(job: Job, key: str, schemas: Schemas) -> Digest | None:
    if not key.lower().endswith(".xml"):
        return None
    with unpacking.open_regular(f"{job.spool}/{key}") as file:
        data = file.read(LARGEST + 1)
        if len(data) > LARGEST or file.read(1):
            return None
    document = documents.read(data, schemas, job.limits, job.runs)
    if not document.is_run or document.is_distributors or document.is_batch:
        return None
    [item] = document.items()
    if not item.message or item.of_file or not isinstance(request := item.message.body, Request):
        return None
    return Digest(data, document.envelope(), item.fingerprint, item.code, item.cups, item.message.sequence, request)


def _serve() -> None:
    schemas = None
    for line in sys.stdin.buffer:
        job, digests = msgspec.json.decode(line, type=Job), {}
        schemas = schemas or Schemas(Path(job.xsd))
        for key in job.keys:
            with suppress(BadFile, ConfigError, OSError, ValueError, LookupError, ArithmeticError):
                if digest := _digest(job, key, schemas):
                    digests[key] = digest
        answer = msgspec.msgpack.encode(digests)
        sys.stdout.buffer.write(len(answer).to_bytes(_LENGTH))
        sys.stdout.buffer.write(answer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()

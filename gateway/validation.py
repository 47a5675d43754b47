"""`validate`: format validation alone, as the daemon would do it."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from gateway import config
from gateway.intake import inbox, unpacking
from gateway.wire import documents, problems
from gateway.wire.problems import BadFile
from gateway.wire.schemas import in_force


def check(home: Path, paths: Iterable[Path]) -> Iterator[tuple[str, str, str]]:
    """For each document: its name, a verdict, and what is wrong with it. A site's schemas and limits count."""
    is_site = config.path_in(home).exists()
    limits = config.load(home).limits if is_site else config.Limits()
    schemas = in_force(home / "xsd" if is_site else None)
    for path in paths:
        try:
            with unpacking.open_regular(path.resolve()) as file:
                name = path.name if path.name.lower().endswith(inbox.ENDINGS) else f"{path.name}.xml"
                for entry in unpacking.entries(file, name, limits):
                    shown = str(path.parent / entry.name) if entry.number else str(path)
                    try:
                        document = documents.read(entry.data, schemas, limits)
                    except BadFile as bad:
                        yield shown, "invalid", problems.describe(bad.problems, "en", bad.more)
                    else:
                        facts = (f"{document.process} {document.step}".strip(), document.warning)
                        yield shown, ", ".join(filter(None, ("valid", *facts))), ""
        except BadFile as bad:
            yield str(path), "invalid", problems.describe(bad.problems, "en")
        except OSError as error:
            yield str(path), "unreadable", error.strerror or str(error)

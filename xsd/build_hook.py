"""Build step: put the CNMC's schemas, and nothing else of the pinned package, into the wheel."""

import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path, PurePosixPath
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class SchemaHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        pin = Path(self.root, "xsd", "pin.txt")
        target = Path(self.root, "gateway", "_xsd")
        stamp = target / "pin.txt"
        if stamp.exists() and stamp.read_text() == pin.read_text():
            return
        shutil.rmtree(target, ignore_errors=True)
        target.mkdir()
        with tempfile.TemporaryDirectory() as scratch:
            download = ["download", "--quiet", "--no-deps", "--require-hashes", "-r", str(pin), "-d", scratch]
            subprocess.run([sys.executable, "-m", "pip", *download], check=True)
            [archive] = Path(scratch).glob("*.tar.gz")
            extract_schemas(archive, target)
        # Written last, so that an interrupted build starts again.
        shutil.copyfile(pin, stamp)


def extract_schemas(archive: Path, target: Path) -> None:
    with tarfile.open(archive) as tar:
        for member in tar:
            name = PurePosixPath(member.name)
            if member.isfile() and name.suffix == ".xsd" and (source := tar.extractfile(member)):
                (target / name.name).write_bytes(source.read())
    if not any(target.glob("*.xsd")):
        raise RuntimeError(f"{archive.name} holds no schemas")

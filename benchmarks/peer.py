"""The peer, gestionatr, in an environment of its own: it needs an older lxml."""

import subprocess
import sys
import venv
from pathlib import Path

from benchmarks import rig

PEER = "gestionatr==4.22.1"
_REQUIREMENTS = (PEER, "six")


def python() -> Path:
    """Its interpreter. The environment is made when first needed, and again when the requirements change."""
    home, wanted = rig.WORK / "peer", "\n".join(_REQUIREMENTS)
    ready, interpreter = home / "ready", home / "bin/python"
    if not (interpreter.exists() and ready.exists() and ready.read_text() == wanted):
        venv.create(home, with_pip=True, clear=True)
        subprocess.run([interpreter, "-m", "pip", "install", "-q", *_REQUIREMENTS], check=True, stdout=sys.stderr)
        ready.write_text(wanted)
    return interpreter

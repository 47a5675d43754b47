"""The first release, taken from the git history and run as a process of its own."""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import msgspec

from gateway.wire.schemas import BUNDLED
from processes.registry import Contract
from tests.support.paths import ROOT

COMMIT = "1011675"
_HERE = Path(__file__).parent
_GIT = ("git", "-C", ROOT)


def is_in_history():
    asking = (*_GIT, "cat-file", "-e", f"{COMMIT}^{{commit}}")
    return bool(shutil.which("git")) and subprocess.run(asking, capture_output=True).returncode == 0


class FirstRelease:
    """Makes a site in `home`, and stands for the `Office` of it that the other process has."""

    is_first_release = True

    def __init__(self, home):
        self.home = home
        self._folder = tempfile.TemporaryDirectory()
        source = Path(self._folder.name)
        archive = subprocess.run((*_GIT, "archive", COMMIT), stdout=subprocess.PIPE, check=True).stdout
        subprocess.run(("tar", "-x", "-C", source), input=archive, check=True)
        shutil.copytree(BUNDLED, source / "gateway" / "_xsd")
        self._process = subprocess.Popen(
            (sys.executable, _HERE / "first_release_main.py", home),
            env=os.environ | {"PYTHONPATH": str(source)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        package, self.now = pickle.load(self._process.stdout)
        assert Path(package).is_relative_to(source), f"{package} is not the first release"

    def __getattr__(self, name):
        return partial(self._call, name)

    def history(self, point):
        return msgspec.json.decode(self._call("history", point), type=tuple[Contract, ...])

    def close(self):
        self._process.communicate()
        self._folder.cleanup()
        assert self._process.returncode == 0

    def _call(self, name, *arguments, **options):
        """A failure ends the other process, with its traceback on standard error, and is an EOFError here."""
        pickle.dump((self.now, name, arguments, options), self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

"""A module that has moved is still imported by its old path."""

import subprocess
import sys
from importlib import import_module

import pytest

from gateway import cli
from processes.old_paths import MOVED
from tests.released import surface


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_gives_the_very_module_of_the_new_one(old, new):
    module = import_module(old)
    assert module is import_module(new)
    assert (module.__name__, module.__spec__.name) == (new, new)

    package, _, name = old.rpartition(".")
    assert getattr(import_module(package), name) is module


def test_no_file_has_taken_an_old_path():
    assert set(surface.modules()) & set(MOVED) == set()
    assert set(MOVED.values()) <= set(surface.modules())


@pytest.mark.parametrize(
    "program",
    [
        "from processes.tables import Table as found; assert 'gateway' not in sys.modules",
        "from processes.electricity import powers; found = powers.powers_fault",
        "import gateway.pulse; found = gateway.pulse.Status",
        "import gateway.store.changes as changes; found = changes.Origin",
        r"import pickle; found = pickle.loads(b'cprocesses.details\nGrievance\n.')",
    ],
)
def test_an_old_path_can_be_a_programs_first_import(program):
    ran = subprocess.run([sys.executable, "-c", f"import sys; {program}; print(found.__module__)"], capture_output=True)
    assert (ran.stderr, ran.stdout.decode().strip() in MOVED.values()) == (b"", True)


def test_the_command_line_offers_its_modules_under_their_released_names():
    assert (cli.complaining, cli.sharing, cli.telling) == (cli.complaints, cli.export, cli.mail)

"""Where the checkout is, and the reference material that may lie beside it."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
assert (ROOT / "pyproject.toml").is_file(), "this file has moved, and tests would skip that should run"
SHARED = ROOT.parent / "shared"
CODE_TABLES = SHARED / "spec" / "cnmc-electricity-code-tables.txt"


def if_present(path):
    """Marks a test that reads what is no part of the project."""
    return pytest.mark.skipif(not path.exists(), reason=f"{path.relative_to(ROOT.parent)} is not beside the checkout")

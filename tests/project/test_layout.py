"""Where a test and its helpers go."""

import ast

from tests.support.paths import ROOT

TESTS = ROOT / "tests"


def test_every_test_is_in_a_folder():
    assert [path.name for path in TESTS.glob("*.py")] == ["conftest.py"]


def test_no_file_imports_from_a_file_of_tests():
    """What two files share goes in tests/support/, or in a helper module of their own folder."""
    files = {path.stem for path in TESTS.rglob("test_*.py")}
    found = [
        (path.name, node.module)
        for path in TESTS.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and files & {*node.module.split("."), *(each.name for each in node.names)}
    ]
    assert (len(files) > 50, found) == (True, [])

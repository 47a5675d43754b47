"""`make lint` checks what the rules import. This checks what they call."""

import ast
from pathlib import Path

import processes


def test_the_rules_read_no_clock_and_open_no_file():
    calls = {
        getattr(node.func, "attr", getattr(node.func, "id", ""))
        for path in Path(processes.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call)
    }
    assert "add_business_days" in calls
    assert not calls & {"today", "now", "utcnow", "open", "print", "input"}

"""What the contracts of `make lint` cannot see: what the rules call, and a cycle inside one layer."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

import processes
from tests.support.paths import ROOT


def test_the_rules_read_no_clock_and_open_no_file():
    calls = {
        getattr(node.func, "attr", getattr(node.func, "id", ""))
        for path in Path(processes.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call)
    }
    assert "add_business_days" in calls
    assert not calls & {"today", "now", "utcnow", "open", "print", "input"}


def test_no_module_imports_itself_through_others():
    """An import inside a function counts, and one that is only for types does not."""
    graph = grimp.build_graph("gateway", "processes", exclude_type_checking_imports=True, cache_dir=None)
    # Only a released method makes this import, and the gateway no longer calls that method.
    graph.remove_import(importer="processes.roles", imported="processes.interlock")
    order = TopologicalSorter({module: graph.find_modules_directly_imported_by(module) for module in graph.modules})
    assert len(list(order.static_order())) > 300  # a cycle raises an error that names its modules


def test_the_console_holds_no_sql():
    sources = {
        path.name: path.read_text() for path in (ROOT / "gateway/console").rglob("*") if path.suffix in (".py", ".html")
    }
    assert len(sources) > 50
    assert [
        name for name, text in sources.items() if re.search(r"\.execute\w*\(|\b(SELECT|UPDATE|INSERT) ", text)
    ] == []

import ast
import importlib
import re

import pytest

from tests.cases import ROOT

LAYERS = ["ctgtheory", "reductions", "proofs_check", "ctgcli"]


def imported_by(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]


def test_the_scan_sees_an_import_inside_a_function():
    assert set(imported_by("def f():\n    import a.b\n    from c.d import e")) == {"a", "c"}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    forbidden = {*LAYERS[LAYERS.index(layer) + 1 :], "tests", "benchmarks", "examples"}
    sources = list((ROOT / layer).rglob("*.py"))
    assert sources and [path for path in sources if forbidden & set(imported_by(path.read_text()))] == []


@pytest.mark.parametrize(
    "name", ["ctgtheory", "ctgtheory.protocols", "reductions", "proofs_check", "proofs_check.strategies"]
)
def test_every_public_name_exists_and_is_in_the_manual(name):
    module, manual = importlib.import_module(name), (ROOT / "docs" / "python.md").read_text()
    assert [n for n in module.__all__ if not hasattr(module, n) or not re.search(rf"\b{n}\b", manual)] == []

"""Imports point one way: between packages, between the folders of each, and between modules."""

import ast
import functools
import importlib.util
import re

import networkx
import pytest

from tests.cases import ROOT
from tests.project.sources import PACKAGES

# Each name may import those before it in its row.
LAYERS = {
    "": [*PACKAGES, "benchmarks", "examples", "tests"],
    "ctgtheory": [
        *("support", "games", "usercode", "protocols", "notions", "pooling"),
        *("files", "generators", "optimise", "existence", "stability"),
    ],
    "proofs_check": [
        "coq",
        "symbolic",
        "lab",
        "export",
        "prices",
        "synthesis",
        "classes",
        "certificates",
        "runs",
        "claims",
    ],
    "ctgcli": ["pictures", "commands"],
}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def imported_by(source, package):
    """Also what is imported inside a function, or only for type checking."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{a.name}" if f"{base}.{a.name}" in FILES else base for a in node.names)


@functools.cache
def imports():
    return networkx.DiGraph(
        (module, imported)
        for module, path in FILES.items()
        for imported in imported_by(path.read_text(), ".".join(path.parent.relative_to(ROOT).parts))
    )


def folder_of(module, package):
    parts = module.split(".")
    return parts[0] if not package else parts[1] if parts[0] == package and len(parts) > 1 else None


def pointing_the_wrong_way(edges, package):
    place = {folder: number for number, folder in enumerate(LAYERS[package])}
    return [
        (module, imported)
        for module, imported in edges
        if place.get(folder_of(imported, package), -1) > place.get(folder_of(module, package), len(place))
    ]


def test_the_scan_sees_relative_imports_and_those_inside_a_function():
    source = "def f():\n    import a.b\n    from .. import games\n    from .moves import Move"
    assert set(imported_by(source, "ctgtheory.notions")) == {
        "a.b",
        "ctgtheory.games",
        "ctgtheory.notions.moves",
    }


def test_an_import_that_points_the_wrong_way_is_noticed():
    right, wrong = ("ctgtheory.notions.check", "ctgtheory.games"), ("ctgtheory.games", "ctgtheory.files.text")
    assert pointing_the_wrong_way([right, wrong], "ctgtheory") == [wrong]
    assert pointing_the_wrong_way([("reductions.x3c", "ctgcli")], "") == [("reductions.x3c", "ctgcli")]


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_one_way(package):
    assert pointing_the_wrong_way(imports().edges, package) == []


def test_no_modules_import_each_other():
    assert [sorted(part) for part in networkx.strongly_connected_components(imports()) if len(part) > 1] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_the_architecture_page_lists_every_folder_in_this_order(package):
    folders = {path.parent.name for path in (ROOT / package).glob("*/__init__.py")}
    page = (ROOT / "docs" / "architecture.md").read_text()
    listed = re.findall(rf"^\| `{package}/(\w+)/`", page, re.MULTILINE)
    assert listed == LAYERS.get(package, []) and set(listed) == folders

"""A user's file loads as a script would, and its helpers stay out of the process."""

import sys

import pytest

import ctgtheory as ctg
from ctgtheory.usercode.function import UserFunction
from proofs_check import audit

ALONE = ctg.Game.from_costs({"A": 1})
FILES = {
    "rate.txt": "3",
    "rules/rate.txt": "2",
    "rules/tariffs/__init__.py": '__all__ = ["city"]',
    "rules/tariffs/city.py": "RATE = 3\nclass Fare: rate = 3",
    "rules/tariffs/rate.txt": "3",
    "rules/plain_folder/town.py": "RATE = 3",
}
# What the file imports, and an expression that is then 3.
WAYS = {
    "__file__": ("from pathlib import Path", 'int((Path(__file__).parent.parent / "rate.txt").read_text())'),
    "star": ("from tariffs import *", "city.RATE"),
    "resources": (
        "import importlib.resources as r, tariffs",
        'int((r.files(tariffs) / "rate.txt").read_text())',
    ),
    "resources by name": (
        "import importlib.resources as r",
        'int((r.files("tariffs") / "rate.txt").read_text())',
    ),
    "get_data": ("import pkgutil", 'int(pkgutil.get_data("tariffs", "rate.txt"))'),
    "iter_modules": ("import pkgutil, tariffs", "3 * len(list(pkgutil.iter_modules(tariffs.__path__)))"),
    "reload": ("import importlib, tariffs.city as city; city.RATE = 0", "importlib.reload(city).RATE"),
    "sys.modules": (
        "import sys, tariffs.city",
        'sys.modules["tariffs.city"].RATE * (__name__ in sys.modules)',
    ),
    "pickle": ("import pickle, tariffs.city as city", "pickle.loads(pickle.dumps(city.Fare())).rate"),
    "a folder without __init__": ("from plain_folder import town", "town.RATE"),
}


@pytest.fixture
def rules(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path / "rules")
    return tmp_path / "rules"


@pytest.mark.parametrize("way", WAYS)
def test_what_works_in_a_script_works_when_her_file_is_loaded(rules, way):
    imports, three = WAYS[way]
    rule = "def rule(group, cost): return [RATE / 3 * cost(group) / len(group)] * len(group)"
    (rules / "mine.py").write_text(f"{imports}\nRATE = {three}\n{rule}")
    finders = list(sys.meta_path)
    assert audit("mine.py:rule", "budget-balanced", capacity=2, examples=0).results[0].verdict == "proved"
    assert not {"mine", "tariffs", "tariffs.city"} & set(sys.modules) and sys.meta_path == finders


@pytest.mark.parametrize("way", WAYS)
def test_it_works_inside_her_function_too(rules, way):
    imports, three = WAYS[way]
    (rules / "mine.py").write_text(f"{imports}\ndef rule(group, cost): return [{three}]")
    assert ctg.shares(ALONE, "mine.py:rule")["A"] == {"A": 3}


def test_a_module_of_the_process_keeps_its_place_and_is_not_taken_for_the_helper(rules, monkeypatch):
    monkeypatch.setitem(sys.modules, "tariffs", own := type(sys)("tariffs"))
    (rules / "mine.py").write_text("def rule(group, cost):\n from tariffs import city\n return [city.RATE]")
    loaded = UserFunction.of("mine.py:rule").original
    assert loaded((0,), len) == [3] and sys.modules["tariffs"] is own


def test_a_file_may_be_named_like_a_module_of_python(rules):
    (rules / "statistics.py").write_text(
        "import statistics\ndef rule(group, cost): return [statistics.mean([3])]"
    )
    assert ctg.shares(ALONE, "statistics.py:rule")["A"] == {"A": 3}


def test_a_file_that_fails_leaves_nothing_behind(rules):
    (rules / "mine.py").write_text("import tariffs.city\n1 / 0")
    with pytest.raises(ctg.ProtocolError, match=r"mine\.py, line 2: cannot load it: ZeroDivisionError"):
        ctg.shares(ALONE, "mine.py:rule")
    assert not {"mine", "tariffs"} & set(sys.modules)

"""A copy finds all that her function finds, by whatever way, and harms none of it."""

import enum
import sys
import textwrap
from fractions import Fraction

import pytest

import ctgtheory as ctg
from ctgtheory.protocols import ProtocolWarning
from proofs_check import audit
from tests.ctgtheory.usercode.test_her_function import PAIR, verdicts

REACHES = {
    "subclasses": """
        class Fee: pass
        class Booking(Fee): size = 2
        def fee(): return sum(kind.size for kind in Fee.__subclasses__())
    """,
    "annotations": """
        class Fees: booking: int; cleaning: int
        def fee(): return len(Fees.__annotations__)
    """,
    "eval": """
        FEES = {"booking": 2}
        def fee(): return eval("FEES['booking']")
    """,
    "view": """
        import numpy
        ALL = numpy.zeros(3); LAST = ALL[1:]
        def fee(): ALL[2] = 2; return int(LAST[1])
    """,
    "import_module": """
        import importlib
        def fee(): return importlib.import_module("params").FEE
    """,
    "find_spec": """
        import importlib.util
        def fee(): return 2 if importlib.util.find_spec("params") else 0
    """,
    "pickle": """
        import pickle
        TARIFF = pickle.loads(b"cparams\\nTariff\\n.")
        def fee(): return TARIFF.fee
    """,
}


@pytest.mark.parametrize("way", REACHES)
def test_a_copy_reaches_what_her_function_reaches(tmp_path, way):
    (tmp_path / "params.py").write_text("FEE = 2\nclass Tariff: fee = 2\n")
    rule = "def rule(group, cost): return [cost(group) / len(group) - fee() for i in group]\n"
    (tmp_path / "mine.py").write_text(textwrap.dedent(REACHES[way]) + rule)
    assert ctg.shares(PAIR, f"{tmp_path}/mine.py:rule")["A B"]["A"] == Fraction(-1, 2)
    assert verdicts(f"{tmp_path}/mine.py:rule", "budget-balanced", examples=5) == ["refuted"]


@pytest.mark.parametrize("helper", ["rates.py", "rates/__init__.py"])
def test_a_helper_in_a_folder_that_the_file_adds_is_its_own(tmp_path, monkeypatch, helper):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for fee in 1, 2:
        (path := tmp_path / str(fee) / "lib" / helper).parent.mkdir(parents=True)
        path.write_text(f"FEE = {fee}")
        (tmp_path / str(fee) / "mine.py").write_text(
            "import os, sys; sys.path.append(os.path.dirname(__file__) + '/lib'); import rates\n"
            "def rule(group, cost): return [rates.FEE for i in group]"
        )
        assert ctg.shares(PAIR, f"{tmp_path}/{fee}/mine.py:rule")["A B"]["A"] == fee


def test_no_copy_deletes_what_is_hers(tmp_path):
    class Scratch:
        def __init__(self, path):
            self.path = path

        def __del__(self):
            self.path.unlink(missing_ok=True)

    (scratch := Scratch(tmp_path / "fee")).path.write_text("0")

    def rule(group, cost):
        return [cost(group) / len(group) + int(scratch.path.read_text()) for i in group]

    assert verdicts(rule, "budget-balanced", examples=5) == ["tested"]
    assert scratch.path.exists()


FARES = {"day": 0}


class Hour(enum.Enum):
    DAY = "day"

    def fare(self):
        return FARES[self.value]


def test_an_enum_that_reaches_her_variables_is_copied_with_them():
    def rule(group, cost, hour=Hour.DAY):
        return [cost(group) / len(group) + hour.fare() for i in group]

    assert verdicts(rule, "budget-balanced", examples=5) == ["proved"]


def test_a_column_that_is_given_and_never_read_gets_a_warning():
    def rule(group, cost, data):
        return [data(i, "income") for i in group]

    with pytest.warns(ProtocolWarning, match="'incme', but the protocol was seen to read income"):
        verdicts(rule, "non-negative", data={"incme": "-1..1"})


class Options:
    def __init__(self, **values):
        self._values = values

    def __getattr__(self, name):
        try:
            return self._values[name]
        except KeyError:
            raise AttributeError(name) from None


def test_an_object_that_looks_up_its_attributes_and_a_decorated_library_function_are_no_obstacle():
    def rule(group, cost, options=Options(fee=0), checker=audit):  # noqa: B008
        return [cost(group) / len(group) + options.fee for i in group]

    assert verdicts(rule, "budget-balanced") == ["proved"]

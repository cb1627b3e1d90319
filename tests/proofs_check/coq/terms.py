"""Writing Python values as Coq terms, and reading what Coq computes."""

import ast
import re
import subprocess
import tempfile
from fractions import Fraction
from itertools import chain
from pathlib import Path

import pytest

from ctgtheory.support.deadline import Deadline
from proofs_check.coq.checking import SOURCES
from proofs_check.coq.compiler import Compiler

_HEADER = """From Ctg Require Import Definitions Basics Deciding.
Set Printing Depth 10000000.
Set Printing Width 1000.
Definition ratio (x : Q) : Z * Z := (Qnum (Qred x), Zpos (Qden (Qred x))).
"""


def term(value):
    """An int is a `nat`, a Fraction a `Q`, a dict a list of pairs, and a str is Coq's own text."""
    match value:
        case str():
            return value
        case bool():
            return str(value).lower()
        case int():
            return f"{value}%nat"
        case Fraction():
            return f"(Qmake ({value.numerator}) {value.denominator})"
        case dict():
            return term([f"({term(key)}, {term(entry)})" for key, entry in value.items()])
    return f"[{'; '.join(map(term, value))}]"


def run(coq, script):
    """The value of each `Eval vm_compute in` of the script. Write `ratio x` for a rational."""
    if coq.folder is None:
        pytest.fail("the cache of Coq builds cannot be written; set XDG_CACHE_HOME")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Questions.v").write_text(_HEADER + script)
        command = Compiler.installed(Deadline(60)).command(coq.folder, "Questions.v")
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr[-2000:]
    values = re.findall(r"^ +=\s(.*?)^ +: ", done.stdout, re.MULTILINE | re.DOTALL)
    plain = (re.sub(r"%\w+", "", value).replace(";", ",").title() for value in values)
    return [ast.literal_eval(f"({text})") for text in plain]


def compare(coq, file, helpers, comparisons, planted):
    """Coq must pass each comparison, and fail it once a change is planted in the file. One run does all.

    A comparison yields Coq terms, each with a test of its value. A planted change is the comparison that must
    notice it, within how many of its terms, the file's text, and what takes its place.
    """
    source, asked = (SOURCES / f"{file}.v").read_text("utf-8"), {c: list(c()) for c in comparisons}
    rounds = [(f"From Ctg Require Import {file}.", [*chain.from_iterable(asked.values())])]
    for comparison, count, right, wrong in planted:
        assert source.count(right) == 1, right
        rounds.append(
            (f"Module M.\n{source.replace(right, wrong)}End M. Import M.", asked[comparison][:count])
        )
    script = ""
    for number, (definitions, questions) in enumerate(rounds):
        evaluations = "".join(f"Eval vm_compute in {text}.\n" for text, _ in questions)
        script += f"Module Round{number}.\n{definitions}\n{helpers}\n{evaluations}End Round{number}.\n"
    answers = iter(run(coq, script))
    differing = [
        [text for text, agrees in questions if agrees(next(answers)) is not True] for _, questions in rounds
    ]
    unnoticed = [change for change, noticed in zip(planted, differing[1:], strict=True) if not noticed]
    assert not differing[0] and next(answers, None) is None, differing[0]
    assert not unnoticed, unnoticed

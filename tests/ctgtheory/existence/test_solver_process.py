"""Under a time limit a large formula is solved in another process, since Glucose may not heed an interrupt."""

import subprocess

import pytest

import ctgtheory as ctg
from ctgtheory.existence import sat
from ctgtheory.existence.cnf import encode
from ctgtheory.support.deadline import Deadline, OutOfTime


@pytest.fixture
def children(monkeypatch):
    started = []

    class Noted(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Noted)
    return started


def mergers(agents):
    return encode(ctg.shares(ctg.random_roommates(agents, seed=1).game()), ctg.RUE)


def test_a_search_that_does_not_restart_is_ended_at_the_limit(children, monkeypatch):
    """On this formula Glucose goes on long after an interrupt. The limit is made to come once the search is on."""
    deadline = Deadline(3600)
    with pytest.raises(OutOfTime), sat.SatSolver(mergers(150), deadline) as solver:
        (child,) = children
        looks = iter([0.2, 0.2, 0.2, 0.2])
        monkeypatch.setattr(Deadline, "remaining", property(lambda _: next(looks, 0)))
        solver.solve()
    assert child.returncode not in (None, 0)


@pytest.mark.parametrize("few_variables", [0, 2000])
def test_the_answers_are_the_same_in_another_process(children, monkeypatch, few_variables):
    monkeypatch.setattr(sat, "_MOST_CLAUSES_TO_INTERRUPT", 0)
    monkeypatch.setattr(sat, "_FEW_VARIABLES", few_variables)
    verdicts = set()
    for game in (ctg.example("cycle"), ctg.random_roommates(8, seed=0)):
        children.clear()
        here = ctg.exists(game, "RSIE", engine="sat", count=True)
        assert not children
        there = ctg.exists(game, "RSIE", engine="sat", count=True, timeout=3600)
        assert children and all(child.returncode is not None for child in children)
        assert (here.verdict, here.matching, here.count) == (there.verdict, there.matching, there.count)
        if here.refutation:
            assert here.refutation.drat == there.refutation.drat
        verdicts.add(here.verdict)
    assert verdicts == {"exists", "none"}


def test_a_process_that_dies_gives_no_verdict(children):
    with sat.SatSolver(mergers(40), Deadline(3600)) as solver:
        children[0].kill()
        children[0].wait()
        with pytest.raises(ctg.ToolkitFault, match="process died"):
            solver.solve()

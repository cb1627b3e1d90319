import json
from dataclasses import replace
from fractions import Fraction

import pytest

import ctgtheory as ctg
from ctgtheory import Outcome
from ctgtheory.games.rides import Measures, Ride
from proofs_check import recheck, save_certificate
from proofs_check.certificates.programmes import Programme
from proofs_check.certificates.solver_process import SolverProcess, on_highs


def chain(length):
    """Travellers in a line, each of whom can ride with a neighbour. Thirty have too many matchings to try."""
    solos = [Ride((str(n),), Fraction(10), None, Measures(vehicle_km=Fraction(4))) for n in range(length)]
    pairs = [
        Ride(
            (str(n), str(n + 1)),
            Fraction(15 + n % 3),
            None,
            Measures(vehicle_km=Fraction(70 - 7 * (n % 4), 10)),
        )
        for n in range(length - 1)
    ]
    return ctg.Game.from_rides(solos + pairs)


def with_a_markup(group, cost):
    return {i: cost(group) / len(group) * 11 / 10 for i in group}


@pytest.mark.parametrize("length", [4, 30])
@pytest.mark.parametrize(
    "objective, protocol", [("profit", "externality"), ("vehicle-km", with_a_markup), ("sharing", "equal")]
)
def test_a_true_table_is_valid_and_a_false_one_is_not(tmp_path, solvers_here, length, objective, protocol):
    table = ctg.analyse(chain(length), protocol, "TNE", objective=objective)
    (row,) = table.rows
    save_certificate(table, tmp_path)
    found = recheck(tmp_path)
    assert found and f"by {objective}" in found.statement

    def reason(**ends):
        save_certificate(replace(table, rows=(replace(row, **ends),)), tmp_path)
        return recheck(tmp_path).reason

    assert "passes the exact check" in reason(best=row.worst)
    assert "passes the exact check" in reason(worst=row.best)
    wrong = row.best.value + 1
    assert "not the value stated" in reason(best=replace(row.best, lower=wrong, upper=wrong))

    # An interval from the worst matching's value is true only if it reaches the best value.
    for reach, is_true in ((1, True), (Fraction(99, 100), False)):
        far_end = row.worst.value + reach * (row.best.value - row.worst.value)
        interval = Outcome(False, row.worst.matching, *sorted([row.worst.value, far_end]), is_within_gap=True)
        assert ("passes the exact check" not in (reason(best=interval) or "")) == is_true
        assert bool(recheck(tmp_path)) == is_true


@pytest.mark.parametrize("other", ["profit", "happiness"])
def test_a_table_does_not_pass_for_another_objective(tmp_path, solvers_here, other):
    save_certificate(ctg.analyse(chain(4), "equal", "TNE", objective="sharing"), tmp_path)
    manifest = tmp_path / "certificate.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"objective": other}))
    assert recheck(tmp_path).verdict == "invalid"


def test_highs_gets_the_rebuilt_programme_and_never_the_saved_one(tmp_path, monkeypatch):
    game = chain(30)
    table = ctg.analyse(game, "equal", "RUE")
    asked = []

    def ask(_, solver, weights, constraints, *rest):
        asked.append(constraints)
        return solver(weights, constraints, *rest)

    monkeypatch.setattr(SolverProcess, "ask", ask)
    save_certificate(table, tmp_path)
    assert recheck(tmp_path)
    assert list(Programme.of_equilibria(ctg.shares(game, "equal"), ctg.RUE).constraints) in asked

    # A false "none", saved with a programme that has no solution.
    nothing = Outcome(True)
    forged = replace(table, rows=(replace(table.rows[0], best=nothing, worst=nothing),))
    rows = Programme.of_matchings(game).constraints
    impossible = Programme(game, (*rows, rows[0]._replace(bound=0)))
    with monkeypatch.context() as while_saving:
        while_saving.setattr(Programme, "of_equilibria", lambda *_: impossible)
        save_certificate(forged, tmp_path)
    assert "is not the programme" in recheck(tmp_path).reason


def test_a_model_that_highs_refuses_is_not_taken_for_an_infeasible_one():
    one_of_two = [((1, 2), "E", 1)]
    assert on_highs([1.0, 2.0], one_of_two, True, 1.5)[0] == [1]
    assert on_highs([1.0, 2.0], one_of_two, True, 0.5) is None
    assert on_highs([1.0, 2.0], [*one_of_two, ((1, 2), "G", 2)], True, None) is None
    # The first column still meets every row, but HiGHS takes no coefficient as large as the second's.
    assert isinstance(on_highs([1.0, 1e16], one_of_two, True, 1.5), str)

import csv
import json
import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory import Outcome
from ctgtheory.support.deadline import Deadline
from proofs_check import recheck, save_certificate
from proofs_check.certificates.programmes import Programme
from proofs_check.certificates.solver_process import SolverProcess, Undecided, on_cvc5
from tests import naive
from tests.cases import priced_games


def chain(length, nudge=0):
    """Travellers in a line, each of whom can ride with a neighbour: too many matchings to try."""
    solos = {(str(n),): 10 for n in range(length)}
    return ctg.Game.from_costs(solos | {(str(n), str(n + 1)): 15 + n % 3 + nudge for n in range(length - 1)})


@given(priced_games(4, 3), st.sampled_from(naive.COMBINED))
@settings(max_examples=60)
def test_a_programmes_solutions_are_the_equilibria(priced, notion):
    game, protocol = priced
    programme = Programme.of_equilibria(ctg.shares(game, protocol), ctg.as_notion(notion))

    def meets(matching, columns, sense, bound):
        total = sum((game.groups[abs(n) - 1] in matching) * (1 if n > 0 else -1) for n in columns)
        return {"E": total == bound, "L": total <= bound, "G": total >= bound}[sense]

    solutions = {m for m in naive.matchings(game) if all(meets(m, *c) for c in programme.constraints)}
    assert solutions == naive.equilibria(game, protocol, notion)


def by_scip(path):
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path))
    return {"OPTIMAL": lambda: solver.objective_value, "INFEASIBLE": lambda: None}[solver.solve(model).name]()


def by_program(words, optimal, infeasible):
    def least(path):
        if not shutil.which(words[0]):
            pytest.skip(f"{words[0]} is not installed")
        command = [word.format(path) for word in words]
        said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        return None if re.search(infeasible, said) else float(re.search(optimal, said)[1])

    return least


READERS = {
    "scip": by_scip,
    "cbc": by_program(
        ["cbc", "{}", "solve"], r"Optimal solution found\s+Objective value: +(\S+)", "infeasible"
    ),
    "glpk": by_program(
        ["glpsol", "--freemps", "{}", "-o", "/dev/stdout"],
        r"OPTIMAL\s+Objective: +cost = (\S+)",
        "INTEGER EMPTY",
    ),
}


@pytest.mark.parametrize("reader", READERS)
def test_another_reader_of_the_mps_files_gets_the_table(tmp_path, reader):
    save_certificate(ctg.analyse(ctg.example("three-travellers"), ["given", "residual"]), tmp_path)
    saved = json.loads((tmp_path / "certificate.json").read_text())
    answers = [(saved["optimum"], 1)]
    answers += [(cell[case], sign) for cell in saved["cells"] for case, sign in (("best", 1), ("worst", -1))]
    for answer, sign in answers:
        stated = answer["cost"] and pytest.approx(sign * float(Fraction(answer["cost"])))
        assert READERS[reader](tmp_path / answer["programme"]) == stated
    assert {answer["cost"] is None for answer, _ in answers} == {True, False}


@pytest.mark.parametrize("length", [4, 30])
def test_bounds_are_valid_exactly_if_they_are_true(tmp_path, solvers_here, length):
    table = ctg.analyse(game := chain(length), "equal", "RUE")
    (row,), cent = table.rows, Fraction(1, 100)
    cheap, dear = row.best.cost, row.worst.cost

    def verdict(**ends):
        stated = {case: Outcome(False, *bounds, is_within_gap=True) for case, bounds in ends.items()}
        save_certificate(replace(table, rows=(replace(row, **stated),)), tmp_path)
        return recheck(tmp_path, game)

    for spare in (0, cent, 10**350):
        found = verdict(
            best=(row.worst.matching, cheap - spare, dear), worst=(row.best.matching, cheap, dear + spare)
        )
        assert found and f"{cheap} to " in found.statement
    assert "at least" in verdict(best=(row.worst.matching, cheap + cent, dear)).reason
    assert "at most" in verdict(worst=(row.best.matching, cheap, dear - cent)).reason
    assert "not the cost stated" in verdict(best=(row.worst.matching, cheap, dear - cent)).reason
    assert "not the cost stated" in verdict(worst=(row.best.matching, cheap + cent, dear)).reason
    assert "nor one interval" in verdict(best=(row.best.matching, cheap + cent, cheap)).reason
    alone = tuple((i,) for i in game.travellers)
    assert "no equilibrium" in verdict(worst=(alone, game.total(alone), game.total(alone) + 1)).reason


@pytest.mark.parametrize("length", [4, 30])
def test_a_wrong_optimum_or_a_false_none_is_invalid(tmp_path, solvers_here, length):
    table = ctg.analyse(chain(length), "equal", "TNE")
    (row,), none = table.rows, Outcome(True)
    forged = [
        replace(table, optimum=row.worst),
        replace(table, rows=(replace(row, best=row.worst),)),
        replace(table, rows=(replace(row, worst=row.best),)),
        replace(table, rows=(replace(row, best=none, worst=none),)),
    ]
    for wrong in forged:
        save_certificate(wrong, tmp_path)
        assert "passes the exact check" in recheck(tmp_path).reason
    save_certificate(table, tmp_path)
    assert recheck(tmp_path, chain(length), "equal", notion="TNE")
    for other in ({"game": chain(5)}, {"protocol": "leader"}, {"notion": "TSE"}):
        assert recheck(tmp_path, **other).verdict == "invalid"


def test_a_difference_that_floats_cannot_see_is_found_or_admitted(tmp_path, solvers_here):
    for length in (4, 30):
        costs = dict(chain(length).costs) | {("x",): 10, ("y",): 10, ("x", "y"): 20 - Fraction(1, 10**20)}
        table = ctg.analyse(game := ctg.Game.from_costs(costs), "equal", "TNE")
        apart = [g for g in table.optimum.matching if "x" not in g] + [("x",), ("y",)]
        save_certificate(replace(table, optimum=Outcome.at(game, tuple(apart)), rows=()), tmp_path)
        found = recheck(tmp_path)
        assert found.verdict == "invalid" or (
            length == 30 and "no matching is better by 1e-8" in found.statement
        )


@pytest.mark.parametrize("answer", [None, "stopped", ([1], 0.0), ([*range(1, 31)], 0.0)])
def test_a_wrong_answer_from_highs_is_no_confirmation(tmp_path, monkeypatch, answer):
    save_certificate(ctg.analyse(chain(30), "equal", "TNE"), tmp_path)
    monkeypatch.setattr(SolverProcess, "ask", lambda *_: answer)
    assert recheck(tmp_path).verdict == "unknown"


def test_a_solver_is_imported_before_any_thread_reads_standard_input(tmp_path, monkeypatch):
    count = tmp_path / "threads"
    stub = (
        f"import pathlib, threading\npathlib.Path({str(count)!r}).write_text(str(threading.active_count()))"
    )
    (tmp_path / "cvc5.py").write_text(stub)
    monkeypatch.syspath_prepend(tmp_path)
    with SolverProcess(Deadline()) as process, pytest.raises(Undecided):
        process.ask(on_cvc5, "query", "", 1)
    assert count.read_text() == "1"


def test_open_cells_are_left_out(tmp_path, solvers_here):
    table = ctg.analyse(chain(4), "equal", ["TNE", "TSE"])
    save_certificate(
        replace(table, rows=(replace(table.rows[0], best=Outcome(False)), table.rows[1])), tmp_path
    )
    found = recheck(tmp_path)
    assert found and "TSE" in found.statement and "TNE" not in found.statement
    assert recheck(tmp_path, timeout=0).verdict == "unknown"
    with pytest.raises(ctg.InputError, match="nothing to certify"):
        save_certificate(replace(table, optimum=Outcome(False)), tmp_path)


def test_the_commands_agree_with_the_known_table(ctg, data):
    assert ctg("analyse", data / "delft-100" / "groups.csv", "--certificate", "table").status == 0
    found = ctg("recheck", "table", "--json").json
    assert found["verdict"] == "valid" and "HiGHS" in " ".join(found["trusted"])
    with open(data / "delft-100" / "expected.csv", newline="") as file:
        known = {cell for row in csv.reader(file) for cell in row if cell.replace(".", "").isdigit()}
    assert {word.strip(",") for word in found["statement"].split() if word[0].isdigit()} == known

import re
from dataclasses import replace
from itertools import permutations
from types import SimpleNamespace

import pytest
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.games.groups import subgroups
from ctgtheory.support.deadline import Deadline
from proofs_check import CLAIMS, verify
from proofs_check.claims import provers
from proofs_check.claims.cases import FORMULA_SIDES, triangle, triangle_with_tail
from proofs_check.claims.claim import Cases, Claim
from proofs_check.claims.new import impossibility
from proofs_check.claims.new import np_completeness as gadgets
from proofs_check.claims.provers import for_every_protocol, protocol_claim
from proofs_check.claims.register import registered, select
from proofs_check.coq import COVERAGE, CoqReport, CoqStatus
from proofs_check.synthesis.requirements import SOME, Demand
from reductions import Formula
from reductions.three_sat import CLAUSE_GADGET, CLAUSE_PAIRS, VARIABLE_GADGET
from tests.cases import ROOT

TESTED = [id for id, claim in CLAIMS.items() if claim.cases and not claim.is_false]


@pytest.fixture(scope="module")
def default_run():
    return verify(examples=10)  # the chosen cases refute every near miss, and every proof is run in full


@pytest.mark.parametrize("id", CLAIMS)
def test_every_claim_comes_out_as_registered(default_run, id):
    assert default_run[id].verdict == CLAIMS[id].expected
    assert default_run[id].checked_by and "coq" not in default_run[id].checked_by


@pytest.mark.parametrize("id", TESTED)
def test_every_tested_claim_has_a_false_variant_and_its_default_run_refutes_each(default_run, id):
    assert set(default_run[id].false_variants.values()) == {True}


@pytest.mark.parametrize("id", TESTED)
def test_every_if_and_only_if_has_cases_on_both_sides(default_run, id):
    sides = default_run[id].sides
    assert all(sides.values())
    assert len(sides) >= 2 or not any(words in CLAIMS[id].statement for words in ("exactly when", "only if"))


@pytest.mark.parametrize("id", ["common-ranking", "nash-is-pure", "3sat-RSIE", "pairs-to-roommates"])
def test_a_false_variant_put_in_the_claims_place_is_refuted_and_replays(tmp_path, id):
    cases = CLAIMS[id].cases
    for fault in cases.false_variants.values():
        planted = replace(CLAIMS[id], cases=replace(cases, fault=fault))
        (result,) = verify(planted).results
        assert result.verdict == "refuted" and result.is_contradicted
        saved = tmp_path / f"case{result.suffix}"
        saved.write_text(result.counterexample)
        assert verify(planted, game=saved)[id].verdict == "refuted"
        assert verify(id, game=saved)[id].verdict == "tested"


def test_a_variant_that_is_true_is_reported_as_not_refuted():
    cases = CLAIMS["greedy-TSE"].cases
    claim = replace(CLAIMS["greedy-TSE"], cases=replace(cases, false_variants={"true": cases.fault}))
    assert verify(claim, examples=10).results[0].false_variants == {"true": False}


@pytest.mark.parametrize("id", CLAIMS)
def test_a_proof_for_some_capacities_says_so_in_its_statement(default_run, id):
    result = default_run[id]
    is_bounded = result.verdict == "proved" and re.search(r"capacity \d|each K", result.scope)
    assert not is_bounded or re.search(r"[cC]apacity \d|K (=|from) \d|game of pairs", result.statement)


def test_coq_lifts_the_limit_of_a_finite_check(default_run, coq_accepts):
    assert default_run["price-is-K"].statement.startswith("For K from 2 to 5: under every")
    assert verify("price-is-K", coq=True).results[0].statement == CLAIMS["price-is-K"].statement


def test_a_low_capacity_does_not_weaken_a_claim_that_names_its_own():
    found = verify(["residual-TSE-PoA", "residual-uniform-RSIE-for-pairs"], examples=1, capacity=1)
    assert "capacity 2 to 3" in found.results[0].scope and "capacity 2" in found.results[1].scope


def test_a_case_that_is_drawn_again_counts_once():
    games = st.integers().map(lambda n: ctg.Game.from_costs({"1": 1 + n % 3}))
    (result,) = verify(Claim("three", "", "", cases=Cases(games, lambda game: None))).results
    assert (result.verdict, result.cases, result.met_premise) == ("tested", 3, 3)


@pytest.mark.parametrize("only", [triangle(), ctg.Roommates.of({"A": "B", "B": "A"})])
def test_cases_on_one_side_of_an_if_and_only_if_are_no_success(only):
    claim = CLAIMS["irving"]
    (result,) = verify(
        replace(claim, cases=replace(claim.cases, strategy=None, known=lambda: [only]))
    ).results
    assert (result.verdict, result.checked_by, sorted(result.sides.values())) == ("unknown", [], [0, 1])


def test_an_empty_or_unit_clause_is_no_real_reason_to_be_unsatisfiable():
    for clauses in ([[]], [[1], [-1]], [[1, 1], [-1, -1]]):
        assert not any(side(Formula.of(clauses)) for side in FORMULA_SIDES.values())


def test_the_triangle_with_a_tail_separates_tse_from_rsie():
    game = triangle_with_tail().game()
    assert not list(ctg.equilibria(game, "TSE")) and list(ctg.equilibria(game, "RSIE"))


def test_a_bound_on_the_deficit_says_that_it_needs_no_surplus():
    assert all("without surplus" in claim.statement for claim in select(["deficit-below"]))


def test_an_id_cannot_be_registered_twice():
    file = SimpleNamespace(__name__="twice", claims=lambda: [CLAIMS["irving"]], TOPIC=CLAIMS["irving"].topic)
    with pytest.raises(ctg.ToolkitFault, match="irving"):
        registered([file, file])


@pytest.fixture
def coq_accepts(monkeypatch):
    theorems = tuple(name for covered in COVERAGE.values() for name in covered.theorems)
    report = CoqReport(CoqStatus.CHECKED, "a stand-in", "8", theorems)
    monkeypatch.setattr("proofs_check.claims.verification.check_coq", lambda timeout: report)


def test_coq_widens_only_the_claims_that_it_covers(coq_accepts):
    found = verify(["TSE-implies-TNE", "TNE-implies-TSE", "example-cycle"], examples=5, coq=True)
    assert found and "every capacity" in found["TSE-implies-TNE"].scope
    assert [(result.verdict, result.checked_by) for result in found.results] == [
        ("proved", ["coq", "tests"]),
        ("refuted", ["coq", "tests"]),
        ("proved", ["enumeration"]),
    ]


def test_coq_hides_no_failing_test_and_covers_no_other_statement(coq_accepts):
    claim = CLAIMS["TSE-implies-TNE"]
    (failing,) = verify(replace(claim, cases=CLAIMS["TNE-implies-TSE"].cases), coq=True).results
    assert (failing.verdict, failing.checked_by, failing.is_contradicted) == ("refuted", ["tests"], True)
    (reworded,) = verify(replace(claim, statement="Something else."), examples=5, coq=True).results
    assert (reworded.verdict, reworded.checked_by) == ("tested", ["tests"])


def test_coq_refutes_a_false_claim_that_the_tests_miss(coq_accepts):
    claim = replace(CLAIMS["TNE-implies-TSE"], is_false=False, cases=CLAIMS["TSE-implies-TNE"].cases)
    (result,) = verify(claim, examples=5, coq=True).results
    assert (result.verdict, result.checked_by, result.is_contradicted) == ("refuted", ["coq"], True)


@pytest.mark.parametrize(
    ("wrong", "name"),
    [
        ("residual", "optimum-is-RSIE"),
        ("externality", "optimum-is-RUE"),
        ("residual", "optimum-is-RHE+RUE"),
        ("externality", "overcharging"),
    ],
)
@pytest.mark.parametrize("half", ["cases", "proof"])
def test_a_theorem_with_the_wrong_protocol_is_refuted_by_either_half_and_replays(tmp_path, wrong, name, half):
    claim = protocol_claim("swapped", "", "", wrong, name)
    (result,) = verify(replace(claim, **{half: None}), examples=300).results
    assert result.verdict == "refuted" and not result.is_as_expected
    (tmp_path / "game.json").write_text(result.counterexample)
    assert len(ctg.load(tmp_path / "game.json").travellers) <= 4
    assert verify(claim, game=tmp_path / "game.json").results[0].verdict == "refuted"


@pytest.mark.parametrize(
    ("axiom", "notion"),
    [("budget-balanced", ctg.RUE), ("no-surplus", ctg.CIS), ("residual", ctg.RSIE), ("residual", ctg.RHE)],
)
def test_the_proof_for_a_whole_family_can_fail(axiom, notion):
    assert for_every_protocol(axiom, notion)(3, Deadline()).verdict == "refuted"


def test_the_impossibility_needs_the_axiom_and_both_kinds_of_game():
    family = impossibility.triples_against_pairs()
    for axioms, games in [
        ((), family),
        (("budget-balanced",), family[1:]),
        (("budget-balanced",), family[:4]),
    ]:
        assert (
            provers.no_protocol(Demand(ctg.RSIE, axioms, SOME), games.copy)(None, Deadline()).verdict
            != "proved"
        )


def test_a_proof_in_two_steps_needs_both():
    balanced, not_balanced = (
        provers.audited(name, ["budget-balanced"], 2) for name in ("equal", "externality")
    )
    assert provers.both(balanced, balanced)(None, Deadline()).verdict == "proved"
    in_full = provers.by_enumeration("all", lambda: None)
    assert provers.both(balanced, in_full)(None, Deadline()).limit == "Up to capacity 2"
    for steps in [(balanced, not_balanced), (provers.remembered(not_balanced), balanced)]:
        assert provers.both(*steps)(None, Deadline()).verdict == "unknown"


def test_the_implications_are_those_that_the_moves_give():
    groups = list(subgroups(tuple("12345")))
    for one, other in permutations(
        map(ctg.as_notion, ["TNE", "TSE", "RHE", "RUE", "RSIE", "NS", "CIS", "SC"]), 2
    ):
        assert one.implies(other, groups) != CLAIMS[f"{one}-implies-{other}"].is_false, (one, other)


def test_a_wrong_price_is_refuted():
    assert provers.worst_prices("equal", ["TSE"], {2: 2})(None, Deadline()).verdict == "refuted"


def test_each_gadget_lemma_refuses_a_broken_gadget():
    assert gadgets.clause_is_unsound(CLAUSE_GADGET | {"a0": "G0 C0 u0"})
    assert gadgets.clause_is_unsound(CLAUSE_GADGET | {"G1": "G0 G2 w"})
    assert gadgets.clause_is_incomplete(CLAUSE_PAIRS[::-1])
    assert gadgets.variable_is_unsound(VARIABLE_GADGET | {"i+": "u+ k", "i-": "u- k"})
    assert gadgets.variable_is_incomplete({True: ["i+ u+", "i- u-"], False: ["i- u-", "k i+"]})


def test_a_premise_that_nothing_meets_is_no_success():
    claim = CLAIMS["greedy-TSE"]
    found = verify(replace(claim, cases=replace(claim.cases, premises=[lambda game: "never"])), examples=10)
    assert not found
    assert (found.results[0].verdict, found.results[0].met_premise) == ("unknown", 0)


def test_a_game_outside_the_premise_says_so():
    found = verify("externality-RSIE", game=ctg.Game.from_costs({"1": 5, "2": 5, "1 2": 4}))
    assert not found and "premise fails" in found.results[0].scope


def test_a_time_out_is_unknown():
    assert {result.verdict for result in verify(timeout=0).results} == {"unknown"}


def test_the_notes_name_every_claim():
    notes = "".join(path.read_text() for path in (ROOT / "paper_notes").glob("*.md"))
    assert [id for id, claim in CLAIMS.items() if f"`{id}`" not in notes and not claim.cell] == []

"""Exported files say what the audit says, Coq accepts them, and Coq refuses them once they are changed."""

import os
import re
import shutil
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from ctgtheory.games.domains import DOMAINS
from ctgtheory.protocols import greatest, if_less
from ctgtheory.usercode.branching import argmin
from proofs_check import Verdict, audit, coq_proof
from proofs_check.coq import CoqStatus
from proofs_check.coq.checking import SOURCES
from proofs_check.coq.excerpts import PREAMBLE, Excerpts
from proofs_check.coq.single_file import check_text
from proofs_check.export import coq_file
from proofs_check.export.coq_syntax import comment, coq_table, domain_premises, fresh_name
from proofs_check.export.terms import subgroups
from tests.cases import ROOT

needs_coq = pytest.mark.skipif(
    not (shutil.which("coqc") or shutil.which("rocq") or os.environ.get("CTG_REQUIRE_COQ")),
    reason="Coq is not installed",
)
PREMISES = "forall g, well_formed g -> capacity_at_most {} g -> positive_costs g -> monotone g ->"


def halfway(group, cost):
    """A "comment that tries to end *) Axiom early : False. (* and to go on."""
    saving = sum(cost([i]) for i in group) - cost(group)
    passed_on = saving / 2 if saving > 0 else saving
    return {i: cost([i]) - passed_on / len(group) for i in group}


def by_squares(group, cost, fun=0.5):
    total = sum(cost([i]) ** 2 for i in group)
    saving = sum(cost([i]) for i in group) - cost(group)
    return {i: cost([i]) - saving * (fun / len(group) + (1 - fun) * cost([i]) ** 2 / total) for i in group}


def every_kind_of_step(group, cost):
    cheapest = argmin([*([i] for i in group), group], key=lambda part: cost(part) / len(part))
    surcharge = if_less(cost(group), 5, 1, 2) + greatest(cost(cheapest) - 3, 0) + (cost(group) / 4) // 1
    if cost(group) == 7:
        surcharge = 0
    return {i: cost(group) / len(group) + surcharge for i in group}


def exported(protocol, properties, **options):
    return coq_proof(audit(protocol, properties, examples=0, **options))


def statement(proof, name):
    return " ".join(re.search(rf"^Theorem {name} : (.*?)\.\nProof", proof.text, re.S | re.M)[1].split())


def changed(proof, old, new):
    assert old in proof.text
    return replace(proof, text=proof.text.replace(old, new))


def refusal(proof):
    report = proof.check()
    assert report.status is CoqStatus.FAILED
    return report.summary


@pytest.fixture(scope="module")
def of_halfway():
    return exported(
        halfway, ["optimum-is-TNE+RUE", "optimum-is-TSE", "overcharging", "budget-balanced"], capacity=2
    )


@pytest.fixture(scope="module")
def small():
    """One whose library is small, so that it compiles quickly."""
    return exported("externality", "non-negative", capacity=2)


def test_a_theorem_is_named_for_its_verdict_and_has_the_audits_premises(of_halfway):
    assert of_halfway and of_halfway.theorems == (
        *("proved_optimum_is_TNE_RUE", "refuted_optimum_is_TSE"),
        *("proved_overcharging", "refuted_budget_balanced"),
    )
    premises, shares = PREMISES.format(2), "(rule (cost g))"
    assert statement(of_halfway, "proved_optimum_is_TNE_RUE") == (
        f"{premises} forall M, optimum g M -> TNE {shares} M /\\ RUE g {shares} M"
    )
    assert statement(of_halfway, "refuted_budget_balanced") == f"~ ({premises} budget_balanced g {shares})"
    assert of_halfway.text.endswith("".join(f"Print Assumptions {name}.\n" for name in of_halfway.theorems))


def test_the_rule_comes_first_in_her_own_words_and_the_definitions_are_the_librarys(of_halfway):
    text = of_halfway.text
    assert "let saving := c [i] + c [j] - c [i; j] in\n      if 0 <? saving then" in text
    assert text.index("Definition rule ") < text.index("Example ") < text.index("Lemma ")
    library = (SOURCES / "Definitions.v").read_text()
    for start in ("Definition well_formed", "Definition optimum", "Section Notions"):
        assert text[text.index(start) :].split("\n\n")[0] in library
    assert "Section Protocols" not in text


@needs_coq
def test_coq_accepts_proofs_and_refutations_of_a_rule_that_branches(of_halfway):
    report = of_halfway.check()
    assert report and report.theorems == of_halfway.theorems, report.summary


@needs_coq
def test_coq_accepts_a_rule_that_divides_for_a_whole_range():
    properties = ["residual", "deficit-at-most-0.1", "in-core", "cross-monotone"]
    proof = exported(by_squares, properties[:2], capacity=2, domain="submodular", settings={"fun": "0..1"})
    assert proof and proof.check()
    assert statement(proof, "proved_residual").startswith(
        "forall fun_2, 0 <= fun_2 /\\ fun_2 <= 1 -> forall g"
    )
    assert "monotone g -> submodular g ->" in statement(proof, "proved_deficit_at_most_1_10")
    proof = exported("shapley", properties[2:], domain="submodular")
    assert proof.theorems == ("proved_in_core", "proved_cross_monotone") and proof.check()


@needs_coq
def test_coq_accepts_each_kind_of_step_and_test():
    proof = exported(every_kind_of_step, ["overcharging", "no-surplus"], capacity=2, domain="non-negative")
    assert proof.theorems == ("proved_overcharging", "refuted_no_surplus") and proof.check()
    assert all(word in proof.text for word in ("place_of_least [c", "greatest (", "floor (", "=? 7", "<? 5"))
    assert "-> non_negative g ->" in statement(proof, "proved_overcharging")


@needs_coq
def test_an_interval_on_which_a_refuted_property_holds_is_a_theorem_too():
    rule = f"{ROOT / 'examples' / 'protocols.py'}:flat_discount"
    proof = exported(rule, "non-negative", capacity=2, domain="subadditive", settings={"rate": "0..2"})
    assert proof.theorems == ("refuted_non_negative", "proved_non_negative_in_range_1") and proof.check()
    assert statement(proof, proof.theorems[0]).startswith("~ (forall rate, 0 <= rate /\\ rate <= 2 ->")
    assert statement(proof, proof.theorems[1]).startswith("forall rate, 0 <= rate /\\ rate <= 1 ->")


@needs_coq
def test_coq_refuses_a_changed_coefficient_even_without_the_examples(small):
    wrong = changed(small, "[c [i; j] - c [j];", "[c [i; j] - 2 * c [j];")
    assert "Unable to unify" in refusal(wrong)
    without_examples = re.sub(r"^Example .*?Qed\.", "", wrong.text, flags=re.S | re.M)
    assert "Not convertible" in refusal(replace(wrong, text=without_examples))


@needs_coq
def test_coq_refuses_a_theorem_without_a_premise(small):
    assert "has type" in refusal(changed(small, " -> monotone g ->", " ->"))


@needs_coq
def test_coq_refuses_a_proof_that_leaves_out_a_shape():
    proof = exported("externality", "optimum-is-RSIE", capacity=2)
    lines = proof.text.splitlines(keepends=True)
    dropped = next(line for line in lines if line.startswith("   Build_treated"))
    assert 'Unable to unify "true" with "false"' in refusal(changed(proof, dropped, ""))


@needs_coq
def test_the_check_notices_an_axiom(small):
    text = "Theorem proved_non_negative : False. Admitted.\nPrint Assumptions proved_non_negative.\n"
    assert "free of axioms" in refusal(replace(small, text=text))


@needs_coq
def test_a_rule_without_a_formula_keeps_its_counterexample():
    def by_roots(group, cost):
        roots = {i: float(cost([i])) ** 0.5 for i in group}
        return {i: cost(group) * roots[i] / sum(roots.values()) for i in group}

    proof = coq_proof(audit(by_roots, "optimum-is-TNE", capacity=2, examples=20))
    assert proof.theorems == ("counterexample_to_optimum_is_TNE",) and proof.check()
    assert not proof and "the rule has no formula" in proof.not_exported["optimum-is-TNE"]
    assert "Definition rule " not in proof.text


@needs_coq
def test_coqs_domains_hold_the_same_games_as_pythons():
    chance, facts, answers = Random(2), [], set()
    groups = subgroups((0, 1, 2))
    for _ in range(12):
        costs = {group: len(group) + chance.randint(-1, 2) for group in groups}
        table = coq_table(((group, str(cost)) for group, cost in costs.items()), "")
        for name in ("non-negative", "positive", "monotone", "subadditive", "submodular"):
            is_inside = all(DOMAINS[name].conditions(costs))
            answers.add((name, is_inside))
            premises = " /\\ ".join(domain_premises(DOMAINS[name]).values())
            facts.append(f"(let g := game_of 3 {table} in {'' if is_inside else '~'} ({premises}))")
    assert {
        ("subadditive", True),
        ("subadditive", False),
        ("submodular", True),
        ("submodular", False),
    } <= answers
    conjunction = " /\\\n".join(facts)
    theorem = f"Theorem same : {conjunction}.\nProof. repeat (apply conj; [compute_it|]). compute_it. Qed."
    text = "\n".join([PREAMBLE, Excerpts().needed_by(theorem), theorem, "Print Assumptions same."])
    report = check_text(text, ["same"])
    assert report, report.summary


def test_without_coq_the_file_is_written_but_not_called_checked(small, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert exported("externality", "non-negative", capacity=2).text == small.text
    assert small.check().status is CoqStatus.MISSING and not small.check()


def always(group, cost, rule):
    return True


@pytest.mark.parametrize(
    ("protocol", "name", "reason"),
    [
        ("by-distance", "budget-balanced", "reads travellers' data"),
        ("overcharging", "non-negative", "depends on the whole game"),
        ("equal", "symmetric", "only sums and bounds"),
        ("equal", "TNE-exists", "only optimum-is-N"),
        ("equal", "optimum-is-NS", "five notions"),
        ("equal", always, "a function of your own"),
    ],
)
def test_what_is_not_exported_is_named_with_the_reason(protocol, name, reason):
    proof = exported(protocol, name, capacity=2)
    ((listed, why),) = proof.not_exported.items()
    assert not proof and proof.theorems == () and reason in why
    assert f"Not exported: {listed}, because {why}." in " ".join(proof.text.split())


def test_her_own_domain_and_her_conjecture_are_not_exported():
    def airport(group, cost):
        return cost(group) == max(cost([i]) for i in group)

    def costs_something(game):
        return game.optimum > 0

    proof = exported("equal", ["budget-balanced", costs_something], capacity=2, domain=airport, travellers=2)
    assert (
        proof.theorems == ()
        and "the domain is a function of your own" in proof.not_exported["budget-balanced"]
    )
    assert "a function of your own" in proof.not_exported["costs_something"]


def test_a_fault_that_the_audit_did_not_meet_costs_only_the_theorem():
    def only_pairs(group, cost):
        return {i: cost(group) * [1, 1][len(group) - 1] for i in group}

    found = replace(audit(only_pairs, "overcharging", capacity=2, examples=0), capacity=3)
    assert "IndexError" in coq_proof(found).not_exported["overcharging"]


def test_a_false_verdict_gets_no_theorem():
    found = audit("equal", "optimum-is-TNE", capacity=2, examples=0)
    lie = replace(found.results[0], verdict=Verdict.PROVED, counterexample=None)
    assert "no proof was found" in coq_proof(replace(found, results=(lie,))).not_exported["optimum-is-TNE"]


def test_formulas_that_differ_from_the_function_are_refused(monkeypatch):
    found = audit("equal", "budget-balanced", capacity=2, examples=0)
    monkeypatch.setattr("proofs_check.export.reading.combined", lambda *_: Fraction(1))
    assert "give different shares" in coq_proof(found).not_exported["budget-balanced"]


def test_the_limits_on_time_and_work_are_named(monkeypatch):
    found = audit("residual", "budget-balanced", capacity=2, examples=0)
    assert coq_proof(found, timeout=0).not_exported == {"budget-balanced": "the time ran out"}
    monkeypatch.setattr(coq_file, "MOST_WORK", 3)
    assert "too many cases" in coq_proof(found).not_exported["budget-balanced"]


@pytest.mark.parametrize(
    "text", ["*) Axiom a : False. (*", '"', "(*)", "((**))", "a(\n*b", "\0\r*\u2028)", "(", "*"]
)
def test_no_text_ends_a_comment_or_starts_a_string(text):
    for written in (comment(text), comment("", code=text)):
        assert not re.search(r'\(\*|\*\)|"|[\0\r]', written[3:-2]) and written.endswith(" *)")


@pytest.mark.parametrize(
    ("wish", "name"), [("rate", "rate"), ("in", "in_2"), ("c", "c_2"), ("α", "x"), ("Q", "x")]
)
def test_a_name_that_coq_cannot_take_is_changed(wish, name):
    assert fresh_name(wish, [], "x") == name

import json

import pytest

import ctgtheory as ctg
import reductions as r
from ctgcli.main import main
from reductions.three_sat import with_triples
from reductions.under_protocols import GADGETS
from tests import naive


def cycle(length):
    return {str(p): [str((p + 1) % length), str((p - 1) % length)] for p in range(length)}


@pytest.mark.parametrize(("length", "count"), [(4, 2), (5, 0), (6, 2)])
def test_triples_turn_the_rsie_of_lists_into_rhe_and_rue(length, count):
    game = with_triples(cycle(length))
    both = set(naive.equilibria(game, "given", "RHE")) & set(naive.equilibria(game, "given", "RUE"))
    assert both == set(naive.equilibria(ctg.Roommates.of(cycle(length)).game(), "given", "RSIE"))
    assert (len(both), game.capacity, game.is_monotone) == (count, 3, True)


def test_lists_with_a_triangle_are_refused():
    with pytest.raises(ctg.InputError, match="triangle"):
        with_triples(cycle(3))


@pytest.mark.parametrize("gadget", GADGETS)
def test_a_gadget_has_an_equilibrium_only_without_its_element(gadget):
    game = ctg.shares(gadget.local_game("x"), gadget.protocol).as_game()
    assert game.is_monotone and not naive.equilibria(game, "given", gadget.notion)
    assert naive.equilibria(game.restricted(gadget.named("x", "a b d")), "given", gadget.notion)


@pytest.mark.parametrize(
    ("kind", "text", "options", "notion", "solution"),
    [
        ("3sat", "p cnf 2 2\n1 2 0\n-1 0\n", ["--notion", "rue+rhe"], "RHE+RUE", "v -1 2 0"),
        ("x3c", "1 2 3\n3 4 5\n4 5 6\n", ["--protocol", "externality"], "TSE", "1 2 3 | 4 5 6"),
        ("x3c", "1 2 3\n3 4 5\n4 5 6\n", ["--protocol", "subgroup"], "RSIE", "1 2 3 | 4 5 6"),
        ("x3c", "1 b A\nA 10 z\n10 z 2.5\n", ["--protocol", "leader"], "RSIE", "1 A b | 2.5 10 z"),
        ("x3c", "1 2 3\n3 4 5\n4 5 6\n", ["--protocol", "shapley"], "TSE", "1 2 3 | 4 5 6"),
    ],
)
def test_the_command_goes_there_and_back(tmp_path, capsys, kind, text, options, notion, solution):
    source, game, answer = (str(tmp_path / name) for name in ("source.txt", "game.json", "answer.json"))
    (tmp_path / "source.txt").write_text(text)
    assert main(["reduce", kind, source, *options, "-o", game]) == 0
    capsys.readouterr()
    assert main(["exists", game, "--notion", notion, "--json"]) == 0
    (tmp_path / "answer.json").write_text(capsys.readouterr().out)
    assert main(["reduce", kind, source, *options, "--back", answer]) == 0
    assert capsys.readouterr().out.strip() == solution

    alone = [[traveller] for traveller in ctg.load(game).travellers]
    (tmp_path / "answer.json").write_text(json.dumps({"matching": alone}))
    assert main(["reduce", kind, source, *options, "--back", answer]) == 2
    assert f"this is no {notion}" in capsys.readouterr().err


def test_the_command_names_the_reductions_that_there_are(capsys):
    assert main(["reduce", "3sat", "any.cnf", "--notion", "TSE"]) == 2
    assert "the choices are RSIE, RHE+RUE" in capsys.readouterr().err


def test_satlib_through_the_reduction_to_triples(data):
    formula = r.read_dimacs(data / "dimacs" / "uf20-01.cnf")
    answer = ctg.exists(r.THREE_SAT_TO_RHE_RUE.instance(formula), "RHE+RUE")
    assert formula.is_satisfied_by(r.THREE_SAT_TO_RHE_RUE.back(formula, answer.matching))

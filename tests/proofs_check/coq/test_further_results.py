"""The definitions behind the notes' further results are run, and must give Python's answers."""

import random
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, product

from ctgtheory import NOTIONS, Game, all_matchings, check, greedy_tse, shares
from ctgtheory.existence.pairs import PairGame
from ctgtheory.existence.polynomial import by_common_ranking
from ctgtheory.notions.builtin import CIS, NS, SC
from ctgtheory.stability.blocking import Blocking, after
from reductions import THREE_SAT_TO_RHE_RUE, X3C, Formula
from reductions.cnf import short_clauses
from reductions.three_sat import PENTAGON, gadget_lists, with_triples
from reductions.under_protocols import GADGETS
from tests import naive
from tests.proofs_check.coq.terms import compare, term
from tests.proofs_check.coq.test_constructions import HELPERS, formula_term, name_of, read_table, table_of

EIGHT = {notion: f"(paper {notion.name.lower()})" for notion in NOTIONS} | {NS: "ns", CIS: "cis", SC: "sc"}
KEYS = {"equal": "average", "residual": "cost_ratio", "residual-uniform": "loss_each"}
IN_PAIR_PROTOCOLS = ["externality", "overcharging", "residual-uniform", "shapley"]
IN_PAIR_PROTOCOLS += ["residual", "equal", "subgroup", "leader"]


def numbered(groups):
    return [[int(i) for i in group] for group in groups]


@cache
def seeded(seed):
    """Positive monotone costs, and unrelated shares, both rich in ties. Odd seeds give pairs."""
    chance = random.Random(seed)
    names, capacity = ("01234", 2) if seed % 2 else ("0123", 3 + seed // 2 % 2)
    costs = {}
    for group in sorted(naive.subsets(names), key=len):
        parts = [costs.get(part) for part in combinations(group, len(group) - 1) if part]
        if len(group) <= capacity and None not in parts and (not parts or chance.random() < 0.9):
            costs[group] = max(parts, default=1) + Fraction(chance.randint(0, 2 + seed % 3))
    paid = {group: [Fraction(chance.randint(1, 3) + (len(group) == 1)) for _ in group] for group in costs}
    return Game.from_costs(costs), shares(Game.from_shares(paid))


def in_game(game, priced, question):
    """The question is a Coq term in the game g, its costs c and its shares p."""
    costs, paid = ({tuple(map(int, g)): t[g] for g in game.groups} for t in (game.costs, priced.paid))
    g = f"game_of {len(game.travellers)} {term(costs)}"
    return f"let g := {g} in let c := cost g in let p := shares_of {term(paid)} in {question}"


def on_games(seeds, question, answer):
    return ((in_game(*seeded(seed), question), answer(*seeded(seed)).__eq__) for seed in seeds)


def as_set(matching):
    return frozenset(tuple(map(str, group)) for group in matching)


def one_move(seed, notions, reached):
    """For each notion and matching M: whether it is an equilibrium, and the matchings that one move leads to."""
    game, priced = seeded(seed)

    def expected(notion, matching):
        blocking = Blocking(priced, notion, matching)
        later = {after(matching, blocking.moves[number]) for number in blocking.numbers}
        return bool(check(priced.game, matching, notions=notion)), later

    def agrees(got):
        found = [{as_set(m): (meets, set(map(as_set, later))) for m, meets, later in rows} for rows in got]
        return found == [{as_set(m): expected(notion, m) for m in all_matchings(game)} for notion in notions]

    row = "map (fun M => (M, decide (meets_any g p M {0}), " + reached + ")) (all_matchings g)"
    return in_game(game, priced, term([row.format(EIGHT[notion]) for notion in notions])), agrees


def blocking_groups():
    for seed, notions in product(range(3), ([NS, CIS, SC], NOTIONS)):
        yield one_move(
            seed, notions, "map (after M) (filter (fun U => decide (blocks_any p M {0} U)) (groups g))"
        )


def moves():
    yield one_move(0, [SC], "filter (fun N => decide (move g p {0} M N)) (all_matchings g)")


def protocols():
    def paid(game, _):
        tables = (shares(game, name).paid.values() for name in ("leader", "shapley"))
        return [[[share.as_integer_ratio() for share in row] for row in table] for table in tables]

    question = "map (fun q => map (fun G => map (fun i => ratio (q G i)) G) (groups g)) [leader c; shapley c]"
    return on_games(range(0, 8, 2), question, paid)


def greedy():
    def taken(game, _):
        largest = [numbered(by_common_ranking(shares(game, name))) for name in KEYS]
        return largest, numbered(filter(greedy_tse(game).__contains__, game.groups))

    largest = term([f"greedy_largest ({key} c) g" for key in KEYS.values()])
    smallest = "let M := greedy_smallest (average c) g in filter (fun G => decide (In G M)) (groups g)"
    return on_games(range(0, 24, 2), f"({largest}, {smallest})", taken)


def rankings():
    def follow_average(game, protocol):
        priced, key = shares(game, protocol), {g: cost / len(g) for g, cost in game.costs.items()}
        both = ((i, g, h) for g, h in product(game.groups, repeat=2) for i in set(g) & set(h))
        return all((priced[g][i] < priced[h][i]) == (key[g] < key[h]) for i, g, h in both)

    rules = "equal", "residual", lambda group, cost: dict.fromkeys(group, 0)
    question = "map (fun q => decide (common_ranking g q (average c))) [equal c; residual c; fun _ _ => 0]"
    return on_games(range(2), question, lambda game, _: [follow_average(game, rule) for rule in rules])


def acceptable_pairs():
    def facts(game, priced):
        pairs = [group for group in game.groups if len(group) == 2]
        edges = [pair for pair in pairs if PairGame(priced).graph.has_edge(*pair)]
        has_ties = any(priced[pair][i] == priced[i,][i] for pair in pairs for i in pair)
        return (
            numbered(edges),
            not has_ties,
            [all((a in side) != (b in side) for a, b in edges) for side in sides],
        )

    sides = list(naive.subsets("0123"))
    splits = f"map (fun side => decide (bipartite g p (has side))) {term(numbered(sides))}"
    return on_games(
        range(1, 12, 2), f"(acceptable_pairs g p, decide (no_ties_with_alone g p), {splits})", facts
    )


def greedy_pairs():
    taken = "filter (fun G => length G =? 2)%nat (greedy_pairs g q sort)"
    return on_games(
        range(1, 24, 2),
        f"map (fun '(q, sort) => {taken}) (pair_protocols c 7)",
        lambda game, _: [numbered(PairGame(shares(game, name)).by_protocol()) for name in IN_PAIR_PROTOCOLS],
    )


def test_notions_moves_and_algorithms_are_those_of_python(coq):
    planted = [
        (blocking_groups, 1, "joins U i /\\ gains U i\n", "joins U i /\\ agrees U i\n"),
        (blocking_groups, 1, "([] :: M)", "M"),
        (blocking_groups, 1, "-> agrees left_behind j", "-> True"),
        (blocking_groups, 1, "(forall i, In i U -> agrees U i) /\\ exists", "exists"),
        (moves, 1, "Permutation N (after M U)", "N = after M U"),
        (protocols, 1, "loss G / (size G - 1)", "loss G / size G"),
        (protocols, 1, "(S (length H)) * c H", "(length H) * c H"),
        (greedy, 6, "fun G => - size G", "fun G => size G"),
        (greedy, 6, "loss c G / size G", "loss c G"),
        (rankings, 1, "key H -> p G i < p H i", "key H -> p G i <= p H i"),
        (acceptable_pairs, 1, "Qle_bool (p G i) (p [i] i)", "negb (Qle_bool (p [i] i) (p G i))"),
        (greedy_pairs, 6, "sorted_by later_member (sorted_by (loss c) pairs)", "sorted_by (loss c) pairs"),
    ]
    compare(coq, "FurtherDefinitions", "", dict.fromkeys(change[0] for change in planted), planted)


@cache
def ring(seed):
    """A cycle of five, or the paths that are left where a pair is unacceptable. At first all prefer the next."""
    chance = random.Random(seed)
    paid = {str(i): [3] for i in range(5)}
    for i in range(5):
        hers, theirs = (chance.choice([1, 1, 2, 2, 3, 4]) for _ in "12") if seed else (1, 2)
        paid[f"{i} {(i + 1) % 5}"] = [hers, theirs]
    return shares(Game.from_shares(paid))


def solo_riders():
    split = "(concat (filter (fun G => length G =? 1)%nat M), filter (fun G => length G =? 2)%nat M)"
    splits = f"map (fun M => {split}) (all_matchings g)"
    question = f"map fst (filter (fun x => decide (search_finds g p (fst x) (snd x))) ({splits}))"
    for priced in map(ring, range(6)):
        found = [solos for solos in naive.subsets("01234") if PairGame(priced).with_solos(solos) is not None]
        yield in_game(priced.game, priced, question), lambda got, found=found: as_set(got) == set(found)


def walks():
    def agrees(priced, got):
        are_lines, (found, matching) = got
        if are_lines != [True, not PairGame(priced).lists["0"]]:
            return False
        exists = PairGame(priced).with_short_lists() is not None
        return found == exists and (not found or bool(check(priced.game, as_set(matching), notions="RSIE")))

    lines = "map (fun l => decide (paths_and_cycles g p l)) [[seq 0 5]; [seq 1 4; [O]]]"
    walked = "match by_walking g p [seq 0 5] with Some M => (true, M) | None => (false, []) end"
    for priced in map(ring, range(8)):
        yield in_game(priced.game, priced, f"({lines}, {walked})"), partial(agrees, priced)


def test_the_searches_for_pairs_find_what_python_finds(coq):
    planted = [
        (solo_riders, 3, "(forall i, In i solos -> stays solos [i]) /\\", ""),
        (solo_riders, 3, "p G i <= p (ride_with i j) i", "p G i < p (ride_with i j) i"),
        (walks, 1, "| [] => fitting start", "| [] => reached"),
        (walks, 1, "(tl line ++ firstn 1 line)", "(tl line)"),
    ]
    helpers = """From Ctg Require Import FurtherDefinitions.
        Definition same_step (x y : nat * nat) : {x = y} + {x <> y}. Proof. repeat decide equality. Defined.
        Ltac equality_of A ::= lazymatch A with
          | nat => constr:(Nat.eq_dec) | bool => constr:(bool_dec) | group => constr:(group_eq_dec)
          | _ => constr:(same_step) end."""
    compare(coq, "SearchDefinitions", helpers, [solo_riders, walks], planted)


def is_table(names, game, got):
    return read_table(names, got) == table_of(shares(game))


def frames():
    instance = X3C.of(["0 1 2", "1 2 4", "3 4 5"])
    x = f"(Build_x3c 6 {term(numbered(instance.triples))})"
    for gadget in GADGETS:
        names = [gadget.named(e, role)[0] for e in instance.universe for role in gadget.roles.split()]
        rule = "subgroup c (first_cheapest c)" if gadget.protocol == "subgroup" else f"{gadget.protocol} c"
        yield (
            f"let g := frame_game {gadget.protocol}_gadget {x} in let c := cost g in tabled (distinct g) ({rule})",
            partial(is_table, names, gadget.game(instance)),
        )


def lists_term(lists):
    agents = [[f"K_of {partner}" for partner in own] for own in lists.values()]
    return f"(map K_of (seq 0 {len(lists)})) (fun x => match x with K_of i => nth i {term(agents)} [] | _ => [] end)"


def triples():
    for lists in (["1", "0"], ["14", "20", "31", "42", "03"], ["435", "53", "345", "120", "02", "210"]):
        named = {str(i): [*own] for i, own in enumerate(lists)}
        both = lists_term(named)
        yield (
            f"tabled (distinct (triple_game {both})) (triple_shares {both})",
            partial(is_table, [*named], with_triples(named)),
        )


def pentagon_name(kind, number, place):
    is_added = kind == 4 and place > 2
    return f"c{number}.{'CGH'[(place - 3) // 2]}{4 - place % 2}" if is_added else name_of(kind, number, place)


def pentagons():
    """The order of the travellers counts too, since it breaks the ties between triples."""
    for formula in (Formula.of([[]]), Formula.of([[1, -2, 3], [-1, 2], [2]])):
        short = short_clauses(formula)
        f, expected = formula_term(short), [*gadget_lists(short, PENTAGON).items()]

        def agrees(got, formula=formula, expected=expected):
            lists = [(pentagon_name(*x), [pentagon_name(*y) for y in own]) for *x, own in got[0]]
            values = THREE_SAT_TO_RHE_RUE.back(formula, [(name,) for name, _ in lists[::3]])
            return lists == expected and got[1] == [literal > 0 for literal in values]

        values = (
            f"map (pentagon_value {f} (map (fun k => [3 * k]%nat) (seq 0 99))) (seq 0 {formula.variables})"
        )
        yield (
            f"(map (fun x => (code x, map code (pentagon_list {f} x))) (pentagon_agents {f}), {values})",
            agrees,
        )


def whole_reduction():
    formula = Formula.of([[]])
    f, names = formula_term(formula), [*gadget_lists(formula, PENTAGON)]
    yield (
        f"tabled (distinct (pentagon_game {f})) (pentagon_shares {f})",
        partial(is_table, names, THREE_SAT_TO_RHE_RUE.instance(formula)),
    )


def test_the_reductions_build_the_games_of_python(coq):
    planted = [
        (frames, 3, "([e; a; d], 50)", "([e; a; d], 51)"),
        (frames, 1, "x * members d + i", "x * members d + (3 - i)"),
        (triples, 2, "if length G <=? 1 then 0 else 1", "0"),
        (triples, 2, "if agent_eq_dec a y", "if agent_eq_dec y y"),
        (pentagons, 1, "C_3 c => [C_4 c; Of c C_2]", "C_3 c => [Of c C_2; C_4 c]"),
    ]
    helpers = f"""From Ctg Require Import Constructions FurtherDefinitions.{HELPERS}
        Definition distinct g := Build_game (travellers g) (nodup group_eq_dec (groups g)) (cost g)."""
    compare(coq, "HardnessDefinitions", helpers, [frames, triples, pentagons, whole_reduction], planted)

"""Conjectures, a domain and a notion with a constant, to start from.

Try: ctg audit residual-uniform --property examples/conjectures.py:strong_is_near_the_best_split
"""

from itertools import combinations

from ctgtheory import Move, per_group


def strong_is_near_the_best_split(game, bound=4 / 3):
    """Every TSE costs at most `bound` times as much as the best RHE."""
    worst = game.worst("TSE")
    return worst is None or worst <= bound * game.best("RHE")


def has_a_strong_equilibrium(game):
    """Some matching is a TSE."""
    return game.count("TSE") > 0


def equally_many_alone(game, notion="TSE"):
    """All equilibria leave the same number of travellers alone."""
    alone = {sum(len(group) == 1 for group in matching) for matching in game.equilibria(notion)}
    return len(alone) <= 1


def optimum_is_nearly_stable(game, alpha=1.5):
    """In an optimum, no two travellers can cut both their shares by a factor of more than `alpha`."""
    for matching in game.optima:
        pays = {i: game.share(i, group) for group in matching for i in group}
        for pair in combinations(game.travellers, 2):
            if game.is_feasible(pair) and all(alpha * game.share(i, pair) < pays[i] for i in pair):
                return False
    return True


def airport(group, cost):
    """A domain: a group costs as much as its dearest solo ride. Try it with --domain."""
    return cost(group) == max(cost([i]) for i in group)


@per_group
def far_better_pair(group, alpha=1.5):
    """A notion: no pair forms in which both cut their shares by a factor of more than `alpha`."""
    if len(group) == 2:
        yield Move(forms=[group], gain=group, better=lambda new, old: alpha * new < old)

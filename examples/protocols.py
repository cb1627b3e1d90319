"""Protocols to start from. Try: ctg audit examples/protocols.py:shapley"""

from fractions import Fraction
from itertools import permutations


def shapley(group, cost):
    """Each pays what she adds to the cost, averaged over all orders of boarding."""
    orders = list(permutations(group))
    added = {i: sum(cost(o[: o.index(i) + 1]) - cost(o[: o.index(i)]) for o in orders) for i in group}
    return {i: added[i] / len(orders) for i in group}


def longest_trip_saves(group, cost):
    """Everyone pays her solo cost, and the first with the dearest trip gets the saving, or bears the loss."""
    shares = {i: cost([i]) for i in group}
    shares[max(group, key=shares.get)] += cost(group) - sum(shares.values())
    return shares


def capped_equal(group, cost):
    """Equal shares, but never more than alone. The operator pays the rest."""
    return {i: min(cost(group) / len(group), cost([i])) for i in group}


def by_saving(group, cost):
    """In proportion to what each member's presence saves. It can divide by zero, which the audit finds."""
    saving = {i: cost([i]) + cost(set(group) - {i}) - cost(group) for i in group}
    if len(group) == 1:
        return {group[0]: cost(group)}
    total = sum(cost([i]) for i in group) - cost(group)
    return {i: cost([i]) - total * saving[i] / sum(saving.values()) for i in group}


def whole_cents(group, cost):
    """Proportional shares, rounded. Rounding cannot run on unknown costs, so this is tested, never proved."""
    solos = sum(cost([i]) for i in group)
    return {i: Fraction(round(100 * cost(group) * cost([i]) / solos), 100) for i in group}

"""Protocols written without a thought for the prover, each followed by its twin in exact arithmetic."""

import functools
import math
import statistics
from fractions import Fraction
from itertools import combinations, permutations
from math import isclose

import numpy as np

from ctgtheory.protocols import equal, residual, residual_uniform, shapley

TWINS = {}


def twin_of(careless):
    def keep(exact):
        TWINS[careless] = exact
        return exact

    return keep


def solos(group, cost):
    return sum(cost([i]) for i in group)


def one_over_n(group, cost):
    return {i: 1 / len(group) * cost(group) for i in group}


twin_of(one_over_n)(equal)


def seventy_thirty(group, cost):
    return {i: 0.7 * cost(group) / len(group) + (1 - 0.7) * residual_uniform(group, cost)[i] for i in group}


@twin_of(seventy_thirty)
def _(group, cost):
    n = len(group)
    return {i: cost(group) / n + Fraction(3, 10) * (cost([i]) - solos(group, cost) / n) for i in group}


def ten_percent_margin(group, cost):
    return {i: 1.1 * cost(group) / len(group) for i in group}


@twin_of(ten_percent_margin)
def _(group, cost):
    return dict.fromkeys(group, cost(group) * 11 / (10 * len(group)))


def losses_only(group, cost):
    loss = max(0, cost(group) - solos(group, cost))
    return {i: cost([i]) + loss / len(group) for i in group}


@twin_of(losses_only)
def _(group, cost):
    loss = max(Fraction(0), cost(group) - solos(group, cost))
    return {i: cost([i]) + loss / len(group) for i in group}


def discount_by_size(group, cost):
    discount = {1: 0.0, 2: 0.15}.get(len(group), 0.3)
    return {i: cost([i]) * (1 - discount) for i in group}


@twin_of(discount_by_size)
def _(group, cost):
    return {i: cost([i]) * {1: 100, 2: 85}.get(len(group), 70) / 100 for i in group}


def booking_fee(group, cost):
    return {i: cost(group) / len(group) + 0.35 for i in group}


@twin_of(booking_fee)
def _(group, cost):
    return dict.fromkeys(group, cost(group) / len(group) + Fraction(7, 20))


def factorial_shapley(group, cost):
    n, shares = len(group), dict.fromkeys(group, 0.0)
    for i in group:
        for size in range(n):
            weight = math.factorial(size) * math.factorial(n - size - 1) / math.factorial(n)
            for others in combinations([j for j in group if j != i], size):
                shares[i] += weight * (cost([*others, i]) - cost(others))
    return shares


twin_of(factorial_shapley)(shapley)


def mean_shapley(group, cost):
    def added(i):
        return (cost(o[: o.index(i) + 1]) - cost(o[: o.index(i)]) for o in permutations(group))

    return {i: statistics.mean(added(i)) for i in group}


twin_of(mean_shapley)(shapley)


@functools.cache
def _shapley_weight(n, size):
    return 1 / (n * math.comb(n - 1, size))


def cached_shapley(group, cost):
    value = functools.cache(cost)
    return {
        i: math.fsum(
            _shapley_weight(len(group), size) * (value((*others, i)) - value(others))
            for size in range(len(group))
            for others in combinations(set(group) - {i}, size)
        )
        for i in group
    }


twin_of(cached_shapley)(shapley)


def cheapest_pays_alone(group, cost):
    best, first = float("inf"), None
    for i in group:
        if cost([i]) < best:
            best, first = cost([i]), i
    rest = (cost(group) - best) / max(len(group) - 1, 1)
    return {i: best if i == first else rest for i in group}


@twin_of(cheapest_pays_alone)
def _(group, cost):
    first = min(group, key=lambda i: cost([i]))
    return {i: cost([i]) if i == first else (cost(group) - cost([first])) / (len(group) - 1) for i in group}


def float_sum(group, cost):
    total = sum((cost([i]) for i in group), 0.0)
    return {i: cost([i]) / total * cost(group) for i in group}


twin_of(float_sum)(residual)


def close_to_zero(group, cost):
    saving = solos(group, cost) - cost(group)
    if isclose(saving, 0.0):
        return {i: cost([i]) for i in group}
    return {i: cost([i]) - saving * (1.0 / len(group)) for i in group}


twin_of(close_to_zero)(residual_uniform)


def guarded(group, cost):
    total = solos(group, cost)
    return {
        i: cost(group) / len(group) if abs(total) < 1e-9 else cost([i]) * cost(group) / total for i in group
    }


@twin_of(guarded)
def _(group, cost):
    return (equal if solos(group, cost) < Fraction(1, 10**9) else residual)(group, cost)


def numpy_proportional(group, cost):
    alone = np.array([cost([i]) for i in group])
    return dict(zip(group, alone / alone.sum() * cost(group), strict=True))


twin_of(numpy_proportional)(residual)


def numpy_mean(group, cost):
    alone = np.array([cost([i]) for i in group])
    return dict(zip(group, alone - np.mean(alone) + np.float64(1 / len(group)) * cost(group), strict=True))


twin_of(numpy_mean)(residual_uniform)


def numpy_dot(group, cost):
    n = len(group)
    added = [cost(group) - cost([j for j in group if j != i]) for i in group]
    centred = np.dot(np.eye(n) - np.ones((n, n)) / n, added)
    return {i: centred[k] + cost(group) / n for k, i in enumerate(group)}


@twin_of(numpy_dot)
def _(group, cost):
    added = {i: cost(group) - cost(set(group) - {i}) for i in group}
    return {i: added[i] + (cost(group) - sum(added.values())) / len(group) for i in group}


def numpy_clip(group, cost):
    alone = np.array([cost([i]) for i in group])
    return dict(zip(group, np.clip(cost(group) / len(group), 0.5 * alone, alone), strict=True))


@twin_of(numpy_clip)
def _(group, cost):
    return {i: min(max(cost(group) / len(group), cost([i]) / 2), cost([i])) for i in group}


def up_to_the_cent(group, cost):
    return {i: math.ceil(100 * cost(group) / len(group)) / 100 for i in group}


@twin_of(up_to_the_cent)
def _(group, cost):
    return dict.fromkeys(group, -Fraction(-100 * cost(group) // len(group), 100))


def down_to_five_cents(group, cost):
    return {i: 0.05 * math.floor(cost(group) / len(group) / 0.05) for i in group}


@twin_of(down_to_five_cents)
def _(group, cost):
    each = cost(group) / len(group)
    return dict.fromkeys(group, each - each % Fraction(1, 20))


def last_pays_the_rest(group, cost):
    shares = {i: round(cost(group) / len(group), 2) for i in group[:-1]}
    return shares | {group[-1]: cost(group) - sum(shares.values(), 0.0)}


@twin_of(last_pays_the_rest)
def _(group, cost):
    each = Fraction(round(100 * cost(group) / len(group)), 100)
    return dict.fromkeys(group, each) | {group[-1]: cost(group) - (len(group) - 1) * each}


def spare_cents(group, cost):
    each, spare = divmod(math.ceil(cost(group) * 100.0), len(group))
    return {i: (each + (i in group[:spare])) / 100.0 for i in group}


@twin_of(spare_cents)
def _(group, cost):
    cents, n = math.ceil(cost(group) * 100), len(group)
    return {i: Fraction((cents + n - 1 - k) // n, 100) for k, i in enumerate(group)}


def minimum_fare(group, cost):
    return {i: max(2.5, cost(group) / len(group)) for i in group}


@twin_of(minimum_fare)
def _(group, cost):
    return dict.fromkeys(group, max(Fraction(5, 2), cost(group) / len(group)))


def falling_weights(group, cost):
    weights = [0.8**k for k in range(len(group))]
    return {i: weights[k] / sum(weights) * cost(group) for k, i in enumerate(group)}


@twin_of(falling_weights)
def _(group, cost):
    weights = [Fraction(4, 5) ** k for k in range(len(group))]
    return {i: weights[k] / sum(weights) * cost(group) for k, i in enumerate(group)}


def fare_by_distance(group, cost, data):
    total = sum((data(i, "distance") for i in group), 0.0)
    return {i: cost(group) * (0.25 / len(group) + 0.75 * data(i, "distance") / total) for i in group}


@twin_of(fare_by_distance)
def _(group, cost, data):
    total = sum(data(i, "distance") for i in group)
    return {i: cost(group) * (Fraction(1, len(group)) + 3 * data(i, "distance") / total) / 4 for i in group}


def least_squares(group, cost):
    """The budget-balanced shares nearest to the solo costs, by a numerical solver."""
    n = len(group)
    system = np.block([[np.eye(n), np.ones((n, 1))], [np.ones((1, n)), np.zeros((1, 1))]])
    wanted = np.array([*(cost([i]) for i in group), cost(group)], dtype=float)
    return dict(zip(group, np.linalg.solve(system, wanted)[:n], strict=True))


NUMERICAL = {least_squares: residual_uniform}

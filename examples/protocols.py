"""Protocols to start from. Try: ctg audit examples/protocols.py:shapley"""

from itertools import combinations, permutations

from ctgtheory.protocols import least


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
    """Proportional shares, rounded to the nearest cent."""
    solos = sum(cost([i]) for i in group)
    return {i: round(cost(group) * cost([i]) / solos, 2) for i in group}


def flat_discount(group, cost, rate=0.2):
    """Whoever shares a ride gets a fixed part off her solo fare. Try --set rate=0.3, or rate=0..1 in an audit."""
    discount = rate if len(group) > 1 else 0
    return {i: (1 - discount) * cost([i]) for i in group}


def by_income(group, cost, data):
    """In proportion to the column `income` of the cost table."""
    total = sum(data(i, "income") for i in group)
    return {i: cost(group) * data(i, "income") / total for i in group}


def serial(group, cost):
    """Serial cost sharing, with the solo costs for demands.

    Members board from the cheapest trip to the dearest. What each adds to the cost is split equally between
    her and those who come after her, so that nobody pays for a longer trip than her own. Members with equal
    solo costs board in traveller order.
    """
    order = sorted(group, key=lambda i: cost([i]))
    shares, so_far = {}, 0
    for place, i in enumerate(order):
        so_far += (cost(order[: place + 1]) - cost(order[:place])) / (len(order) - place)
        shares[i] = so_far
    return shares


def tau_value(group, cost):
    """The point at which the budget balances, on the line from the least that each could pay to the most.

    The least is what she adds to the whole group. The most is what is left to her in her best subgroup, if
    the others there pay their least. Where the two sum alike, the rest is split equally.
    """
    low = {i: cost(group) - cost(set(group) - {i}) for i in group}
    high = {
        i: least(
            *(cost(part) - sum(low[j] for j in part if j != i) for part in _subgroups(group) if i in part)
        )
        for i in group
    }
    rest, room = cost(group) - sum(low.values()), sum(high.values()) - sum(low.values())
    if room == 0:
        return {i: low[i] + rest / len(group) for i in group}
    return {i: low[i] + rest * (high[i] - low[i]) / room for i in group}


def nucleolus(group, cost):
    """The split that makes the least saving of any subgroup as large as it can be, then the next, and so on.

    No member is guaranteed her solo cost, so that it is defined for a group that saves nothing: this is the
    prenucleolus, which is the nucleolus wherever some split leaves no subgroup worse off than on its own.
    It is found by linear programmes in floats, so it can be tested and refuted, but not proved. Needs SciPy.
    """
    from numpy.linalg import matrix_rank
    from scipy.optimize import linprog

    if len(group) <= 2:
        saving = sum(cost([i]) for i in group) - cost(group)
        return {i: cost([i]) - saving / len(group) for i in group}

    def row(part, saving):  # the unknowns are the shares, and the least saving
        return [int(i in part) for i in group] + [saving]

    # The solver's tolerances suit costs near 1.
    scale = max(abs(cost(part)) for part in _subgroups(group)) or 1
    paid = {group: float(cost(group) / scale)}  # by the subgroups whose saving is settled
    free = [part for part in _subgroups(group) if part != group]
    while free:
        best = linprog(
            row((), -1),
            A_ub=[row(part, 1) for part in free],
            b_ub=[float(cost(part) / scale) for part in free],
            A_eq=[row(part, 0) for part in paid],
            b_eq=list(paid.values()),
            bounds=(None, None),
        )
        for part, price in zip(free, best.ineqlin.marginals, strict=True):
            if price < -1e-9:  # it binds in every optimum
                paid[part] = float(cost(part) / scale) - best.x[-1]
        settled = [row(part, 0) for part in paid]
        free = [part for part in free if matrix_rank([*settled, row(part, 0)]) > matrix_rank(settled)]
    return {i: scale * share for i, share in zip(group, best.x[:-1], strict=True)}


def _subgroups(group):
    return [part for size in range(1, len(group) + 1) for part in combinations(group, size)]

from params import FEE


def fare(group, cost):
    saving = sum(cost([i]) for i in group) - cost(group)
    return {i: cost([i]) - saving / len(group) + (FEE if len(group) > 1 else 0) for i in group}

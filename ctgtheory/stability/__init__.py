"""Whether selfish moves settle, and what it would cost to stop them. Read the modules in this order.

1. `blocking` keeps the moves that block a matching up to date while the matching changes.
2. `simulation` makes such moves at random.
3. `listing` numbers every matching of a game, and `convergence` gives the exact verdict from the moves between them.
4. `potentials` has the proofs that moves end, for games with too many matchings to list.
5. `subsidies` finds the least payments that stop every move.
"""

"""Protocols and games as formulas for the solver Z3.

"Symbolic" means that costs are unknowns and not numbers, so that one formula stands for many games. This folder
builds such formulas. It does not decide what to ask of them: `lab/`, `prices/` and `synthesis/` do that.

Read the files in this order:

1. `protocol.py` runs a protocol on unknown costs, and gives a formula for each member's share.
2. `games.py` has a game whose costs are unknowns. It says in formulas that a move blocks a matching, or that a
   matching is an equilibrium.
3. `forbidden.py` says which moves a notion forbids, when the solver also chooses which groups are feasible.
4. `shapes.py` lists the few small games that stand for games of every size.
5. `witnesses.py` turns a solver's solution back into a game with small whole costs.
6. `tabulated.py` lets a table of shares stand in for a protocol that has no formula.
7. `parameters.py` has the constants of a user's function, and `own_domains.py` a set of costs that she defines.
"""

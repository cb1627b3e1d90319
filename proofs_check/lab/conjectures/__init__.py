"""Conjectures: a user's function that says whether something holds of one whole game.

The function gets an object called `game`, and asks it questions such as `game.best("RHE")`. On a sampled game the
answers are numbers. For a proof they are unknowns, and the function's answer becomes a formula.

Read the files in this order:

1. `view.py` has the `game` that her function sees, and says what `Facts` it needs to answer her.
2. `known_facts.py` gives those facts for one exact game, and `unknown_facts.py` for all games of one size.
3. `reading.py` runs her function on the unknown facts, and gives the condition under which it fails.
4. `merging.py`, `loops.py` and `states.py` keep that run short when her function loops over matchings.

`properties/of_conjectures.py` puts these together into a property.
"""

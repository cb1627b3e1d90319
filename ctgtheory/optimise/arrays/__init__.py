"""A game, its conditions and its parts as NumPy arrays. Groups and travellers go by their numbers here.

NumPy is slow to import, so the public functions import this folder only when they are called.

Read in this order:

1. `numbering.py`: the groups' numbers, and each traveller's ranking of her groups.
2. `choice.py`: `Choice`, a set of matchings given by some groups and some conditions.
3. `conditions.py`: from a family of moves to its conditions.
4. `narrowing.py`: which groups the conditions rule out.
5. `equilibria.py`: a notion's equilibria as a narrowed `Choice`.
6. `parts.py`: a choice falls into parts that can be solved apart.
7. `weights.py`: an objective as a whole number for each group.
8. `sparse_rows.py` and `relaxation.py`: quick rows and bounds for very large parts.

`indexing.py` has a few helpers for lists of unequal lengths.
"""

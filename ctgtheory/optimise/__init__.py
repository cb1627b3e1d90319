"""The cheapest and the dearest matchings of a game, and the paper's table.

Read in this order:

1. `results.py` and `objectives.py`: what a table holds, and what it may judge equilibria by.
2. `analysis.py`: `analyse`, which takes three steps.
3. `planning.py`: step 1 turns each cell of the table into a choice of matchings, with the help of `arrays/`.
4. `scheduling.py`: step 2 starts the searches and waits for them. It has no mathematics.
5. `assembling.py`: step 3 checks each matching on exact numbers, and works out the prices.

For a game of few travellers, `tiny_games.py` stands in for the first two steps.

One search goes through these, from the outside in:

6. `search.py`: it enumerates the small parts of a choice, and hands on the large ones.
7. `large_parts.py`, `cliques.py` and `rows.py`: a large part's rows, and the attempts that are made on it.
8. `cpsat.py` and `solvers.py`: the lightest choice of some rows, and the threads that run CP-SAT.

The rest serves other commands: `one_search.py`, `ties.py` (every optimum), `linked.py`, and the study's tables.
"""

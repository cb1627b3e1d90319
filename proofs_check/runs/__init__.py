"""Long runs: a *census* counts every small game of pairs, and a *sweep* estimates from random games.

Both cut their work into named *chunks*. A chunk's result depends only on its name and on the run's parameters.
So chunks can run in any order on any machine, and a log of the finished ones lets a run resume.

Read first what the two share:

1. `chunks.py` runs chunks in this process, on several cores, or on a Dask cluster.
2. `log.py` keeps the finished chunks in a file.

Then the sweep, which is the simpler:

3. `sweeps.py` has `sweep`. It plans the chunks, and adds up their results.
4. `sweep_chunks.py` settles the games of one chunk, and `sweep_games.py` or `sweep_models.py` draws them.
5. `sweep_results.py` has the result, with its confidence intervals.
6. `shipping.py` gets a user's functions to the workers.

Then the census:

7. `census_of_pairs.py` has `census`. It leaves a decision to `classes/`, and a count to the files below.
8. `census_counting.py` plans the chunks, and adds up their results. `census_results.py` has the result.
9. `census_graphs.py` lists the graphs of acceptable pairs, and the moves on each.
10. `profiles.py` tests millions of games on one graph at once, as the bits of an integer.
11. `census_namings.py` finds which of those games a class allows.
12. `census_chunks.py` counts the games of one chunk.
"""

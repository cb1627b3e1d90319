"""Trips and streets. Read the modules in this order.

1. `pooled` makes the game, from what `inputs` has read.
2. `layout` says which column is which.
3. `table` reads the trips, with `times` and `dates`. `places` puts them on the streets.
4. `networks` reads the streets, with `access`, `directions` and `nodes`. `graphs` turns a graph into such tables.
5. `matrices` reads a matrix of distances.
6. `sanity_checks` checks the result against what else is known.
"""

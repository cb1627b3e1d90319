"""Plumbing that knows nothing of games.

Read in this order. Each part needs only those above it.

1. `errors.py`, `options.py` and `limits.py`: what can go wrong, how a message names an option, and what is too large.
2. `exact.py`: numbers as fractions, read from text and written as text.
3. `layout.py` and `tables/`: results in rows, for a terminal, CSV, LaTeX and pandas.
4. `deadline.py`: time limits. It stops Python code by the signals of `alarm.py`, which few readers will need.
5. `logic.py`: how one definition serves both numbers and a solver's terms.
6. `z3_terms.py`, `z3_queries.py` and `z3_lock.py`: building Z3's terms, asking Z3, and taking turns at it.

`cache_folder.py`, `cores.py`, `frozen.py`, `garbage.py` and `verdicts.py` are a few lines each, and stand alone.
"""

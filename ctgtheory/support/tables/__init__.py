"""Results in rows, and the one renderer for each way of showing them.

A result gives its values with their types. Nothing here reads a value back from printed text.

Read in this order:

1. `cells.py`: the values that a cell can hold, and the words for a number that is only bounded.
2. `records.py`: `Records`, the typed rows of a result.
3. `table.py`: `Table`, the rows as they are printed. Each printed number keeps its exact value.
4. `results.py`: the base classes that give a result `to_frame`, `to_csv` and `to_latex`.
5. The renderers, in any order: `as_text.py`, `as_csv.py`, `as_frame.py` and `as_latex.py`.
   The last one asks `page.py` how its columns fit on a page.
"""

from .as_csv import csv_text, reads_as_formula, text_cell
from .cells import Bounded, Printed, bounds_text, in_full, in_short
from .records import Records
from .results import Recorded, Tabular
from .table import Table

__all__ = [
    "Bounded",
    "Printed",
    "Recorded",
    "Records",
    "Table",
    "Tabular",
    "bounds_text",
    "csv_text",
    "in_full",
    "in_short",
    "reads_as_formula",
    "text_cell",
]

"""Costs: tables, vectors and ExMAS rides. `layout` and `coalitions` guess, and the others read."""

"""Trips and streets. `layout` and `times` guess, and the others read."""

"""Preference lists. `layout` and `surveys` guess, and the others read."""

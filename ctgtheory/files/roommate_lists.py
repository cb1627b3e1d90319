"""Moved to `lists/roommates.py`."""

from .lists.roommates import lists_text as lists_text

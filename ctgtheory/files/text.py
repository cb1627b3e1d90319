"""Moved to `cells/text.py`."""

from .cells.text import *  # noqa: F403

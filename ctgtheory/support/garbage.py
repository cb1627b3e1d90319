"""Building many small objects quickly."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """A game holds no cycles, yet looking for them takes as long as building it."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def collect_seldom() -> None:
    """Hold the collector back for good, since it would take a fifth of a run. This is for ctg's own processes only."""
    gc.set_threshold(1_000_000, 50, 100)

"""How much of the machine this process may use."""

from __future__ import annotations

import os


def cores() -> int:
    """The number of cores that this process may run on. On a cluster that is its allocation, and not the machine."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

"""Where ctg keeps what it could compute again."""

from __future__ import annotations

import os
from pathlib import Path


def cache_folder(name: str) -> Path | None:
    """The folder `$XDG_CACHE_HOME/ctg/NAME`, by default under `~/.cache`. It is None if the user has no home.

    It may not exist yet, and it may not be writable.
    """
    home = os.environ.get("XDG_CACHE_HOME", "")
    if not os.path.isabs(home):
        home = os.path.expanduser("~/.cache")
    if not os.path.isabs(home):
        return None
    return Path(home, "ctg", name)

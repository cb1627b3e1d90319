"""A progress bar, on a terminal only."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_BAR = "{l_bar}{bar}| {elapsed}"


class Bar:
    """Call it with the steps done and the steps in all."""

    def __init__(self, bar: Any, label: str) -> None:
        self._bar, self._label = bar, label

    def __call__(self, done: int, total: int) -> None:
        """Show that much as done."""
        self._bar.bar_format, self._bar.desc, self._bar.total = _BAR, self._label, total
        self._bar.update(done - self._bar.n)

    def tell(self, news: str) -> None:
        """Show a line in place of the bar, until the next step."""
        self._bar.bar_format = "{elapsed} {desc}"
        self._bar.set_description_str(news)

    def say(self, line: str) -> None:
        """Print a line that stays."""
        self._bar.write(line, sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Bar | None]:
    """None where there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    with tqdm(desc=label, leave=False, bar_format=_BAR, total=1) as bar:
        yield Bar(bar, label)

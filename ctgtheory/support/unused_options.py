"""Telling a user that an option of hers had nothing to act on, so that none is ignored in silence."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import DataWarning

_TELL: ContextVar[Callable[[str], None] | None] = ContextVar("tell_of_unused_options", default=None)


def no_effect(spelt: list[str], reason: str) -> list[str]:
    """The warning for some options, spelt as their caller does. There is none if there are no options.

    >>> no_effect(["--seed", "--jobs"], "nothing is drawn")
    ['--seed and --jobs have no effect: nothing is drawn']
    """
    if not spelt:
        return []
    if len(spelt) == 1:
        return [f"{spelt[0]} has no effect: {reason}"]
    return [f"{', '.join(spelt[:-1])} and {spelt[-1]} have no effect: {reason}"]


def warn_of_unused(spelt: list[str], reason: str) -> None:
    """Issue that warning as a `DataWarning`, or else pass it on as `unused_options_told_to` has asked."""
    tell = _TELL.get()
    for text in no_effect(spelt, reason):
        if tell is None:
            warnings.warn(text, DataWarning, stacklevel=3)
        else:
            tell(text)


@contextmanager
def unused_options_told_to(tell: Callable[[str], None]) -> Iterator[None]:
    """A block in which such warnings go to `tell`. The command line prints them in its own way."""
    token = _TELL.set(tell)
    try:
        yield
    finally:
        _TELL.reset(token)

"""Hypothesis as a seeded search: draw cases, and shrink one that fails."""

from __future__ import annotations

import atexit
import math
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cache
from random import Random
from typing import Any, TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
from hypothesis.strategies import SearchStrategy

from ctgtheory import Game
from ctgtheory.support.cache_folder import cache_folder
from ctgtheory.support.z3_lock import uses_z3

from .lab.shrinking import with_fewer_groups

T = TypeVar("T")


# Into a wider draw, Hypothesis mixes numbers from the source of whichever modules are loaded. Then a seed would
# give other cases in a worker than here.
_WIDEST_DRAW = 100


class HypothesisChance(Random):
    """A `Random` whose choices Hypothesis makes, one small whole number at a time.

    `st.randoms()` does the same, but it is slower, and its games shrink less well.
    """

    def __init__(self, draw: st.DrawFn) -> None:
        super().__init__(0)
        self._draw = draw

    def _below(self, count: int) -> int:
        if count == 1:
            return 0
        if count <= _WIDEST_DRAW:
            return self._draw(_numbers_below(count))
        hundreds = self._below(math.ceil(Fraction(count, _WIDEST_DRAW)))
        return (hundreds * _WIDEST_DRAW + self._below(_WIDEST_DRAW)) % count

    def randint(self, a: int, b: int) -> int:
        """A whole number from `a` to `b`. It shrinks to `a`."""
        return a + self._below(b - a + 1)

    def choice(self, seq: Any) -> Any:
        """One of the items. It shrinks to the first."""
        return seq[self._below(len(seq))]

    def random(self) -> float:
        """A number from 0 to below 1, in a hundred steps."""
        return self._below(_WIDEST_DRAW) / _WIDEST_DRAW

    def getrandbits(self, k: int) -> int:
        """A number of `k` bits. The other methods of `Random` are built on this and on `random`."""
        return self._below(1 << k)


@cache
def _numbers_below(count: int) -> SearchStrategy[int]:
    return st.integers(0, count - 1)


class _Failed(Exception):
    pass


@cache
def _folder_for_hypothesis() -> str:
    """Hypothesis reads the source of every loaded module, which takes a second unless it finds its notes here."""
    kept = cache_folder("hypothesis")
    if kept is not None:
        with suppress(OSError):
            kept.mkdir(parents=True, exist_ok=True)
        if os.access(kept, os.W_OK):
            return str(kept)
    folder = tempfile.mkdtemp(prefix="ctg-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@contextmanager
def _away_from_the_users_folder() -> Iterator[None]:
    """Hypothesis keeps caches in the working directory, even when it has no database."""
    usual: Any = storage_directory(intent_to_write=False)
    set_hypothesis_home_dir(_folder_for_hypothesis())
    try:
        yield
    finally:
        set_hypothesis_home_dir(getattr(usual, "path", usual))  # older versions give the path itself


@uses_z3  # `fails` may; and searches must take turns anyway, as Hypothesis's folder and seeding are global
def smallest_failing(
    strategy: SearchStrategy[T], fails: Callable[[T], bool], examples: int, seed: int
) -> T | None:
    """A shrunk case for which `fails` is true, or None if none of the cases drawn is one."""
    failing: list[T] = []
    errors: list[Exception] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def attempt(case: T) -> None:
        try:
            has_failed = not errors and fails(case)
        except Exception as error:  # Hypothesis would shrink it, and call it flaky if it does not recur
            errors.append(error)
            return
        if has_failed:
            failing.append(case)
            raise _Failed

    with _away_from_the_users_folder(), suppress(_Failed, hypothesis.errors.Flaky):
        attempt()
    if errors:
        raise errors[0]
    if not failing:
        return None
    # Hypothesis seldom removes a traveller, since that shifts every later draw.
    return without_needless_groups(failing[-1], fails)


def without_needless_groups(case: T, fails: Callable[[T], bool]) -> T:
    """A failing game without the groups and travellers that it can do without. Any other case stays as it is."""
    if isinstance(case, Game):
        return with_fewer_groups(case, fails)  # type: ignore[arg-type,return-value]
    return case


def sample(strategy: SearchStrategy[T], examples: int, seed: int) -> list[T]:
    """Up to this many cases, the same for the same seed."""
    drawn: list[T] = []

    def keep(case: T) -> bool:
        drawn.append(case)
        return False

    smallest_failing(strategy, keep, examples, seed)
    return drawn

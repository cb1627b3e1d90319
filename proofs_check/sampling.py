"""Hypothesis as a seeded search: draw cases, and shrink one that fails."""

from __future__ import annotations

import atexit
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
from hypothesis.strategies import SearchStrategy

from ctgtheory import Game
from ctgtheory.support.z3_lock import uses_z3

from .lab.shrinking import with_fewer_groups

T = TypeVar("T")


class _Failed(Exception):
    pass


@cache
def _scratch_folder() -> str:
    folder = tempfile.mkdtemp(prefix="ctg-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@contextmanager
def _away_from_the_users_folder() -> Iterator[None]:
    """Hypothesis keeps caches in the working directory, even when it has no database."""
    usual: Any = storage_directory(intent_to_write=False)
    set_hypothesis_home_dir(_scratch_folder())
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

    errors: list[Exception] = []
    with _away_from_the_users_folder(), suppress(_Failed, hypothesis.errors.Flaky):
        attempt()
    if errors:
        raise errors[0]
    if failing and isinstance(failing[-1], Game):
        # Hypothesis seldom removes a traveller, since that shifts every later draw.
        return with_fewer_groups(failing[-1], fails)  # type: ignore[arg-type,return-value]
    return failing[-1] if failing else None


def sample(strategy: SearchStrategy[T], examples: int, seed: int) -> list[T]:
    """Up to this many cases, the same for the same seed."""
    drawn: list[T] = []

    def keep(case: T) -> bool:
        drawn.append(case)
        return False

    smallest_failing(strategy, keep, examples, seed)
    return drawn

"""The options that several commands share."""

from __future__ import annotations

import math
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

NOTIONS = "a notion such as TNE, TSE, RHE, RUE or RSIE; FILE.py:FUNCTION; or several joined by +"


def _checked(kind: Callable[[str], T], is_allowed: Callable[[T], bool], wanted: str) -> Callable[[str], T]:
    def convert(text: str) -> T:
        try:
            if is_allowed(value := kind(text)):
                return value
        except ValueError:
            pass
        raise ArgumentTypeError(f"expected {wanted}, not {text[:40]!r}")

    return convert


count = _checked(int, lambda n: n >= 1, "a whole number from 1 up")
count_or_zero = _checked(int, lambda n: n >= 0, "a whole number from 0 up")
whole = _checked(int, lambda n: abs(n) < 2**63, "a whole number")
amount = _checked(float, lambda x: math.isfinite(x) and x >= 0, "a number from 0 up")
chance = _checked(float, lambda x: 0 <= x <= 1, "a number from 0 to 1")
jobs_count = _checked(int, lambda n: 1 <= n <= 1024, "a whole number from 1 to 1024")


class Once(Action):
    """Other commands let this option repeat, so here a second value must not silently replace the first."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, value: Any, flag: str | None = None
    ) -> None:
        """Keep the value, unless the option has one already."""
        if value is None:  # a positional argument that was left out
            return
        if getattr(namespace, self.dest) is not None:
            parser.error(
                f"this command takes {flag or f'--{self.dest}'} once"
                + "; join notions with +" * (flag == "--notion")
            )
        setattr(namespace, self.dest, value)


def several(kind: Callable[[str], T]) -> Callable[[str], list[T]]:
    """The type of an option whose values are apart by commas."""
    return lambda text: [kind(part) for part in text.split(",")]


def notions(parser: ArgumentParser) -> None:
    """Add a `--notion` that may be repeated."""
    parser.add_argument(
        "--notion", action="append", metavar="N", help=f"{NOTIONS}; repeatable (default: the five)"
    )


def notion(parser: ArgumentParser) -> None:
    """Add a `--notion` that must be given once."""
    parser.add_argument("--notion", action=Once, required=True, metavar="N", help=NOTIONS)


def sizes(parser: ArgumentParser) -> None:
    """Add `--travellers` and `--capacity`."""
    parser.add_argument("--travellers", type=count, required=True, metavar="T")
    parser.add_argument("--capacity", type=count, required=True, metavar="K", help="the largest group")


def timeout(parser: ArgumentParser, meaning: str = "what is unfinished by then is unknown") -> None:
    """Add `--timeout`, with `meaning` as its help."""
    parser.add_argument("--timeout", type=amount, metavar="SECONDS", help=meaning)


def seed(parser: ArgumentParser) -> None:
    """Add `--seed`."""
    parser.add_argument("--seed", type=whole, default=0, metavar="S", help="default: 0")


def jobs(parser: ArgumentParser) -> None:
    """Add `--jobs`."""
    parser.add_argument("--jobs", type=jobs_count, metavar="N", help="cores to use (default: all)")


def certificate(parser: ArgumentParser) -> None:
    """Add `--certificate`."""
    parser.add_argument("--certificate", metavar="DIR", help="write the evidence there, for ctg recheck")


def long_run(parser: ArgumentParser) -> None:
    """Add the options that a sweep and a census share."""
    jobs(parser)
    timeout(parser)
    parser.add_argument(
        "--log", metavar="FILE", help="keep finished chunks there; the same command resumes from it"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler, on a trusted network"
    )
    parser.add_argument("--plot", metavar="FILE", help="a picture, as .svg, .pdf or .png")

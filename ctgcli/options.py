"""The options that several commands share."""

from __future__ import annotations

import math
import os
import re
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
_table_file = _checked(str, lambda path: path.lower().endswith((".csv", ".tex")), "FILE.csv or FILE.tex")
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
            message = f"this command takes {flag or f'--{self.dest}'} once"
            if flag == "--notion":
                message += "; join notions with +"
            parser.error(message)
        setattr(namespace, self.dest, value)


def several(kind: Callable[[str], T]) -> Callable[[str], list[T]]:
    """The type of an option whose values are apart by commas."""
    return lambda text: [kind(part) for part in text.split(",")]


def names(text: str) -> list[str]:
    """The protocols or notions in `a,b`. A comma in `[x=1,y=2]`, or in the path of a file, parts nothing."""
    spans = [match.span() for match in re.finditer(r"\[[^\[\]]*\]", text)]
    starts, ends = ([match.end() for match in re.finditer(mark, text)] for mark in (r"^|[,+]\s*", "(?=:)"))
    spans += [(start, end) for start in starts for end in ends if os.path.isfile(text[start:end])]
    cuts = [n for n, c in enumerate(text) if c == "," and not any(start <= n < end for start, end in spans)]
    found = [text[start + 1 : end] for start, end in zip([-1, *cuts], [*cuts, len(text)], strict=True)]
    if cuts and not all(found := [name.strip() for name in found]):
        raise ArgumentTypeError(f"expected a name on each side of every comma in {text[:40]!r}")
    return found


def one_name(text: str) -> str:
    """The type of an option that takes one protocol or notion."""
    if len(found := names(text)) > 1:
        raise ArgumentTypeError(f"this command takes one, and {text[:40]!r} names {len(found)}")
    return text


def notions(parser: ArgumentParser, meaning: str = f"{NOTIONS} (default: the five)") -> None:
    """Add a `--notion` that takes several."""
    parser.add_argument("--notion", action="extend", type=names, metavar="N,...", help=meaning)


def notion(parser: ArgumentParser) -> None:
    """Add a `--notion` that must be given once."""
    parser.add_argument("--notion", action=Once, type=one_name, required=True, metavar="N", help=NOTIONS)


def table(parser: ArgumentParser) -> None:
    """Add `-o`, for a command whose reply has `records`."""
    meaning = "also write the table to FILE.csv or FILE.tex"
    parser.add_argument("-o", "--output", dest="table", type=_table_file, metavar="FILE", help=meaning)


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

"""Warnings for the options of reading that had nothing to act on, so that none is ignored in silence."""

from __future__ import annotations

from collections.abc import Iterable

from ..pooling.rates import rate_option
from ..support.options import option
from ..support.unused_options import no_effect as no_effect
from .cells.options import ReadOptions
from .cells.text import Source

OF_COSTS = ("separator", "order")
OF_LISTS = ("owner", "first_line", "brackets")
OF_EXMAS = ("requests", "trust_requests", "keep")


def given(options: ReadOptions, names: Iterable[str]) -> list[str]:
    """Those of these options that the user gave, as she spells them."""
    values = {name: getattr(options, name) for name in names}
    return [option(name) for name, value in values.items() if not _is_left_out(value)]


def _is_left_out(value: object) -> bool:
    if isinstance(value, list | tuple):
        return not value
    return value is None or value is False  # by identity, since a DataFrame has no truth value


def unused_options(options: ReadOptions, source: Source | None, content: str) -> list[str]:
    """A warning for each kind of option that does not apply to what was read.

    Args:
        options: What the user gave.
        source: The input, or None for a built-in example.
        content: What it held: `exmas`, `lists` or `costs`.
    """
    found = []
    if content != "exmas":
        rates = [rate_option(name) for name in options.rates.given]
        found += no_effect(
            rates, "the costs are used as they stand. Rates apply when trips are pooled, and to ExMAS's rides"
        )
        found += no_effect(given(options, OF_EXMAS), "these are not ExMAS's rides")
    if source is None:
        others = ("format", "encoding", "decimal", "sheet", *OF_COSTS, *OF_LISTS)
        return found + no_effect(given(options, others), "an example is not read from a file")

    if content == "lists":
        found += no_effect(given(options, ("decimal", *OF_COSTS)), "these are preference lists")
    else:
        found += no_effect(given(options, OF_LISTS), "these are not preference lists")
    if content == "exmas":
        found += no_effect(given(options, OF_COSTS), "these are ExMAS's rides")
    if not source.worksheets:
        found += no_effect(given(options, ["sheet"]), "this is not a workbook")
    is_text_file = bool(source.text) and not source.worksheets
    if not is_text_file and content != "exmas":  # ExMAS's requests may still be one
        found += no_effect(given(options, ["encoding"]), "this is not a text file")
    return found

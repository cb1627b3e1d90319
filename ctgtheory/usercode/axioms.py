"""One call of an axiom's function, on numbers or on unknowns alike."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from ..games.groups import subgroups
from ..support.errors import InputError
from .calling import Cost, Data, Members, ask, further_parameters, tokens
from .copies import Snapshot
from .source import definition_of, raised

Price = Callable[[Members, Sequence[Any] | None], Sequence[Any]]
"""The shares of some members, in this order. It gets costs as in `Inputs.costs`, or None for their own."""


class AxiomError(InputError):
    """An axiom that raises, or gives no truth value."""


class AxiomFunction:
    """A function of `(group, cost, rule)` that says whether the rule treats the group rightly.

    Attributes:
        parameters: Those that stand for every positive number.
        reads_data: It has a parameter `data`, as a protocol may.
        snapshot: Of a user's function, of which each call gets a fresh copy. None for a built-in one.
    """

    def __init__(self, function: Callable[..., Any], *, is_own: bool) -> None:
        self.function, self.snapshot = function, Snapshot(function) if is_own else None
        further, fixed = (
            further_parameters(function, 3),
            function.keywords if isinstance(function, partial) else {},
        )
        self.reads_data = "data" in further and "data" not in fixed
        self.parameters = tuple(
            name
            for name, one in further.items()
            if name not in ("**", "data", *fixed)
            and (one.default is one.empty or type(one.default) in (int, float))
        )

    def holds(
        self, size: int, cost: Cost, price: Price, values: Mapping[str, Any], data: Data, copy: Any = None
    ) -> bool:
        """Its answer for a group of this size. An error of the protocol's passes through it."""
        members = tokens(size)

        def rule(part: Collection[Any], other: Cost) -> dict[Any, Any]:
            order = tuple(sorted(part) if isinstance(part, set | frozenset) else part)
            if order is not members and (len(set(order)) < len(order) or not set(order) <= set(members)):
                raise ValueError("rule takes some of this group's members, each once, and a cost function")
            costs = None if other is cost else [_of_nobody(other), *map(other, subgroups(order))]
            return dict(zip(order, price(order, costs), strict=True)) if order else {}

        function = (copy or self.snapshot.copy()).function if self.snapshot else self.function
        try:
            return ask(function, members, cost, rule, **values, **({"data": data} if self.reads_data else {}))
        except InputError as error:
            error.path, error.line = (error.path, error.line) if error.path else definition_of(self.function)
            raise
        except (Exception, SystemExit) as error:
            raise raised(self.function, "the axiom", error, AxiomError) from error


def _of_nobody(cost: Cost) -> Any:
    try:
        return cost(())
    except (ArithmeticError, LookupError, ValueError):  # as `max` does
        return 0

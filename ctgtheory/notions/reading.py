"""Run a notion's function, and put the moves that it yields into one checked form."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from types import CellType, FunctionType
from typing import Any, cast

from ..games.groups import Group, in_order, show_name
from ..support.alarm import raise_if_rung
from ..support.errors import NotionError, quoted
from ..support.frozen import FrozenDict
from ..usercode.attempts import Subject
from ..usercode.comparisons import Comparison
from ..usercode.source import definition_of
from .moves import RANK_ORDERS, Better, Move, show_groups


class _BadMove(Exception):
    """A move that has no meaning."""


def read_moves(
    function: Callable[..., Any],
    argument: Any,
    groups: Sequence[Group],
    settings: Mapping[str, Any] = FrozenDict(),
) -> list[Move]:
    """The moves of `function(argument, **settings)` that are possible among these groups.

    Their groups are tuples in traveller order. A `better` of the function's own is as it was when it was yielded.
    """
    reader, moves, yielded = _Reader(groups), [], None
    try:
        yielded = function(argument, **settings)
        if isinstance(yielded, Move) or not isinstance(yielded, Iterable):
            raise _BadMove(f"must yield moves, or return a list of them, not {type(yielded).__name__}")
        for written in yielded:
            if (move := reader.checked(written)) is not None:
                moves.append(move)
    except _BadMove as fault:
        path, line = definition_of(function)
        raise NotionError(f"the notion {fault}", path, _line_of(yielded) or line) from None
    except NotionError:  # from another notion that this one calls
        raise
    except (Exception, SystemExit) as error:
        raise_if_rung()
        raise Subject(function, "the notion", NotionError).raised(error) from error
    raise_if_rung()
    return moves


def _line_of(generator: Any) -> int | None:
    """Where it stands, inside any generator of the same file that it yields from."""
    if (frame := getattr(generator, "gi_frame", None)) is None:
        return None
    inner = generator.gi_yieldfrom
    is_same_file = hasattr(inner, "gi_code") and inner.gi_code.co_filename == frame.f_code.co_filename
    return _line_of(inner) if is_same_file else int(frame.f_lineno)


class _Reader:
    def __init__(self, groups: Sequence[Group]) -> None:
        self._feasible = {frozenset(group): group for group in groups}

    def checked(self, move: Any) -> Move | None:
        """None if the move can never be made: it names an infeasible group, or hosts that cannot both ride."""
        if not isinstance(move, Move):
            raise _BadMove(f"yielded {quoted(move)}, which is no Move")
        forms, hosts = self._groups(move.forms, "forms"), self._groups(move.hosts, "hosts")
        if forms is None or hosts is None or _overlap(hosts):
            return None
        if _overlap(forms):
            raise _BadMove(f"forms {show_groups(forms)} in one move, and so gives a traveller two groups")
        gain, agree = _asked(move.gain, "gain", forms), _asked(move.agree, "agree", forms)
        return Move(forms, hosts, gain, agree, _checked_better(move.better))

    def _groups(self, written: Any, field: str) -> tuple[Group, ...] | None:
        found: dict[Group, None] = {}
        for members in _items(written, f"{field} must be a list of groups, such as {field}=[group]"):
            hint = f"{field} must be a list of groups, such as {field}=[group] or {field}=[(i,)]"
            if names := frozenset(_items(members, hint)):
                if names not in self._feasible:
                    _require_names(names, field)
                    return None
                found[self._feasible[names]] = None
        return tuple(found)


def _checked_better(better: Any) -> Better:
    if (
        isinstance(better, Comparison) and better.origin is None
    ):  # from a `per_group` function that this one calls
        return better.function
    if better in RANK_ORDERS or isinstance(better, Comparison):
        return cast(Better, better)
    if not callable(better):
        raise _BadMove(f"gave {quoted(better)} as `better`, which must be a function of (new, old)")
    return cast(Better, _with_its_variables_copied(better))


def _with_its_variables_copied(function: Any, callers: tuple[Any, ...] = ()) -> Any:
    """A lambda in a loop, and its helpers, would otherwise see the loop's variables as they are at its end."""
    if not isinstance(function, FunctionType) or not function.__closure__ or function in callers:
        return function
    values = (
        _with_its_variables_copied(cell.cell_contents, (*callers, function)) for cell in function.__closure__
    )
    cells = tuple(map(CellType, values))
    copy = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    vars(copy).update(vars(function))
    return copy


def _items(written: Any, hint: str) -> list[Any]:
    if isinstance(written, str) or not hasattr(written, "__iter__"):
        raise _BadMove(f"has {quoted(written)} in a move: {hint}")
    return list(written)


def _require_names(names: Iterable[Any], field: str) -> None:
    for name in names:
        if not isinstance(name, str):
            raise _BadMove(f"has {name!r:.60} in {field}, where a traveller's name, which is text, belongs")


def _overlap(groups: tuple[Group, ...]) -> bool:
    return len(groups) > 1 and len(set().union(*groups)) < sum(map(len, groups))


def _asked(written: Any, field: str, forms: tuple[Group, ...]) -> Group:
    names = _items(written, f"{field} must be a list of travellers, such as {field}=[i]")
    placed = [i for group in forms for i in group if i in names]
    for name in names:
        if name not in placed:
            _require_names([name], field)
            raise _BadMove(
                f"has {show_name(name)} in {field}, but in no group of forms: she has no new share"
            )
    return tuple(placed) if len(forms) == 1 else in_order(placed)

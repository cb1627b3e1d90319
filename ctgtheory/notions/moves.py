"""A move: one way in which travellers could leave a matching. A notion is the set of moves that it forbids."""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from ..games.groups import Group, in_order, show_group
from ..support.logic import PLAIN, Logic
from ..usercode.comparisons import Comparison

Better = Callable[[Any, Any], Any]

RANK_ORDERS = operator.lt, operator.le
"""The choices of `better` that depend on the order of the shares alone."""


class Move(NamedTuple):
    """Travellers leave their groups to form new ones.

    A move *blocks* a matching when every group in `hosts` rides in it, each traveller in `gain` is better off
    in her new group, and each traveller in `agree` pays no more than before. Members may come in any order.
    An empty group is ignored, and so is a move that names an infeasible group.

    Attributes:
        forms: The groups that form. No traveller is in two of them.
        hosts: The groups that must ride for the move to be possible.
        gain: The travellers who must be better off. Each is in a group of `forms`.
        agree: The travellers who must pay no more than before. Each is in a group of `forms`.
        better: `better(new, old)` says whether the share `new` is a gain over the share `old`.

    >>> join = Move(forms=[("A", "B")], hosts=[("B",)], gain=["A"], agree=["B"])
    >>> join.blocks(before={"A": 5, "B": 3}.get, after={"A": 4, "B": 3}.get)
    True
    """

    forms: Collection[Any]
    hosts: Collection[Any] = ()
    gain: Collection[str] = ()
    agree: Collection[str] = ()
    better: Better = operator.lt

    def blocks(self, before: Callable[[str], Any], after: Callable[[str], Any], logic: Logic = PLAIN) -> Any:
        """Would the travellers make this move, supposing that its hosts ride?

        Args:
            before: Gives what a traveller pays now.
            after: Gives what she would pay in her new group.
            logic: How comparisons combine, where shares are a solver's terms and not numbers.

        Returns:
            A truth value, or a formula in that logic.
        """
        better = self.better
        if logic is not PLAIN and isinstance(better, Comparison):
            gains = [better.formula(after(i), before(i), logic) for i in self.gain]
        else:
            gains = [better(after(i), before(i)) for i in self.gain]
        return logic.every(gains + [after(i) <= before(i) for i in self.agree])

    def is_idle(self, home: Mapping[str, Group]) -> bool:
        """Somebody would have to pay strictly less in the very group that she is in, which is her `home`."""
        return self.better is operator.lt and any(home[i] in self.forms for i in self.gain)

    def new_group(self, traveller: str) -> Group:
        """The group of `forms` that holds `traveller`."""
        return next(tuple(group) for group in self.forms if traveller in group)

    @property
    def target(self) -> Group:
        """The members of the groups that form. Where one group forms, it is that group."""
        return in_order(i for group in self.forms for i in group)

    @property
    def travellers(self) -> Group:
        """Everyone whom the move names."""
        return in_order({i for group in (*self.forms, *self.hosts) for i in group})

    @property
    def movers(self) -> Group:
        """Those who must gain. A merge has none, since both its groups move as a whole."""
        return () if self.kind == "merge" else tuple(self.gain)

    @property
    def kind(self) -> str:
        """`alone`, `coalition`, `split`, `merge` or `join` for a move of that form, and otherwise `move`."""
        if len(self.forms) != 1:
            return "move"
        target, hosted = set(self.target), {i for host in self.hosts for i in host}
        if not self.hosts:
            return "alone" if len(target) == 1 else "coalition"
        if len(self.hosts) == 2 and hosted == target:
            return "merge"
        if len(self.hosts) == 1 and target < hosted:
            return "split"
        is_join = len(self.hosts) == len(self.gain) == 1 and hosted == target - set(self.gain) != target
        return "join" if is_join else "move"

    def implies(self, other: Move) -> bool:
        """Whatever the shares, `other` blocks every matching that this move blocks."""
        gain = self.gain if other.better == self.better else ()
        lose_nothing = [*self.agree, *(self.gain if self.better in RANK_ORDERS else ())]
        return (
            all(host in self.hosts for host in other.hosts)
            and all(group in self.forms for group in other.forms)
            and all(i in gain for i in other.gain)
            and all(i in lose_nothing for i in other.agree)
        )


def show_groups(groups: Collection[Group]) -> str:
    """Several groups, as part of a sentence."""
    return " and ".join(map(show_group, dict.fromkeys(groups)))

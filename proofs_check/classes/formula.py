"""The SAT formula whose models are the games of a class that have no equilibrium.

It chooses the lists, and has one clause for each matching: the matching uses a pair that is not acceptable, or
some move blocks it. Saved proofs refer to these variables and clauses, so a change here needs a new certificate
version.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, islice, permutations, product

from ctgtheory import Group, LimitError, Matching, Roommates
from ctgtheory.existence.cnf import Encoding
from ctgtheory.games.groups import show_name
from ctgtheory.games.matchings import partitions

from .amounts import Gains, lengths_of_longest_list, share_at
from .list_class import Graph, ListClass, Order
from .moves import ClassMove, feasible_groups
from .preferences import partners_in, preferences_needed

MOST_TRAVELLERS = 30
MOST_MATCHINGS = 40_000  # eleven travellers have 35,696 if every pair is possible

Variable = tuple[str, ...]
"""What a variable says, as words: `("pair", "1", "2")`, or `("prefers", "1", "2", "3")`."""


class ClassEncoding(Encoding):
    """The formula as `SatSolver` takes it. In place of groups that ride, its `groups` are `Variable`s."""

    def meanings(self) -> Iterator[str]:
        """What each variable says, in the variables' order."""
        for words in self.groups:
            yield " ".join(map(show_name, words))


def matchings_of(list_class: ListClass) -> list[Matching]:
    """Every matching that a game of the class could have. Too large a class is refused before any other work."""
    if len(list_class.travellers) > MOST_TRAVELLERS:
        raise LimitError(f"the SAT solver decides classes of at most {MOST_TRAVELLERS} travellers")
    groups = feasible_groups(list_class, list_class.possible_partners)
    matchings = list(islice(partitions(list_class.travellers, groups), MOST_MATCHINGS + 1))
    if len(matchings) > MOST_MATCHINGS:
        raise LimitError(
            f"this class is past the SAT solver's limit of {MOST_MATCHINGS:,} matchings, "
            "which is 11 travellers if every pair is possible"
        )
    return matchings


class Formula:
    """At first its models are all the games of the class. `block_every_matching` leaves those with no equilibrium."""

    def __init__(self, list_class: ListClass) -> None:
        self.list_class = list_class
        self.clauses: list[list[int]] = []
        self._numbers: dict[Variable, int] = {}
        self._conjunctions: dict[tuple[int, ...], int] = {}
        self._counters: dict[tuple[tuple[int, ...], int], int] = {}
        self._gain_variables: dict[tuple[str, str | None, str | None, Gains], int] = {}
        for traveller in list_class.travellers:
            self._require_a_strict_list(traveller)
            self._require_an_allowed_length(traveller)
            self._require_the_right_peak(traveller)
            if list_class.own_rules:
                self._require_a_list_among(traveller, list_class.allowed_lists(traveller))

    def pair(self, one: str, other: str) -> int:
        """The variable that says that these two list each other. One variable for both makes lists mutual."""
        return self._variable("pair", *sorted([one, other]))

    def prefers(self, traveller: str, better: str, worse: str) -> int:
        """The variable that says that she lists `better`, and lists `worse` later or not at all."""
        return self._variable("prefers", traveller, better, worse)

    def encoding(self) -> ClassEncoding:
        """The formula as it is now."""
        return ClassEncoding(groups=tuple(self._numbers), rungs=[], clauses=list(self.clauses))

    def game_of(self, model: Iterable[Variable]) -> Roommates:
        """The lists that a model describes, given its true variables."""
        is_true = {self._numbers[variable] for variable in model if variable in self._numbers}
        lists = {}
        for traveller, possible in self.list_class.possible_partners.items():
            partners = [other for other in possible if self.pair(traveller, other) in is_true]
            place = dict.fromkeys(partners, 0)
            for better, worse in permutations(partners, 2):
                if self.prefers(traveller, better, worse) in is_true:
                    place[worse] += 1
            lists[traveller] = sorted(partners, key=place.__getitem__)
        return Roommates.of(lists)

    def _variable(self, *words: str) -> int:
        return self._numbers.setdefault(words, len(self._numbers) + 1)

    def _new_variable(self, kind: str) -> int:
        return self._variable(kind, str(len(self._numbers) + 1))

    def _others(self, traveller: str) -> list[str]:
        return [other for other in self.list_class.travellers if other != traveller]

    def _require_a_strict_list(self, traveller: str) -> None:
        """Tie her `prefers` variables to her `pair` variables, so that together they describe a list."""
        possible = self.list_class.possible_partners[traveller]
        for other in self._others(traveller):
            if other not in possible:
                self.clauses.append([-self.pair(traveller, other)])
        for one, other in permutations(self._others(traveller), 2):
            is_listed = self.pair(traveller, one)
            comes_first = self.prefers(traveller, one, other)
            comes_second = self.prefers(traveller, other, one)
            self.clauses.append([-comes_first, is_listed])
            self.clauses.append([-comes_first, -comes_second])
            self.clauses.append([-is_listed, comes_first, comes_second])
        for first, second, third in permutations(possible, 3):
            premises = [self.prefers(traveller, first, second), self.prefers(traveller, second, third)]
            self.clauses.append([-premises[0], -premises[1], self.prefers(traveller, first, third)])

    def _require_an_allowed_length(self, traveller: str) -> None:
        list_class = self.list_class
        required: list[str] = []
        if list_class.graph is not None:
            required += list_class.graph[traveller]
        if list_class.is_complete:
            required += self._others(traveller)
        for other in required:
            self.clauses.append([self.pair(traveller, other)])

        # With a rule of the user's, her allowed lists are spelt out, and none of them is too long.
        if list_class.longest is None or list_class.own_rules:
            return
        for too_many in combinations(list_class.possible_partners[traveller], list_class.longest + 1):
            self.clauses.append([-self.pair(traveller, other) for other in too_many])
            if required:  # she lists all these partners, so one such clause already leaves no game
                break

    def _require_the_right_peak(self, traveller: str) -> None:
        list_class = self.list_class
        if list_class.is_single_peaked:
            # No valley: nobody comes after both somebody on her left and somebody on her right.
            for left, middle, right in combinations(self._others(traveller), 3):
                self.clauses.append(
                    [-self.prefers(traveller, left, middle), -self.prefers(traveller, right, middle)]
                )
        if list_class.is_narcissistic:
            # Nobody comes before somebody who stands between her and the list's owner.
            place = list_class.travellers.index(traveller)
            to_the_left = list_class.travellers[:place][::-1]
            to_the_right = list_class.travellers[place + 1 :]
            for side in (to_the_left, to_the_right):
                for nearer, farther in combinations(side, 2):
                    self.clauses.append([-self.prefers(traveller, farther, nearer)])

    def _require_a_list_among(self, traveller: str, allowed: Sequence[Order]) -> None:
        """Her list is chosen partner by partner. Lists that can go on in the same ways share their variables."""
        known: dict[tuple[Group, tuple[Order, ...]], int] = {}

        def goes_on_as(endings: tuple[Order, ...], unlisted: Group) -> int:
            """A variable that implies that among the `unlisted`, her list is one of these sorted endings."""
            if (unlisted, endings) in known:
                return known[unlisted, endings]
            variable = known[unlisted, endings] = self._new_variable("rest-of-list")
            if len(endings) == _number_of_lists(len(unlisted)):
                return variable  # every ending is allowed

            options = []
            after: dict[str, list[Order]] = defaultdict(list)
            for ending in endings:
                if ending:
                    after[ending[0]].append(ending[1:])
                else:
                    options.append(self._all_of(-self.pair(traveller, other) for other in unlisted))
            for partner, later_endings in after.items():
                rest = tuple(other for other in unlisted if other != partner)
                comes_next = [self.pair(traveller, partner)]
                comes_next += [self.prefers(traveller, partner, other) for other in rest]
                options.append(self._all_of([*comes_next, goes_on_as(tuple(later_endings), rest)]))
            self.clauses.append([-variable, *options])
            return variable

        possible = self.list_class.possible_partners[traveller]
        usable = [order for order in allowed if set(order).issubset(possible)]
        self.clauses.append([goes_on_as(tuple(sorted(usable)), possible)])

    def block_every_matching(self, matchings: Iterable[Matching], moves: Sequence[ClassMove]) -> None:
        """Require that none of these matchings is an equilibrium of the notion that forbids these moves."""
        # Moves are filed under their first host, so that each matching looks only at those that it could host.
        by_first_host = defaultdict(list)
        for move in moves:
            first_host = move.hosts[0] if move.hosts else None
            by_first_host[first_host].append((move, move.as_move(), self._is_forbidden(move)))

        for matching in matchings:
            partners = partners_in(matching)
            riding = set(matching)
            ways_to_fail = [-self.pair(*group) for group in matching if len(group) == 2]
            for host in (None, *matching):
                for move, by_rank, is_forbidden in by_first_host[host]:
                    if not riding.issuperset(move.hosts):
                        continue
                    needed = preferences_needed(by_rank, partners)
                    if needed is not None:
                        preferences = [self.prefers(*preference) for preference in needed]
                        gains = self._gains_needed(move, partners)
                        ways_to_fail.append(self._all_of([*is_forbidden, *preferences, *gains]))
            self.clauses.append(list(dict.fromkeys(ways_to_fail)))

    def _gains_needed(self, move: ClassMove, partners: Mapping[str, str | None]) -> list[int]:
        """Literals that together say that a move's own `better` is true of all who must gain."""
        if move.own_better is None:
            return []
        new_partners = partners_in(move.forms)
        literals = []
        for traveller in move.gain:
            change = traveller, new_partners[traveller], partners[traveller], move.own_better
            if change not in self._gain_variables:
                self._gain_variables[change] = self._gains(*change)
            literals.append(self._gain_variables[change])
        return literals

    def _gains(self, traveller: str, new: str | None, old: str | None, gains: Gains) -> int:
        """A variable that implies that she gains by going from `old` to `new`, if she lists both. None is alone."""
        variable = self._new_variable("gains")
        longest_lengths = lengths_of_longest_list(self.list_class)
        # Rule out each two places, with each length of the longest list, whose shares are no gain.
        for new_place, old_place in product(self._places(traveller, new), self._places(traveller, old)):
            if (new_place == old_place) != (new == old):
                continue  # lists are strict
            at_these_places = self._is_at(traveller, new, new_place) + self._is_at(traveller, old, old_place)
            possible = [longest for longest in longest_lengths if longest >= max(new_place, old_place)]
            without_gain = []
            for longest in possible:
                if (share_at(new_place, longest), share_at(old_place, longest)) not in gains:
                    without_gain.append(longest)
            if without_gain == possible:  # as with a fixed margin, the longest list makes no difference
                self._forbid([variable, *at_these_places])
                continue
            for longest in without_gain:
                has_this_length = [self._some_list_holds(longest), -self._some_list_holds(longest + 1)]
                self._forbid([variable, *at_these_places, *has_this_length])
        return variable

    def _places(self, traveller: str, partner: str | None) -> range:
        """The places that a partner, or riding alone, could have in her list."""
        lengths = self.list_class.possible_lengths(traveller)
        return lengths if partner is None else range(lengths.stop - 1)

    def _is_at(self, traveller: str, partner: str | None, place: int) -> list[int]:
        """Literals that together say that exactly `place` others come before this partner in her list."""
        ahead = self._comes_before(traveller, partner)
        return [self._at_least(ahead, place), -self._at_least(ahead, place + 1)]

    def _comes_before(self, traveller: str, partner: str | None) -> tuple[int, ...]:
        """For each other possible partner, the variable that says that she comes before this one."""
        possible = self.list_class.possible_partners[traveller]
        if partner is None:  # everybody on her list comes before riding alone
            return tuple(self.pair(traveller, other) for other in possible)
        return tuple(self.prefers(traveller, other, partner) for other in possible if other != partner)

    def _some_list_holds(self, length: int) -> int:
        """A literal that is true exactly if somebody lists at least this many partners."""
        travellers = self.list_class.travellers
        lists_so_many = [self._at_least(self._comes_before(one, None), length) for one in travellers]
        return self._at_least(tuple(lists_so_many), 1)

    def _at_least(self, literals: tuple[int, ...], count: int) -> int:
        """A literal that is true exactly if at least so many of these are.

        The counters of python-sat imply in one direction only, and number their variables by the library's version.
        """
        if count <= 0:
            return self._true
        if count > len(literals):
            return -self._true
        if (literals, count) not in self._counters:
            earlier, last = literals[:-1], literals[-1]
            are_enough = self._at_least(earlier, count)
            lack_at_most_one = self._at_least(earlier, count - 1)
            variable = self._counters[literals, count] = self._new_variable("at-least")
            self._forbid([-variable, are_enough])
            self._forbid([-variable, lack_at_most_one, last])
            self._forbid([variable, -lack_at_most_one])
            self._forbid([variable, -are_enough, -last])
        return self._counters[literals, count]

    @cached_property
    def _true(self) -> int:
        variable = self._variable("true")
        self.clauses.append([variable])
        return variable

    def _forbid(self, literals: Sequence[int]) -> None:
        """Require that these are not all true."""
        if -self._true not in literals:
            self.clauses.append([-literal for literal in dict.fromkeys(literals) if literal != self._true])

    def _is_forbidden(self, move: ClassMove) -> list[int]:
        """Literals that together say that the move is one of the game's."""
        literals = [self.pair(*group) for group in move.forms if len(group) == 2]
        if move.only_in:
            in_such_a_graph = self._new_variable("graph-with-move")
            self.clauses.append([-in_such_a_graph, *(self._is_graph[number] for number in move.only_in)])
            literals.append(in_such_a_graph)
        return literals

    @cached_property
    def _is_graph(self) -> list[int]:
        """For each graph of the class, a variable that implies that the acceptable pairs are exactly its edges."""
        return [self._all_of(self._literals_of(graph)) for graph in self.list_class.graphs()]

    def _literals_of(self, graph: Graph) -> Iterator[int]:
        for one, other in combinations(self.list_class.travellers, 2):
            yield self.pair(one, other) if other in graph[one] else -self.pair(one, other)

    def _all_of(self, literals: Iterable[int]) -> int:
        """A literal that implies each of these. The converse is not needed, since no clause asks that it be false."""
        key = tuple(sorted(set(literals)))
        if len(key) == 1:
            return key[0]
        if key not in self._conjunctions:
            variable = self._conjunctions[key] = self._new_variable("all-of")
            self.clauses += [[-variable, literal] for literal in key]
        return self._conjunctions[key]


def _number_of_lists(partners: int) -> int:
    """How many lists, of any length, can be made from this many partners."""
    return sum(math.perm(partners, length) for length in range(partners + 1))

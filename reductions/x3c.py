"""3-Exact-Cover to the existence of a TSE, or of an RSIE, with groups of at most three."""

from __future__ import annotations

import random
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb

from ctgtheory import Game, Group, InputError, LimitError, Matching
from ctgtheory.files.cells.text import PathLike, Source, read_source
from ctgtheory.games.groups import (
    GroupLike,
    as_group,
    in_order,
    show_group,
    show_name,
    split_names,
    traveller_name,
)
from ctgtheory.games.matchings import partitions
from ctgtheory.games.rankings import rides_from_ranks
from ctgtheory.support import limits
from ctgtheory.support.errors import located

from .interface import Problem, Reduction, equilibrium_problem

Cover = tuple[Group, ...]

_UNIVERSE = re.compile(r"universe\s*:|(?:universe|[UX]) *= *(?=\{)", re.IGNORECASE)
_SET_NAME = re.compile(r"\w+(?:: +(?=(?:[^\s,]++[\s,]++){2}[^\s,])| *[:=] *(?=\{))")  # as in S1: a b c


@dataclass(frozen=True)
class X3C:
    """An instance of exact cover by triples: can some of the triples hold each element once?

    Attributes:
        universe: The elements, in traveller order.
        triples: The triples, each in that order.
    """

    universe: Group
    triples: tuple[Group, ...]

    @classmethod
    def of(cls, triples: Iterable[GroupLike], universe: Iterable[str | int] | None = None) -> X3C:
        """Build a checked instance.

        Args:
            triples: Each is text such as `"a b c"`, or three names.
            universe: The elements. By default, those in the triples.

        Returns:
            The instance.

        Raises:
            InputError: A triple is not three elements of the universe, or the universe is no multiple of 3.
        """
        elements = None if universe is None else set(map(traveller_name, universe))
        listed = {_triple(triple, elements) for triple in triples}
        ordered = in_order({e for triple in listed for e in triple} if elements is None else elements)
        if len(ordered) % 3:
            raise InputError(f"the universe has {len(ordered)} elements, and X3C needs a multiple of 3")
        place = {element: n for n, element in enumerate(ordered)}
        return cls(ordered, tuple(sorted(listed, key=lambda triple: [place[e] for e in triple])))

    @property
    def extra_traveller(self) -> str:
        """The paper's α, under a name that no element has."""
        name = "alpha"
        while name in self.universe:
            name += "_"
        return name

    def text(self) -> str:
        """Write the instance.

        Returns:
            Text that `read_x3c` reads: the universe, and then one triple a line.
        """
        lines = [["universe:", *map(show_name, self.universe)], *(map(show_name, t) for t in self.triples)]
        return "".join(" ".join(line) + "\n" for line in lines)


def _triple(members: GroupLike, universe: set[str] | None) -> Group:
    triple = as_group(members)
    if len(triple) != 3:
        raise InputError(f"{show_group(triple)} is not a triple")
    for element in triple:
        if universe is not None and element not in universe:
            raise InputError(f"{show_name(element)} is not in the universe")
    return triple


def read_x3c(path: PathLike, encoding: str | None = None) -> X3C:
    """Read an instance of exact cover by triples.

    Args:
        path: A file with one triple a line. A line `universe: ...`, or a longer first line, lists the elements.
        encoding: A code page, where the file is not Unicode.

    Returns:
        The instance.

    Raises:
        InputError: The file cannot be read as one.
    """
    return parse_x3c(read_source(path, encoding))


def parse_x3c(source: Source) -> X3C:
    """The instance in a file's text, as `read_x3c` describes it."""
    universe, rows = None, []
    # In dancing-links files a bar starts a comment, and the first line lists the elements.
    lines = [
        (number, line) for number, line in source.content_lines() if line.strip(",; \t") and line[0] != "|"
    ]
    for number, line in lines:
        with located(source.path, number):
            label = _UNIVERSE.match(line)
            start = label or _SET_NAME.match(line)
            names = split_names(line[start.end() if start else 0 :])
            if not label and (number > lines[0][0] or len(names) <= 3 or len(names) % 3):
                rows.append((number, names))
            elif universe is not None:
                raise InputError("the universe is listed twice")
            else:
                universe = set(map(traveller_name, names))
    triples = []
    for number, names in rows:
        with located(source.path, number):
            triples.append(_triple(names, universe))
    with located(source.path):
        if not lines:
            raise InputError("it is empty")
        return X3C.of(triples, universe)


def random_x3c(elements: int, triples: int, *, planted: bool = False, seed: int = 0) -> X3C:
    """A random instance of exact cover by triples.

    Args:
        elements: How many there are, a multiple of 3.
        triples: How many different triples to draw.
        planted: Make some of them an exact cover.
        seed: The same seed gives the same instance.

    Returns:
        The instance.

    Raises:
        InputError: A number is out of range.
    """
    _check_size(elements)
    if elements < 0 or elements % 3:
        raise InputError(f"X3C needs a multiple of 3 elements, not {elements}")
    if not planted * elements // 3 <= triples <= comb(elements, 3):
        raise InputError(f"the triples must number from {planted * elements // 3} to {comb(elements, 3)}")
    chance = random.Random(seed)
    universe = chance.sample(range(1, elements + 1), elements)
    chosen = {tuple(sorted(universe[n : n + 3])) for n in range(0, elements * planted, 3)}
    others = [triple for triple in combinations(range(1, elements + 1), 3) if triple not in chosen]
    return X3C.of([*chosen, *chance.sample(others, triples - len(chosen))], universe)


def _check_size(elements: int) -> None:
    if elements > limits.X3C_ELEMENTS:
        raise LimitError(
            f"{elements} elements are past the limit of {limits.X3C_ELEMENTS}: "
            f"the game would have {comb(elements + 1, 3):,} triples"
        )


def exact_covers(instance: X3C) -> Iterator[Cover]:
    """Every exact cover, by backtracking."""
    return partitions(instance.universe, instance.triples)


def is_exact_cover(instance: X3C, cover: Cover) -> bool:
    """Whether these are triples of the instance that hold each element once."""
    covered = in_order(element for triple in cover for element in triple)
    return covered == instance.universe and set(cover) <= set(instance.triples)


def x3c_game(instance: X3C) -> Game:
    """Every group of up to three. Listed triples come first, then the rest by who is nearest round a circle."""
    _check_size(len(instance.universe))
    circle = in_order([*instance.universe, instance.extra_traveller])
    size, listed = len(circle), set(instance.triples)
    ranks: dict[str, dict[Group, int]] = {traveller: {} for traveller in circle}
    for count in (1, 2, 3):
        for places in combinations(range(size), count):
            group = tuple(circle[place] for place in places)
            for own in places:
                # A missing co-traveller is further away than any, so more company is better.
                nearest, second, *_ = [*sorted((p - own) % size for p in places if p != own), size, size]
                ranks[circle[own]][group] = 0 if group in listed else nearest * size + second
    return Game.from_rides(rides_from_ranks(ranks), ordinal=True)


def _forwards(instance: X3C, cover: Cover) -> Matching:
    return (*cover, (instance.extra_traveller,))


def _back(instance: X3C, matching: Matching) -> Cover:
    return tuple(group for group in matching if instance.extra_traveller not in group)


EXACT_COVER = Problem("exact cover", exact_covers, is_exact_cover)
X3C_TO_TSE = Reduction(EXACT_COVER, equilibrium_problem("TSE"), x3c_game, _forwards, _back)
"""From exact cover to the TSE of a game of capacity 3."""
X3C_TO_RSIE = Reduction(EXACT_COVER, equilibrium_problem("RSIE"), x3c_game, _forwards, _back)
"""From exact cover to the RSIE of the same game."""

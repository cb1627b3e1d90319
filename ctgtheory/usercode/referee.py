"""Pricing groups with a user's protocol. Her function is what an unaltered copy of it does on plain floats.

Each group is priced on exact numbers, and then by that plain run. If the two differ by more than rounding noise, and
not at a tie, the exact reading is not her function, and only the plain run is used from then on.
"""

from __future__ import annotations

import math
import numbers
import random
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from ..games.domains import MONOTONE
from ..support.errors import InputError, ProtocolError, quoted
from .amounts import Reader, as_amount, as_share, reading
from .calling import (
    FromFloat,
    Inputs,
    KeptAmount,
    MissingColumn,
    Rule,
    call,
    divides_by_zero,
    fault,
    state_fault,
    tokens,
)
from .copies import Copy, Snapshot, changed
from .diagnostics import Notes, NoteTaker
from .members import first_misuse
from .source import Place, definition_of, steps_taken

_NOISE = Fraction(1, 10**9)  # as a part of the largest cost or share, or of 1
_FLOAT_NOISE = float(_NOISE)
_NUDGE = Fraction(1, 10**15)  # the same; a nudge is up to a thousand of these
_NUDGES = 24
_PROBES = 8  # made-up sets of costs for each size of group
_MOST_NAMES = 40
_QUIET = Reader()
_RECHECK_SECONDS = 2  # of CPU time, beyond five times what the calls themselves took


class Paid(NamedTuple):
    """One group's shares."""

    shares: tuple[Fraction, ...]
    is_numerical: bool = False  # they may hold rounding noise
    doubt: str = ""  # how the plain run differs here, at a tie, where floats may do anything


_referees: ContextVar[dict[Any, Referee] | None] = ContextVar("referees", default=None)


@contextmanager
def one_snapshot() -> Iterator[None]:
    """Inside this block, or a function that it decorates, each protocol is copied as it was at its first use."""
    outer = _referees.get()
    token = _referees.set({} if outer is None else outer)
    try:
        yield
    finally:
        _referees.reset(token)


def referee_of(rule: Rule, settings: Mapping[str, Any], notes: Notes) -> Referee:
    """For this function as it is now; or under `one_snapshot`, as it was."""
    objects = {n: v for n, v in settings.items() if not isinstance(v, numbers.Number | str | None)}
    known, key = _referees.get(), (id(rule), id(notes), *map(id, objects.values()))
    if known is None or key not in known:
        (known := {} if known is None else known)[key] = Referee(rule, objects, notes)
    return known[key]


def made_up(like: Inputs) -> Iterator[Inputs]:
    """For the same group and settings: monotone costs of many magnitudes, and positive data."""
    for seed, costs in enumerate(_made_up_costs(len(like.group))):

        def datum(traveller: str, column: str, seed: int = seed) -> Fraction:
            return Fraction(random.Random(f"{seed} {traveller} {column}").randint(1, 99))

        yield like._replace(costs=costs, datum=like.datum and datum)


@cache
def _made_up_costs(size: int) -> list[list[Fraction]]:
    return [[Fraction(0), *costs] for costs in MONOTONE.varied_costs(size, _PROBES)]


class Referee:
    """Runs copies of one snapshot of a protocol's function.

    Attributes:
        snapshot: That snapshot.
        difference: How the exact reading differs from the plain run, once that has been seen.
    """

    def __init__(self, rule: Rule, objects: dict[str, Any], notes: Notes) -> None:
        self.rule, self.notes, self.snapshot, self.difference = rule, notes, Snapshot(rule, objects), ""
        self._used = {is_exact: self.snapshot.copy(is_exact=is_exact) for is_exact in (True, False)}
        self._blank = {is_exact: copy.state() for is_exact, copy in self._used.items()}
        self._holders: list[str] = []  # the variables in which calls have left something
        self._probed: set[tuple[str, int]] = set()  # what was tried on made-up costs, and for which size
        self._drops_tolerances = False

    def shares(self, groups: Sequence[Inputs], *, drops_tolerances: bool = False) -> list[Paid]:
        """Each group's shares, from costs and data that are Fractions.

        Raises:
            ProtocolError: The function fails, is not deterministic, or keeps state that changes a share.
        """
        self._drops_tolerances, was_plain, start = drops_tolerances, self.difference, time.process_time()
        paid = list(map(self._paid, groups))
        if self.difference != was_plain:
            paid = list(map(self._paid, groups))
        is_exact = not self.difference
        self._holders = self._holders or changed(self._blank[is_exact], self._used[is_exact].state())
        if self._holders:
            self._check_state(groups, paid, _RECHECK_SECONDS + 5 * (time.process_time() - start))
        return paid

    def _paid(self, inputs: Inputs) -> Paid:
        is_watched = self.notes.is_watched(len(inputs.group))
        if is_watched or self.difference:
            self._repeat(inputs)
        paid = self._plain_paid(inputs) if self.difference else self._refereed(inputs)
        if is_watched:
            self.watch_members(inputs)
        return paid

    def _exact(self, inputs: Inputs, copy: Copy | None = None, *, keeps_tolerances: bool = False) -> Paid:
        copy, drops = copy or self._used[True], self._drops_tolerances and not keeps_tolerances
        with reading(reader := NoteTaker(self.rule, self.notes, drops_tolerances=drops)):
            shares = call(copy.function, _for_copy(copy, inputs, as_amount, as_amount), as_share)
        return Paid(shares, reader.is_numerical)

    def _plain(self, inputs: Inputs, copy: Copy | None = None) -> tuple[Any, ...]:
        """On floats; or on Fractions, if the function cannot take floats."""
        copy = copy or self._used[False]
        try:
            return _plainly(copy, inputs, _as_float, _as_given)
        except (ProtocolError, OverflowError) as error:
            try:
                return _plainly(copy, inputs, Fraction, lambda value: value)
            except ProtocolError:
                if isinstance(error, OverflowError) or isinstance(
                    error.__cause__, TypeError | AttributeError
                ):
                    raise
            raise

    def _plain_paid(self, inputs: Inputs, copy: Copy | None = None) -> Paid:
        with reading(_QUIET):
            return Paid(tuple(map(as_share, self._plain(inputs, copy))), True)

    def _refereed(self, inputs: Inputs) -> Paid:
        try:
            paid = self._exact(inputs)
        except ProtocolError as error:
            return self._after_failure(inputs, error)
        try:
            plain = self._plain(inputs)
        except ProtocolError:
            return paid  # it needs what only ctg's numbers can do, such as to meet a Decimal
        with suppress(OverflowError):  # the usual case, which floats settle several times as fast
            if all(
                abs(_as_float(one) - other) <= _FLOAT_NOISE
                for one, other in zip(paid.shares, plain, strict=True)
            ):
                return paid
        noise = _NOISE * max(1, *map(abs, inputs.costs), *map(abs, paid.shares))
        if not (open_seats := _differing(paid.shares, plain, noise)):
            return paid
        is_at_a_tie = False
        for near, moves_costs_only in self._nearby(inputs):
            if not (open_seats := open_seats & _differing(near, plain, noise)):
                return paid  # the floats fell on another side of a tie or of a rounding step
            is_at_a_tie |= moves_costs_only and bool(_differing(near, paid.shares, noise))
        first, second = (
            " ".join(f"{Decimal(top) / bottom:.10g}" for top, bottom in (x.as_integer_ratio() for x in own))
            for own in (plain, paid.shares)
        )
        difference = f"gives {first} on floats but {second} on ctg's exact numbers, at {inputs}"
        if not is_at_a_tie:
            self.overrule(difference)
        self.probe(inputs)
        return paid._replace(doubt=difference)

    def _after_failure(self, inputs: Inputs, error: ProtocolError) -> Paid:
        if isinstance(error, MissingColumn) or isinstance(error.__cause__, KeptAmount):
            raise error
        try:
            paid = self._plain_paid(inputs)
        except ProtocolError:
            if not divides_by_zero(error):
                raise
            raise error from error.__cause__
        place = Place(error.path, error.line)
        if divides_by_zero(error):  # NumPy's floats survive that, and the other groups are not in doubt
            self.notes.inexact = self.notes.inexact or place
            return paid._replace(doubt=f"divides by zero on exact numbers, and not on floats, at {inputs}")
        self.overrule(f"fails on exact numbers: {error.cause}", place)
        return paid

    def _nearby(self, inputs: Inputs) -> Iterator[tuple[tuple[Fraction, ...], bool]]:
        """The exact shares at points that floats can hardly tell from this one, and whether only costs were moved."""
        chance, step = random.Random(0), _NUDGE * max(1, *map(abs, inputs.costs))
        for number in range(_NUDGES):
            nudge: Callable[[Any], Any] = cache(partial(_nudged, chance))
            near = inputs.converted(nudge, nudge) if number % 3 == 2 else inputs
            costs = [cost + step * chance.randint(-1000, 1000) * bool(number) for cost in inputs.costs[1:]]
            with suppress(ProtocolError):
                near = near._replace(costs=[inputs.costs[0], *costs])
                yield self._exact(near, keeps_tolerances=True).shares, number % 3 != 2

    def overrule(self, difference: str, place: Place | None = None) -> None:
        """From now on, use the plain run alone."""
        if not self.difference:
            self.difference = self.notes.difference = difference
            self.notes.inexact = place or self.notes.inexact or definition_of(self.rule)

    def probe(self, like: Inputs) -> None:
        """Compare the two runs on made-up costs, once for each size of group."""
        for inputs in self._probes("referee", like):
            with suppress(ProtocolError):
                self._refereed(inputs)

    def _probes(self, purpose: str, like: Inputs) -> list[Inputs]:
        is_new = (purpose, len(like.group)) not in self._probed
        self._probed.add((purpose, len(like.group)))
        return list(made_up(like)) if is_new else []

    def _outcome(
        self, inputs: Inputs, copies: Callable[..., Copy] | None = None
    ) -> tuple[Fraction, ...] | None:
        """Without the referee; on the copies in use, or on those that `copies` makes."""
        with suppress(ProtocolError):
            if not self.difference:
                return self._exact(inputs, copies and copies()).shares
        with suppress(ProtocolError):
            return self._plain_paid(inputs, copies and copies(is_exact=False)).shares
        return None

    def _repeat(self, inputs: Inputs) -> None:
        """Two calls must give the same shares, and read the same costs unless a variable shows a cache."""
        is_exact, reads = not self.difference, [NotingReads(inputs.costs), NotingReads(inputs.costs)]
        first, second = (self._outcome(inputs._replace(costs=costs)) for costs in reads)
        if first != second or reads[0].read != reads[1].read:
            holders = changed(self._blank[is_exact], self._used[is_exact].state())
            if first != second:
                kept = "".join(f", and it keeps state in {name}" for name in holders[:1])
                raise fault(
                    self.rule, inputs.group, f"is not deterministic: two calls gave different shares{kept}"
                )
            if not holders and not changed(self._blank[False], self._used[False].state()):
                raise state_fault(self.rule, inputs.group)  # outside the copy, as on disk

    def _check_state(self, groups: Sequence[Inputs], paid: Sequence[Paid], seconds: float) -> None:
        """A cache is harmless if a fresh copy gives the same shares, in every group and in some made-up ones."""
        probes = [probe for inputs in groups for probe in self._probes("state", inputs)]
        if probes and (moved := self.repeated_call(probes[0])[0]):
            self.notes.tally = definition_of(self.rule), moved[0]
        real = [(inputs, own.shares) for inputs, own in zip(groups, paid, strict=True)]
        random.Random(0).shuffle(real)  # if an empty cache is too slow for all, a fair sample is checked
        cases = [*real[:_PROBES], *((one, self._outcome(one)) for one in probes), *real[_PROBES:]]
        end = time.process_time() + seconds
        for number, (inputs, remembered) in enumerate(cases):
            if number >= _PROBES + len(probes) and time.process_time() > end:
                return
            if self._outcome(inputs, self.snapshot.copy) != remembered:
                raise state_fault(self.rule, inputs.group, self._holders)

    def unseen_line(self, inputs: Inputs) -> Place | None:
        """A line of hers that runs on floats and not on exact numbers. It may hide a branch from the prover."""
        plain = steps_taken(
            self.rule, partial(_plainly, self.snapshot.copy(is_exact=False), inputs, _as_float, _as_given)
        )
        exact = steps_taken(
            self.rule, partial(self._exact, inputs, self.snapshot.copy(), keeps_tolerances=True)
        )
        return (
            None
            if plain is None or exact is None
            else min((place for place, _ in plain - exact), default=None, key=str)
        )

    def repeated_call(self, inputs: Inputs) -> tuple[list[str], bool]:
        """The variables that count or list the calls, and whether a call draws random numbers."""
        copy = self.snapshot.copy(is_exact=not self.difference)
        return copy.moved_by(lambda: self._outcome(inputs, lambda **_: copy))

    def watch_members(self, inputs: Inputs, *, tries_her_texts: bool = False) -> None:
        """Warn if members are taken for travellers. With no real names at hand, try the texts that she holds."""

        def fresh() -> tuple[Rule, Inputs]:
            copy = self.snapshot.copy(is_exact=not self.difference)
            number, setting = (float, _as_given) if self.difference else (as_amount, as_amount)
            return copy.function, _for_copy(copy, inputs, number, setting)

        texts = self.snapshot.texts()[:_MOST_NAMES] if tries_her_texts else []
        namings = [tokens(len(inputs.group)), inputs.group, *([text] * len(inputs.group) for text in texts)]
        with reading(_QUIET), suppress(OverflowError):
            if "members" not in self.notes.warnings and (misuse := first_misuse(fresh, namings)):
                self.notes.warn("members", *misuse)


class NotingReads(list[Any]):
    """Costs that know which of them were read."""

    def __init__(self, costs: Sequence[Any], read: set[Any] | None = None) -> None:
        super().__init__(costs)
        self.read = set() if read is None else read

    def __getitem__(self, slot: Any) -> Any:
        self.read.add(slot)
        return super().__getitem__(slot)


def _for_copy(
    copy: Copy, inputs: Inputs, number: Callable[[Any], Any], setting: Callable[[Any], Any]
) -> Inputs:
    group, costs, datum, settings = inputs.converted(number, setting)
    if isinstance(inputs.costs, NotingReads):
        costs = NotingReads(costs, inputs.costs.read)
    return Inputs(group, costs, datum, {**settings, **copy.objects})


def _plainly(
    copy: Copy, inputs: Inputs, number: Callable[[Any], Any], setting: Callable[[Any], Any]
) -> tuple[Any, ...]:
    with reading(_QUIET):
        return call(copy.function, _for_copy(copy, inputs, number, setting), _as_plain)


def _as_float(number: Fraction) -> float:
    top, bottom = number.as_integer_ratio()
    return top / bottom


def _as_given(setting: Any) -> Any:
    return float(setting) if isinstance(setting, FromFloat) else setting


def _as_plain(share: Any) -> Any:
    if not isinstance(share, float):
        return as_share(share)
    if not math.isfinite(share):
        raise InputError(f"{quoted(share)} is not a number")
    return float(share)


def _nudged(chance: random.Random, value: Any) -> Any:
    return value * (1 + _NUDGE * chance.randint(-1000, 1000)) if isinstance(value, Fraction) else value


def _differing(these: Sequence[Any], those: Sequence[Any], noise: Fraction) -> set[int]:
    """The seats whose shares differ by more than the noise."""
    return {
        seat for seat, (one, other) in enumerate(zip(these, those, strict=True)) if abs(one - other) > noise
    }

"""Running a user's protocol on exact numbers, and making sure that it is a function of them alone."""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any, NamedTuple

from ..games.groups import Group, one_fewer, subgroups
from .amounts import READER, MeantFraction, as_operand
from ..support.errors import InputError, ProtocolError
from ..support.exact import exact
from ..protocols.builtin import Rule
from .calling import Inputs, KeptAmount, MissingColumn, call, divides_by_zero, fault, state_fault
from .members import first_misuse
from ..protocols.memory import Memory, memory_of
from .diagnostics import NoteTaker, report_misuse
from ..protocols.registry import Protocol
from .source import definition_of, failing_line, function_behind
from .exact_library import exact_library

_PROBES = 6  # sets of other costs for each size of group
_ALWAYS_WATCHED = 8  # calls for each size; after these, ever fewer are watched for misused members
_RECHECK_SECONDS = 2  # of CPU time, beyond five times what the calls themselves took


class Paid(NamedTuple):
    """One group's shares."""

    shares: tuple[Fraction, ...]
    is_numerical: bool  # they may hold rounding noise


@contextmanager
def running(protocol: Protocol) -> Iterator[tuple[Memory, NoteTaker]]:
    """The surroundings of every call of a user's function, on numbers and on unknowns alike."""
    function = function_behind(protocol.function)
    reader = NoteTaker(protocol.function, protocol.notes, drops_tolerances=protocol.drops_tolerances)
    outer = READER.set(reader)
    try:
        with exact_library(function.__globals__ if function else {}):
            memory = memory_of(protocol.function)
            with memory.in_use():
                yield memory, reader
    finally:
        READER.reset(outer)


def shares_on_numbers(protocol: Protocol, groups: Sequence[Inputs], *, watch_all: bool = False) -> list[Paid]:
    """Each group's shares, from costs and data that are Fractions.

    Raises:
        ProtocolError: The function fails, is not deterministic, or keeps state that changes a share.
    """
    with running(protocol) as (memory, reader):
        run, start = _Run(protocol, memory, reader), time.process_time()
        paid = [run.twice(inputs) for inputs in groups]
        if memory.changed():
            run.check_memory(groups, paid, _RECHECK_SECONDS + 5 * (time.process_time() - start))
        for inputs in groups:
            calls = protocol.notes.calls
            calls[len(inputs.group)] = number = calls.get(len(inputs.group), 0) + 1
            if not protocol.notes.misuse and (
                watch_all or number <= _ALWAYS_WATCHED or number.bit_count() == 1
            ):
                run.watch_members(inputs)
    return paid


def columns_read(protocol: Protocol, capacity: int) -> tuple[str, ...]:
    """The columns of data that it asks for in a few made-up groups. A rare branch can ask for more."""
    columns: dict[str, None] = {}
    fixed = protocol.with_settings({name: (one.low + one.high) / 2 for name, one in protocol.ranges.items()})
    for size in range(1, capacity + 1) if protocol.reads_data else ():
        for group, costs, datum in _made_up(tuple(map(str, range(1, size + 1))), reads_data=True):

            def noted(traveller: str, column: str, datum: Any = datum) -> Any:
                columns[column] = None
                return datum(traveller, column)

            with suppress(ProtocolError):
                shares_on_numbers(fixed, [Inputs(group, costs, noted)])
    return tuple(columns)


def _made_up(group: Group, *, reads_data: bool) -> Iterator[Inputs]:
    """Monotone costs and positive data, with savings and losses, and with the members in varied orders."""
    for seed in range(_PROBES):
        chance = random.Random(seed)
        costs: dict[Group, int] = {(): 0}
        for part in subgroups(group):
            inner = max((costs[other] for other in one_fewer(part)), default=0)
            costs[part] = inner + chance.randint(1, 10 ** (1 + seed % 3))

        def datum(traveller: str, column: str, seed: int = seed) -> Fraction:
            return Fraction(random.Random(f"{seed} {traveller} {column}").randint(1, 99))

        yield Inputs(group, list(map(Fraction, costs.values())), datum if reads_data else None)


def as_amount(value: Any) -> Any:
    """A Fraction as a protocol gets it. A setting of another type stays as it is."""
    return MeantFraction.of(*value.as_integer_ratio()) if type(value) is Fraction else value


def as_share(value: Any) -> Fraction:
    """What a protocol returned, as an exact number."""
    if type(value) is MeantFraction:
        return Fraction(value.numerator, value.denominator)
    operand = None if isinstance(value, bool) else as_operand(value)
    return exact(value if operand is None else operand)


class _NotingReads(list[Any]):
    """Costs that know which of them were read."""

    def __init__(self, costs: Iterator[Any]) -> None:
        super().__init__(costs)
        self.read: set[Any] = set()

    def __getitem__(self, slot: Any) -> Any:
        self.read.add(slot)
        return super().__getitem__(slot)


def _converted(inputs: Inputs, convert: Callable[[Any], Any]) -> Inputs:
    group, costs, datum = inputs
    own = None if datum is None else lambda traveller, column: convert(datum(traveller, column))
    return Inputs(group, _NotingReads(map(convert, costs)), own)


class _Run:
    def __init__(self, protocol: Protocol, memory: Memory, reader: NoteTaker) -> None:
        if protocol.ranges:
            name, values = next(iter(protocol.ranges.items()))
            raise InputError(f"{name}={values} is a range, which only an audit takes: set one value")
        self._protocol, self._rule, self._memory, self._reader = protocol, protocol.function, memory, reader
        self._settings = {name: as_amount(value) for name, value in protocol.settings.items()}

    def _once(self, inputs: Inputs) -> tuple[tuple[Fraction, ...], set[Any]]:
        """The shares, and the slots of the costs that were read."""
        amounts: Any = _converted(inputs, as_amount)
        try:
            return call(self._rule, amounts, self._settings, as_share), amounts.costs.read
        except ProtocolError as error:
            if isinstance(error, MissingColumn) or isinstance(
                error.__cause__, ZeroDivisionError | KeptAmount | None
            ):
                raise
            # It may need what only plain numbers give, such as a true int from `round`.
            plain = {
                name: int(value) if type(value) is Fraction and value.denominator == 1 else value
                for name, value in self._protocol.settings.items()
            }
            with suppress(ProtocolError):
                shares = call(self._rule, inputs, plain, as_share)
                self._reader.is_numerical = True
                return shares, set()
            if isinstance(error.__cause__, TypeError) and (in_floats := self._on_floats(inputs, plain)):
                notes = self._protocol.notes
                notes.inexact = notes.inexact or failing_line(self._rule, error.__cause__)
                return in_floats, set()
            raise

    def _on_floats(self, inputs: Inputs, settings: dict[str, Any]) -> tuple[Fraction, ...] | None:
        """Much of NumPy, such as `numpy.linalg` or `+=` on an array of floats, takes no exact numbers."""
        floats = {
            name: float(value) if type(value) is Fraction else value for name, value in settings.items()
        }
        self._reader.is_numerical = True
        try:
            return call(self._rule, _converted(inputs, float), floats, as_share)
        except ProtocolError as error:
            if divides_by_zero(error):
                raise
            return None

    def twice(self, inputs: Inputs) -> Paid:
        self._reader.is_numerical = False
        first, first_read = self._once(inputs)
        states = self._memory.random_states()  # after a call, as one that seeds a generator is a function
        second, second_read = self._once(inputs)
        self._memory.is_random |= states != self._memory.random_states()
        if first != second:
            kept = "".join(f", and it keeps state in {name}" for name in self._memory.changed()[:1])
            raise fault(
                self._rule, inputs.group, f"is not deterministic: two calls gave different shares{kept}"
            )
        if first_read != second_read and not self._memory.changed():
            raise state_fault(self._rule, inputs.group)  # in a place that `Memory` cannot see
        return Paid(first, self._reader.is_numerical)

    def _outcome(self, inputs: Inputs) -> tuple[Fraction, ...] | None:
        with suppress(ProtocolError):
            return self._once(inputs)[0]
        return None

    def check_memory(self, groups: Sequence[Inputs], paid: Sequence[Paid], seconds: float) -> None:
        """A cache is harmless if every group, and some made-up ones, pay the same with nothing remembered."""
        memory, holders = self._memory, self._memory.changed()
        new = {len(one.group): one.group for one in groups if len(one.group) not in memory.probed_sizes}
        probes = [
            one for group in new.values() for one in _made_up(group, reads_data=self._protocol.reads_data)
        ]
        real = [(inputs, own.shares) for inputs, own in zip(groups, paid, strict=True)]
        random.Random(0).shuffle(real)  # if emptying the cache is too slow for all, a fair sample is checked
        with memory.kept():
            if probes and (name := memory.grown_by(lambda: self._outcome(probes[0]))):
                self._protocol.notes.tally = definition_of(self._rule), name
            cases = [*real[:_PROBES], *((one, self._outcome(one)) for one in probes), *real[_PROBES:]]
            end, wrong = time.process_time() + seconds, None
            for number, (inputs, remembered) in enumerate(cases):
                if number >= _PROBES + len(probes) and time.process_time() > end:
                    break
                memory.forget()
                if self._outcome(inputs) != remembered:
                    wrong = inputs.group
                    break
        if wrong is not None:
            memory.forget()  # or another function that shares the cache would take its contents for constants
            raise state_fault(self._rule, wrong, holders)
        memory.probed_sizes.update(new)

    def watch_members(self, inputs: Inputs) -> None:
        def run(version: Rule) -> None:
            self._memory.forget()
            call(version, _converted(inputs, as_amount), self._settings, as_share)

        with self._memory.kept():
            misuse = first_misuse(self._rule, inputs.group, run)
        if misuse is not None:
            report_misuse(self._protocol.notes, *misuse)

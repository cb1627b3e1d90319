"""Getting a user's functions to worker processes, and telling in a log which functions they were.

A worker knows nothing that this process has defined, and may have other files of the same names. So her code and
data travel by value, as they are in this process. What a function reads only when it is called, such as a file or
a variable of the environment, cannot travel. For that, a few *examples* of what it does are compared.
"""

from __future__ import annotations

import hashlib
import inspect
import pickle
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, partial
from itertools import product
from numbers import Number
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar, cast

import cloudpickle

from ctgtheory import InputError, Notion
from ctgtheory.games.domains import numbered
from ctgtheory.games.groups import subgroups
from ctgtheory.notions.notion import OwnNotion
from ctgtheory.protocols import Protocol
from ctgtheory.protocols.registry import paid_in
from ctgtheory.usercode.calling import Inputs
from ctgtheory.usercode.diagnostics import listening
from ctgtheory.usercode.digest import digest_of
from ctgtheory.usercode.forking import in_a_child
from ctgtheory.usercode.function import UserFunction, one_snapshot
from ctgtheory.usercode.pricing import made_up
from ctgtheory.usercode.snapshot import Snapshot, received

T = TypeVar("T")

_EXAMPLE_TRAVELLERS = 3
_EXAMPLE_SHARES = Fraction(1), Fraction(3, 2), Fraction(40)
_EXAMPLE_SECONDS = 2  # a function that is slower than this goes without examples


class _Packed(NamedTuple):
    data: bytes
    digest: str | None  # only if it travels by name, and so must be found again
    examples: str | None


class Parcel(Generic[T]):
    """Any value that holds functions of the user's. `pickle` turns it into bytes, which `unpacked` reads."""

    def __init__(self, value: T) -> None:
        self.value = value

    @cached_property
    def _packed(self) -> bytes:
        by_value = Snapshot(self.value).for_another_process()
        if by_value is not None:
            return pickle.dumps(_Packed(by_value, None, examples_of(self.value)))
        # Something in it cannot be copied, such as a lock. A worker can still load it, if it has the same files.
        try:
            by_name = cloudpickle.dumps(self.value)
        except Exception as error:
            raise _cannot_travel(f"{type(error).__name__}: {str(error)[:120]}") from error
        return pickle.dumps(_Packed(by_name, digest_of(self.value), examples_of(self.value)))

    def __reduce__(self) -> tuple[Any, ...]:
        return bytes, (self._packed,)


_confirmed: set[bytes] = set()  # the hashes of the parcels that this worker has checked


def unpacked(sent: Parcel[T] | bytes) -> T:
    """The value of a parcel. In a worker it arrives as bytes, so that a fault in it is the chunk's error.

    Raises:
        InputError: The worker cannot rebuild her functions, or they are not the same there.
    """
    if isinstance(sent, Parcel):
        return sent.value
    packed: _Packed = pickle.loads(sent)
    try:
        value = received(packed.data) if packed.digest is None else pickle.loads(packed.data)
    except Exception as error:
        raise _cannot_travel(f"{type(error).__name__}: {str(error)[:120]}") from error

    parcel_hash = hashlib.sha256(sent).digest()
    if parcel_hash not in _confirmed:
        if packed.digest is not None and packed.digest != digest_of(value):
            raise _cannot_travel(
                "it holds what cannot be copied, and the worker loads other code or data for it"
            )
        if packed.examples is not None and examples_of(value) not in (None, packed.examples):
            raise _cannot_travel(
                "it gives other results there, so it reads something that differs, such as a file"
            )
        _confirmed.add(parcel_hash)
    return cast(T, value)


def _cannot_travel(why: str) -> InputError:
    return InputError(f"your function cannot be sent to a worker ({why}): run it here, with one job")


def examples_of(value: Any) -> str | None:
    """A digest of what the user's protocols and notions in a value do on a few made-up inputs.

    It is worked out in a forked child, which can be stopped from any thread.

    Returns:
        None if the value holds none, if they are too slow, or if this system cannot fork.
    """
    own = list(_protocols_and_notions_in(value))
    if not own:
        return None

    def digest() -> str:
        with listening(), one_snapshot():  # the run itself gives any warnings
            results = [
                _example_shares(one) if isinstance(one, Protocol) else _example_moves(one) for one in own
            ]
        return hashlib.sha256(repr(results).encode()).hexdigest()

    return in_a_child(digest, _EXAMPLE_SECONDS)


def _protocols_and_notions_in(value: Any) -> Iterator[Protocol | OwnNotion]:
    if isinstance(value, tuple | list):
        for item in value:
            yield from _protocols_and_notions_in(item)
    elif isinstance(value, Notion):
        yield from value.own
    elif isinstance(value, OwnNotion) or (isinstance(value, Protocol) and not value.is_built_in):
        yield value


def _example_shares(protocol: Protocol) -> list[str]:
    results = []
    for size in range(1, _EXAMPLE_TRAVELLERS + 1):
        for inputs in made_up(Inputs(numbered(size), []), reads_data=protocol.reads_data):
            try:
                (paid,) = paid_in(protocol, [inputs])
            except InputError:
                results.append("fails")
            else:  # to a few digits, since another machine may round its floats otherwise
                results += [f"{round(float(share), 9) + 0.0:.7g}" for share in paid.shares]
    return results


def _example_moves(own: OwnNotion) -> list[str]:
    results = []
    try:
        for move in Notion((), (own,)).moves(subgroups(numbered(_EXAMPLE_TRAVELLERS))):
            answers = [move.better(new, old) for new, old in product(_EXAMPLE_SHARES, repeat=2)]
            results.append(repr((sorted(move.forms), sorted(move.hosts), move.gain, move.agree, answers)))
    except InputError:
        return ["fails"]
    return sorted(results)


class Fingerprint(str):
    """The digest of a user's function, as a parameter of a log. `Log` asks it for more.

    Attributes:
        of: The protocol, the part of a notion or the other function that it is of.
    """

    of: Protocol | OwnNotion | UserFunction

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)  # a worker gets the parameters too, and needs only the text

    def as_in_version_1(self) -> str:
        """What a log of version 1 has in its place. That covers the function's own file and closure, and no more."""
        user = self.of if isinstance(self.of, UserFunction) else self.of.user
        assert user is not None
        inner = inspect.unwrap(user.original)
        while isinstance(inner, partial):
            inner = inspect.unwrap(inner.func)
        code = getattr(inner, "__code__", None) or getattr(type(inner).__call__, "__code__", None)
        if code is None:
            return ""
        source = Path(code.co_filename)
        text = source.read_bytes() if source.is_file() else code.co_code + _numbers_and_texts(code.co_consts)
        held = [cell.cell_contents for cell in getattr(inner, "__closure__", None) or ()]
        return hashlib.sha256(text + _numbers_and_texts(held)).hexdigest()


def _numbers_and_texts(values: Any) -> bytes:
    return "".join(f"{value!r}," for value in values if isinstance(value, Number | str)).encode()


def fingerprint(function: Protocol | OwnNotion | UserFunction) -> Fingerprint:
    """It changes with any code or data that the function or its settings reach, so that a log is then refused."""
    if isinstance(function, UserFunction):
        digest = function.digest()
    else:
        assert function.user is not None
        digest = digest_of(partial(function.user.original, **function.settings))
    made = Fingerprint(digest)
    made.of = function
    return made

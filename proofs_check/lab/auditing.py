"""The audit: each property proved, refuted, or tested with the reason why it is no more than that.

This file has the public functions, which read and check their arguments. `auditor.py` does the work.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from ctgtheory import InputError, LimitError
from ctgtheory.games.column_names import column_key, could_mean
from ctgtheory.games.domains import PER_RIDE, POSITIVE, Domain
from ctgtheory.notions.registry import NotionLike, as_notions, notion_among
from ctgtheory.protocols import Protocol, ProtocolLike, as_protocol
from ctgtheory.protocols.registry import columns_read
from ctgtheory.support.deadline import Deadline, OutOfTime, Progress
from ctgtheory.support.errors import quoted
from ctgtheory.support.options import option
from ctgtheory.support.unused_options import warn_of_unused
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.usercode.function import one_snapshot
from ctgtheory.usercode.source import definition_of

from ..symbolic.forbidden import all_groups, check_families
from ..symbolic.games import MOST_TRAVELLERS
from ..symbolic.own_domains import DomainLike, OwnDomain, read_domain
from ..verdicts import Verdict
from .auditor import Auditor
from .properties import Property
from .properties.registry import PropertyLike, as_properties, default_properties
from .results import Audit as Audit
from .results import Result as Result

MOST_CAPACITY = 8


def check_sizes(capacity: int, travellers: int | None) -> None:
    """Refuse a capacity or a number of travellers that is past the provers' limits."""
    if capacity < 1 or (travellers is not None and travellers < 1):
        raise InputError("the capacity and the number of travellers must be at least 1")
    if capacity > MOST_CAPACITY:
        raise LimitError(f"a capacity of {capacity} is past the provers' limit of {MOST_CAPACITY}")
    if travellers is not None and travellers > MOST_TRAVELLERS:
        raise LimitError(
            f"{travellers} travellers are past the limit of {MOST_TRAVELLERS} for a search of all games"
        )


def domain_for(
    protocol: Protocol,
    given: DomainLike,
    data: Mapping[str, Any] | None,
    capacity: int,
    *,
    is_read: bool = False,
) -> Domain:
    """The games that a statement about a protocol ranges over.

    Args:
        protocol: The protocol. It is run, to see which columns of data it reads.
        given: The set of costs.
        data: What the user says that columns of data can hold.
        capacity: The size of the largest group.
        is_read: Whether something other than the protocol reads data.

    Returns:
        The domain, with its columns of data if any are read.
    """
    data = data or {}
    if not protocol.reads_data and not is_read:
        if data:
            raise InputError(
                f"{option('data')} is for a function with a parameter called data, and {protocol.name} has none"
            )
        return read_domain(given)

    read = columns_read(protocol, capacity)
    if not is_read:
        _warn_of_unread_columns(protocol, data, read)
    # A traveller's direct cost differs from ride to ride, unless the user says otherwise.
    if _has_direct_costs(read) and not _has_direct_costs(data):
        data = {"direct_costs": PER_RIDE, **data}
    return read_domain(given, data).with_columns_named(read)


def _has_direct_costs(columns: Iterable[str]) -> bool:
    return any(column_key(column) == "direct_costs" for column in columns)


def _warn_of_unread_columns(protocol: Protocol, given: Iterable[str], read: Sequence[str]) -> None:
    for column in given:
        if not any(could_mean(column, other) for other in read):
            seen = ", ".join(read) or "no column"
            text = f"{option('data')} gives {column!r}, but the protocol was seen to read {seen}"
            protocol.notes.warn("unread data", definition_of(protocol.function), text)


def exact_data(domain: Domain) -> dict[str, str] | None:
    """The `data` that gives this very domain again, and leaves nothing to a default."""
    if domain.written_data is None:
        return None
    return {"direct_costs": POSITIVE} | domain.written_data


@uses_z3
@one_snapshot()
def audit(
    protocol: ProtocolLike,
    properties: PropertyLike | Iterable[PropertyLike] | None = None,
    *,
    capacity: int = 3,
    domain: DomainLike = "monotone",
    travellers: int | None = None,
    notions: NotionLike | Iterable[NotionLike] | None = None,
    settings: Mapping[str, Any] | None = None,
    examples: int = 200,
    seed: int = 0,
    timeout: float | None = None,
    progress: Progress | None = None,
    data: Mapping[str, Any] | None = None,
) -> Audit:
    """Prove or refute properties of a protocol.

    Args:
        protocol: A name, `FILE.py:FUNCTION`, or a function.
        properties: Names such as `budget-balanced` or `optimum-is-mine.py:nash`, and axioms or conjectures
            of your own, as functions or as `FILE.py:FUNCTION`. By default, `PROPERTIES`, for
            these `notions`.
        capacity: The size of the largest group.
        domain: The costs: `monotone` (and positive), `subadditive`, `submodular`, `positive`, `non-negative` or `any`.
            Or a function of your own that every feasible group must meet, also as `FILE.py:FUNCTION`.
        travellers: How far to go where no proof covers every number. By default 4, or as far as is quick.
        notions: By default the paper's five. A property may refer to a function given here by its name, as in
            `optimum-is-nash`.
        settings: Values for parameters. Each goes to whichever of the protocol, the notions and the properties has
            that parameter. A range, such as `"0..1"`, asks about every value in it.
        examples: The number of random games. The grid and the aimed games grow with it, and 0 samples nothing.
        seed: Fixes the sampled games.
        timeout: Seconds for the whole audit. What is left open then is `tested` or `unknown`.
        progress: Called with the number of properties done, and the number in all.
        data: What columns of travellers' data can hold, as in `{"student": [0, 1], "age": "18..99", "minutes":
            "per-ride"}`. By default each traveller has one positive number in each.

    Returns:
        A result for each property.

    Raises:
        InputError: A name is unknown, a size is past its limit, or the protocol or a notion is faulty.

    >>> audit("residual", "optimum-is-RUE", examples=10).results[0].verdict
    'proved'
    """
    check_sizes(capacity, travellers)
    if seed != 0 and examples == 0:
        warn_of_unused([option("seed")], f"with {option('examples', 0)} no game is sampled")
    settings = settings or {}
    known_notions = as_notions(notions)
    asked = as_properties(properties or (), partial(notion_among, known_notions), names_set=settings)
    if not asked:
        asked = default_properties(known_notions)
    elif notions is not None and not any(one.notion in known_notions for one in asked):
        warn_of_unused([option("notions")], "each property names its own notion, and none names one of these")
    for one in asked:
        if one.notion is not None and travellers is not None:
            check_families(one.notion, all_groups(travellers, capacity))
    costs = read_domain(domain)
    chosen, asked = _with_settings(as_protocol(protocol), asked, settings, costs)

    deadline = Deadline(timeout)
    property_reads_data = any(one.reads_data for one in asked)
    # `domain_for` runs the protocol. If the time runs out there, nothing is proved, and this domain only serves
    # to word the verdicts.
    games = costs
    if data or chosen.reads_data or property_reads_data:
        games = games.with_data(data or {})
    with suppress(OutOfTime), deadline.enforced():
        games = domain_for(chosen, costs, data, capacity, is_read=property_reads_data)

    auditor = Auditor(chosen, games, deadline, capacity, travellers, examples, seed)
    results = auditor.results(asked, progress)
    own_domain = None if games.is_built_in else games
    return Audit(chosen, capacity, games.name, results, games.written_data, tuple(asked), own_domain)


def _with_settings(
    protocol: Protocol, properties: Sequence[Property], settings: Mapping[str, Any], domain: Domain
) -> tuple[Protocol, list[Property]]:
    """Give each setting to whichever of the protocol and the properties has that parameter."""
    for name in settings:
        if not protocol.takes(name) and not any(one.takes(name) for one in properties):
            _refuse_setting(name, protocol, properties, domain)
    protocol = protocol.with_settings(
        {name: value for name, value in settings.items() if protocol.takes(name)}
    )

    changed = []
    for one in properties:
        own = {name: value for name, value in settings.items() if one.takes(name)}
        if own:
            one = one.with_settings(own)
        one.require_values()
        for name, allowed in one.ranges.items():
            if protocol.ranges.get(name, allowed) != allowed:
                raise InputError(
                    f"{name} has one range in {protocol.name} and another in {one.name}: give it one"
                )
        changed.append(one)
    return protocol, changed


def _refuse_setting(name: str, protocol: Protocol, properties: Sequence[Property], domain: Domain) -> None:
    """Raise the `InputError` for a setting that neither the protocol nor a property takes."""
    if isinstance(domain, OwnDomain) and domain.condition.constants.takes(name):
        raise InputError(f"{name} is a parameter of the domain: write it as FILE.py:FUNCTION[{name}=VALUE]")
    own = [one for one in properties if one.is_own or (one.notion is not None and not one.notion.is_built_in)]
    if not own:
        protocol.with_settings({name: 0})  # its error lists the parameters that it does have
    others = " nor ".join(one.name for one in own)
    raise InputError(f"neither {protocol.name} nor {others} has a parameter {quoted(name)} to set")


def assert_property(
    protocol: ProtocolLike,
    name: PropertyLike,
    *,
    capacity: int = 3,
    domain: DomainLike = "monotone",
    travellers: int | None = None,
    notions: NotionLike | Iterable[NotionLike] | None = None,
    settings: Mapping[str, Any] | None = None,
    accept_tested: bool = False,
    timeout: float | None = None,
    data: Mapping[str, Any] | None = None,
) -> Result:
    """For pytest: fails with the counterexample, and also if the property is merely not refuted.

    Args:
        protocol: A name, `FILE.py:FUNCTION`, or a function.
        name: The property, or an axiom or conjecture of your own.
        capacity: The size of the largest group.
        domain: The costs, as for `audit`.
        travellers: A proof for a bounded number of travellers passes only if you ask for that number.
        notions: Functions that the property may refer to by name.
        settings: Values or ranges for parameters, as for `audit`.
        accept_tested: Pass a property that was only tested, or proved for a bounded number.
        timeout: Seconds.
        data: What columns of data can hold, as for `audit`.

    Returns:
        The result, if it passes.

    Raises:
        AssertionError: If it does not.
        InputError: As for `audit`.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line, and not this function
    (result,) = audit(
        protocol,
        name,
        capacity=capacity,
        domain=domain,
        travellers=travellers,
        notions=notions,
        settings=settings,
        timeout=timeout,
        data=data,
    ).results
    if result.verdict == Verdict.PROVED and result.travellers in (None, travellers):
        return result
    verdict = str(result.verdict)
    if result.verdict in (Verdict.PROVED, Verdict.TESTED):
        if accept_tested:
            return result
        verdict = f"only {verdict}"
    details = result.counterexample or result.reason
    raise AssertionError(f"{result.property} is {verdict} ({result.scope})\n{details}")

"""The report's findings on stability. A *case* is one protocol with one notion."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

from ctgtheory import Analysis, Notion, Row, Simulation
from ctgtheory.games.matchings import everyone_alone
from ctgtheory.protocols.shares import under
from ctgtheory.stability.simulation import runs_from
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import counted, rounded, show
from ctgtheory.support.tables import bounds_text

from .report_numbers import money, percent, percent_span

Simulations = Mapping[tuple[str, Notion], Simulation]
Interval = tuple[Fraction, Fraction]

_MOST_NAMED = 3
_PRICE_PLACES = 4


def prices(row: Row) -> tuple[Interval, Interval] | None:
    """The least and the most that its two prices can be, if it has an equilibrium and that is known."""
    stability = row.pos_bounds if row.pos is None else (row.pos, row.pos)
    anarchy = row.poa_bounds if row.poa is None else (row.poa, row.poa)
    if stability is None or anarchy is None:
        return None
    return stability, anarchy


def simulations(found: Analysis, runs: int, seed: int, deadline: Deadline) -> Simulations:
    """Runs from everyone alone, in each case that has prices."""
    if not runs or found.game.ordinal:
        return {}
    priced = {one.protocol.name: one for one in found.priced}
    start = everyone_alone(found.game)
    return {
        (row.protocol, row.notion): runs_from(
            priced[row.protocol], row.notion, start, runs, None, seed, deadline
        )
        for row in found.rows
        if prices(row)
    }


def findings(found: Analysis, simulated: Simulations) -> Iterator[str]:
    """What was proved, and then what the runs did."""
    stable = [row for row in found.rows if row.verdict == "exists"]
    without = [row for row in found.rows if row.verdict == "none"]
    unknown = [row for row in found.rows if row.verdict == "unknown"]
    priced = {}
    if not found.game.ordinal:
        yield _costs(found)
        priced = {row: both for row in found.rows if (both := prices(row))}

    if priced:
        yield _stability({row: pos for row, (pos, _) in priced.items()}, len(without))
        yield _anarchy({row: poa for row, (_, poa) in priced.items()})
    elif stable:
        yield f"An equilibrium exists in {len(stable)} of {counted(len(found.rows), 'case')}{_named(stable)}."
    if without:
        yield f"There is no {', and no '.join(_name(row) for row in without)}."
    if unknown:
        yield f"Time ran out in {counted(len(unknown), 'case')}{_named(unknown)}, which these findings leave out."
    if found.optimum.cost and (sentences := list(_runs(simulated, found.optimum.cost))):
        yield " ".join(sentences)


def _costs(found: Analysis) -> str:
    alone, least = found.game.total(everyone_alone(found.game)), found.optimum.cost
    text = f"Riding alone costs {money(alone)} in all. The optimum costs {money(found.optimum.bounded)}"
    if least is not None and 0 < least < alone:
        text += f", {percent(1 - least / alone)} less"
    if filled_in := sum(map(found.game.is_filled_in, found.optimum.matching or ())):
        text += f", and rests on {counted(filled_in, 'filled-in ride')}"
    return text + "."


def _name(row: Row) -> str:
    return f"{row.notion} {under(row.protocol)}"


def _named(rows: Sequence[Row]) -> str:
    """The cases in brackets, if they are few."""
    if not 0 < len(rows) <= _MOST_NAMED:
        return ""
    return f" ({', '.join(_name(row) for row in rows)})"


def _extreme(cases: Mapping[Row, Interval], pick: Callable[..., Fraction]) -> tuple[str, str]:
    """The highest or the lowest of these prices, and its excess over 1. Bounds are rounded outwards."""
    low = pick(low for low, _ in cases.values())
    high = pick(high for _, high in cases.values())
    if low < high:
        least_excess = percent(low - 1, decimal.ROUND_FLOOR)
        most_excess = percent(high - 1, decimal.ROUND_CEILING)
        return bounds_text(low, high, _PRICE_PLACES), f"{least_excess} to {most_excess}"
    rows = [row for row, bounds in cases.items() if bounds == (low, high)]
    where = f" (in {len(rows)} cases)" if len(rows) > _MOST_NAMED else _named(rows)
    return _price(low) + where, percent(low - 1)


def _price(price: Fraction) -> str:
    """A short price in full, such as 1.25 or 4/3, and another rounded."""
    if round(price, _PRICE_PLACES) == price or price.numerator < 100:
        return show(price)
    places = _PRICE_PLACES
    while round(price, places) == 1:  # it must not pass for 1
        places += 1
    return f"about {rounded(price, places)}"


def _stability(cases: Mapping[Row, Interval], without: int) -> str:
    """`without` counts the further cases, in which there is no equilibrium at all."""
    at_optimum = sum(high == 1 for _, high in cases.values())
    if at_optimum == len(cases):
        return "Wherever the price of stability is known, it is 1: some optimum is an equilibrium."
    may_be_more = any(low == 1 < high for low, high in cases.values())
    how_many = f"at least {at_optimum}" if may_be_more else str(at_optimum)
    price, excess = _extreme(cases, max)
    return (
        f"Some optimum is an equilibrium in {how_many} of {counted(len(cases) + without, 'case')}. The "
        f"highest price of stability is {price}: there the best equilibrium costs {excess} more than the optimum."
    )


def _anarchy(cases: Mapping[Row, Interval]) -> str:
    highest, excess = _extreme(cases, max)
    lowest, _ = _extreme(cases, min)
    text = (
        f"The highest price of anarchy is {highest}: there the worst equilibrium costs {excess} more than the "
        "optimum."
    )
    if lowest != highest:
        text += f" The lowest is {lowest}."
    return text


def _runs(simulated: Simulations, least: Fraction) -> Iterator[str]:
    moving = [run for simulation in simulated.values() for run in simulation.runs if run.steps]
    excesses = [run.cost / least - 1 for run in moving if run.is_equilibrium]
    if excesses:
        span = percent_span(excesses)
        yield f"From everyone alone, runs of random selfish moves settled {span} above the optimum."
    if unsettled := len(moving) - len(excesses):
        most = max(run.steps for run in moving)
        yield f"{unsettled} of the {len(moving)} runs that moved had not settled after {most:,} moves."
    first_runs = [simulation.runs[0] for simulation in simulated.values() if simulation.runs]
    if still := sum(not run.steps for run in first_runs):
        yield f"In {counted(still, 'case')} everyone alone is an equilibrium, so nobody starts to move."

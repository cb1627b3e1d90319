"""The sentences with which a report opens. A *case* is one protocol with one notion."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

from ctgtheory import Analysis, Notion, Row, Simulation
from ctgtheory.games.matchings import everyone_alone
from ctgtheory.optimise.analysis import Interval, cost_text, price_text
from ctgtheory.protocols.shares import under
from ctgtheory.stability.simulation import runs_from
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import counted, show

Simulations = Mapping[tuple[str, Notion], Simulation]

_MOST_NAMED = 3


def prices(row: Row) -> tuple[Interval, Interval] | None:
    """The least and the most that its two prices can be, if it has an equilibrium and that is known."""
    pos, poa = (b if p is None else (p, p) for p, b in ((row.pos, row.pos_bounds), (row.poa, row.poa_bounds)))
    return (pos, poa) if pos and poa else None


def simulations(found: Analysis, runs: int, seed: int, deadline: Deadline) -> Simulations:
    """Runs from everyone alone, in each case that has prices."""
    priced, start = {one.protocol.name: one for one in found.priced}, everyone_alone(found.game)
    cases = [
        (row.protocol, row.notion) for row in found.rows if runs and prices(row) and not found.game.ordinal
    ]
    return {
        (p, notion): runs_from(priced[p], notion, start, runs, None, seed, deadline) for p, notion in cases
    }


def findings(found: Analysis, simulated: Simulations) -> Iterator[str]:
    """What was proved, and then what the runs did."""
    game, least = found.game, found.optimum.cost
    priced = [(row, both) for row in found.rows if (both := prices(row)) and not game.ordinal]
    if not game.ordinal:
        alone = game.total(everyone_alone(game))
        saving = f", {_percent(1 - least / alone)} less" if least is not None and 0 < least < alone else ""
        yield f"Riding alone costs {show(alone)} in all. The optimum costs {cost_text(found.optimum)}{saving}."
    if priced:
        yield _stability(
            {row: pos for row, (pos, _) in priced}, sum(row.verdict == "none" for row in found.rows)
        )
        yield _anarchy({row: poa for row, (_, poa) in priced})
    elif stable := [row for row in found.rows if row.verdict == "exists"]:
        yield f"An equilibrium exists in {len(stable)} of {counted(len(found.rows), 'case')}{_named(stable)}."
    if none := [row for row in found.rows if row.verdict == "none"]:
        yield f"There is no {', and no '.join(map(_name, none))}."
    if unknown := [row for row in found.rows if row.verdict == "unknown"]:
        yield f"Time ran out in {counted(len(unknown), 'case')}{_named(unknown)}, which these findings leave out."
    if least and (sentences := list(_runs(simulated, least))):
        yield " ".join(sentences)


def _name(row: Row) -> str:
    return f"{row.notion} {under(row.protocol)}"


def _named(rows: Sequence[Row]) -> str:
    return f" ({', '.join(map(_name, rows))})" if 0 < len(rows) <= _MOST_NAMED else ""


def _percent(part: Fraction, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    digits = decimal.Context(3, rounding).divide(100 * part.numerator, part.denominator)
    return f"{digits:{'f' if -6 < digits.adjusted() < 9 else 'g'}}%"


def _extreme(cases: Mapping[Row, Interval], pick: Callable[..., Fraction]) -> tuple[str, str]:
    """The highest or the lowest of these prices, and its excess over 1. Bounds are rounded outwards."""
    low, high = map(pick, zip(*cases.values(), strict=True))
    if low == high:
        rows = [row for row in cases if cases[row] == (low, high)]
        where = _named(rows) or f" (in {len(rows)} cases)" * bool(rows)
        return f"{str(price_text(low, None)).replace('~', 'about ')}{where}", _percent(low - 1)
    ends = _percent(low - 1, decimal.ROUND_FLOOR), _percent(high - 1, decimal.ROUND_CEILING)
    return str(price_text(None, (low, high))), " to ".join(ends)


def _stability(cases: Mapping[Row, Interval], without: int) -> str:
    """`without` counts the further cases, in which there is no equilibrium at all."""
    kept, every = sum(high == 1 for _, high in cases.values()), counted(len(cases) + without, "case")
    if kept == len(cases):
        return "Wherever the price of stability is known, it is 1: some optimum is an equilibrium."
    is_open, (price, extra) = any(low == 1 < high for low, high in cases.values()), _extreme(cases, max)
    return (
        f"Some optimum is an equilibrium in {'at least ' * is_open}{kept} of {every}. The "
        f"highest price of stability is {price}: there the best equilibrium costs {extra} more than the optimum."
    )


def _anarchy(cases: Mapping[Row, Interval]) -> str:
    (price, extra), (lowest, _) = _extreme(cases, max), _extreme(cases, min)
    return (
        f"The highest price of anarchy is {price}: there the worst equilibrium costs {extra} more than the optimum."
        + f" The lowest is {lowest}." * (lowest != price)
    )


def _runs(simulated: Simulations, least: Fraction) -> Iterator[str]:
    moving = [run for one in simulated.values() for run in one.runs if run.steps]
    if extra := [run.cost / least - 1 for run in moving if run.is_equilibrium]:
        span = " to ".join(dict.fromkeys([_percent(min(extra)), _percent(max(extra))]))
        yield f"From everyone alone, runs of random selfish moves settled {span} above the optimum."
    if len(extra) < len(moving):
        most = max(run.steps for run in moving)
        yield f"{len(moving) - len(extra)} of the {len(moving)} runs that moved had not settled after {most:,} moves."
    if still := sum(not one.runs[0].steps for one in simulated.values() if one.runs):
        yield f"In {counted(still, 'case')} everyone alone is an equilibrium, so nobody starts to move."

"""`ctg analyse`, for three protocols and five notions. The benchmark stops if two methods' costs differ."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from pathlib import Path

from .inputs import Inputs, Rows
from .measure import Run, ctg, in_turns, python, speed_up

_OPTIONS = "--protocol=externality", "--protocol=residual", "--protocol=subgroup", "--json"

_CITIES = 8
# Choose solver settings on the first seeds only (--tuning), and report the others.
_FIRST_TUNING_SEED, _FIRST_REPORTED_SEED = 1, 101


def _costs(run: Run) -> dict[str, list[str | None]]:
    return {
        f"{row['protocol']} {row['notion']}": [
            row[case] and str(Fraction(row[case]["cost"])) for case in ("best", "worst")
        ]
        for row in run.answer["rows"]
    }


def _require_agreement(name: str, ours: Run, theirs: Run) -> None:
    if not ours.was_stopped and not theirs.was_stopped:
        known = _costs(theirs) if "rows" in theirs.answer else theirs.answer
        if any(costs != known[cell] for cell, costs in _costs(ours).items()):
            raise SystemExit(f"the answers differ for {name}")


def _require_bounds(name: str, bounded: Run, exact: Run) -> None:
    if not bounded.was_stopped and not exact.was_stopped:
        for row, true in zip(bounded.answer["rows"], exact.answer["rows"], strict=True):
            for case in ("best", "worst"):
                if bounds := row[f"{case}_bounds"]:
                    agrees = (
                        Fraction(bounds["lower"]) <= Fraction(true[case]["cost"]) <= Fraction(bounds["upper"])
                    )
                else:
                    agrees = (row[case] and row[case]["cost"]) == (true[case] and true[case]["cost"])
                if not agrees:
                    raise SystemExit(f"the bounds miss the exact answer for {name}")


def gap(inputs: Inputs) -> Rows:
    """The full table with --gap 0.5%, and exact, for generated cities of 400 and for your games."""
    yield ["game", "groups", "with the gap", "exact", "speed-up", f"exact, {inputs.commit}", "exact speed-up"]
    first = _FIRST_TUNING_SEED if inputs.is_tuning else _FIRST_REPORTED_SEED
    games: dict[str, Path] = {
        f"city, seed {seed}": inputs.generated("city", "--seed", seed)
        for seed in range(first, first + _CITIES)
    }
    for name, path in (games | inputs.games).items():
        table = partial(ctg, "analyse", path, *_OPTIONS)
        bounded, exact, earlier = in_turns(
            partial(table, "--gap", "0.5%"), table, partial(table, source=inputs.earlier), repeats=1
        )
        _require_agreement(name, exact, earlier)
        _require_bounds(name, bounded, exact)
        ratios = speed_up([bounded], [exact]), speed_up([exact], [earlier])
        yield [name, inputs.group_count(path), bounded, exact, ratios[0], earlier, ratios[1]]


def table(inputs: Inputs) -> Rows:
    """The exact table of your games, against the paper's method."""
    yield ["game", "groups", "ctg", "the paper's method", "speed-up"]
    for name, path in inputs.games.items():
        ours, theirs = in_turns(
            partial(ctg, "analyse", path, *_OPTIONS), partial(python, "-m", "benchmarks.papers_method", path)
        )
        _require_agreement(name, ours, theirs)
        yield [name, inputs.group_count(path), ours, theirs, speed_up([ours], [theirs])]


def notions(inputs: Inputs) -> Rows:
    """The table for NS, CIS and SC, on your games of up to 3,000 groups."""
    yield ["game", "NS, CIS and SC", "the paper's five", "time ratio"]
    for name, path in inputs.games.items():
        if inputs.group_count(path) <= 3_000:
            five = partial(ctg, "analyse", path, *_OPTIONS)
            more, usual = in_turns(partial(five, "--notion=NS", "--notion=CIS", "--notion=SC"), five)
            yield [name, more, usual, speed_up([usual], [more])]

"""`ctg analyse`, for three protocols and five notions. The benchmark stops if two methods' costs differ."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from .inputs import Inputs, Rows
from .measure import Run, ctg, in_turns, python, speed_up

Interval = tuple[Fraction, Fraction]

_OPTIONS = "--protocol=externality", "--protocol=residual", "--protocol=subgroup", "--json"

_CITIES = 8
# Choose solver settings on the first seeds only (--tuning), and report the others.
_FIRST_TUNING_SEED, _FIRST_REPORTED_SEED = 1, 101
_SLOW_SECONDS = 10  # a city is slow if the earlier ctg takes longer than this


def _intervals(run: Run) -> dict[str, list[Interval | None]]:
    """For each cell, where its best and its worst cost lie. An exact cost is an interval of no width."""
    if "rows" not in run.answer:  # the paper's method gives each cell's two costs
        return {cell: [_interval(cost, cost) for cost in costs] for cell, costs in run.answer.items()}
    intervals: dict[str, list[Interval | None]] = {}
    for row in run.answer["rows"]:
        intervals[f"{row['protocol']} {row['notion']}"] = ends = []
        for case in ("best", "worst"):
            bounds, cost = row[f"{case}_bounds"], row[case] and row[case]["cost"]
            ends.append(_interval(bounds["lower"], bounds["upper"]) if bounds else _interval(cost, cost))
    return intervals


def _interval(lower: str | None, upper: str | None) -> Interval | None:
    if lower is None or upper is None:
        return None
    return Fraction(lower), Fraction(upper)


def _can_both_be_true(one: Interval | None, other: Interval | None) -> bool:
    if one is None or other is None:
        return one == other
    return max(one[0], other[0]) <= min(one[1], other[1])


def _require_agreement(name: str, ours: Run, theirs: Run) -> None:
    """Exact costs must be equal, and intervals must meet."""
    if ours.was_stopped or theirs.was_stopped:
        return
    known = _intervals(theirs)
    for cell, ends in _intervals(ours).items():
        if not all(map(_can_both_be_true, ends, known[cell])):
            raise SystemExit(f"the answers differ for {name}, {cell}")


def _against_earlier(inputs: Inputs, *options: str) -> Rows:
    yield ["game", "groups", "now", inputs.commit, "speed-up"]
    for name, path in inputs.games.items():
        now, earlier = inputs.now_and_earlier("analyse", path, *_OPTIONS, *options, repeats=3)
        _require_agreement(name, now, earlier)
        yield [name, inputs.group_count(path), now, earlier, speed_up([now], [earlier])]


def exact(inputs: Inputs) -> Rows:
    """The exact table of your games."""
    return _against_earlier(inputs)


def gap(inputs: Inputs) -> Rows:
    """The table of your games with --gap 0.5%."""
    return _against_earlier(inputs, "--gap=0.5%")


def cities(inputs: Inputs) -> Rows:
    """The table of generated cities of 400, with --gap 0.5% and exact."""
    yield ["city", "groups", "with the gap", "exact", f"exact, {inputs.commit}", "exact speed-up"]
    first = _FIRST_TUNING_SEED if inputs.is_tuning else _FIRST_REPORTED_SEED
    slow: list[tuple[Run, Run]] = []
    quick: list[tuple[Run, Run]] = []
    for seed in range(first, first + _CITIES):
        name, path = f"seed {seed}", inputs.generated("city", "--seed", seed)
        command = partial(ctg, "analyse", path, *_OPTIONS)
        with_gap, at_commit = partial(command, "--gap=0.5%"), partial(command, source=inputs.earlier)
        bounded, now, earlier = in_turns(with_gap, command, at_commit, repeats=1)
        _require_agreement(name, now, earlier)
        _require_agreement(name, bounded, now)
        kind = slow if earlier.seconds > _SLOW_SECONDS else quick
        kind.append((now, earlier))
        yield [name, inputs.group_count(path), bounded, now, earlier, speed_up([now], [earlier])]

    for label, pairs in ((f"over {_SLOW_SECONDS} s at {inputs.commit}", slow), ("the others", quick)):
        if pairs:
            ours, theirs = map(list, zip(*pairs, strict=True))
            totals = [f"{sum(run.seconds for run in runs):.1f} s" for runs in (ours, theirs)]
            yield [f"{label} ({len(pairs)}), in all", "", "", *totals, speed_up(ours, theirs)]


def small(inputs: Inputs) -> Rows:
    """Start-up, and the commands that solve tiny games."""
    yield ["command", "now", inputs.commit, "speed-up"]
    commands = [
        "--help",
        "analyse example:three-travellers",
        "verify theorems --no-coq --examples 2000 --travellers 6",
        "verify theorems --no-coq --examples 100 --travellers 40",
    ]
    for command in commands:
        now, earlier = inputs.now_and_earlier(*command.split())
        yield [f"`ctg {command}`", now, earlier, speed_up([now], [earlier])]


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

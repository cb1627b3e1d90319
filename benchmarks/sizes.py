"""The main commands at one and at ten times the size, pooling on crowded demand, and inputs that strain a limit."""

from __future__ import annotations

import csv
import json
import random
import re
from functools import partial
from pathlib import Path

from .inputs import Inputs, Rows, network_in
from .measure import Run, ctg, in_turns, python, speed_up

_TIMES_AS_LONG = 10
_USUAL_TRAVELLERS = 1_000
_REFUSAL = """import sys, ctgtheory
try: print(len(ctgtheory.pool(sys.argv[1]).groups))
except ctgtheory.LimitError: print("refused")"""


def _city(inputs: Inputs, travellers: int) -> Path:
    return inputs.generated("city", "--travellers", travellers, "--wait", 60)


def reading(inputs: Inputs) -> Rows:
    """Loading a large cost table in Python."""
    yield ["groups", "ctg", inputs.commit, "speed-up"]
    path = _city(inputs, 20_000)
    load = partial(python, "-c", "import sys, ctgtheory; ctgtheory.load(sys.argv[1])", path)
    now, earlier = in_turns(load, partial(load, source=inputs.earlier))
    yield [inputs.group_count(path), now, earlier, speed_up([now], [earlier])]


def _steady_trips(inputs: Inputs, count: int) -> Path:
    """Trips within a square of about 7 km, one every ten seconds."""
    chance, path = random.Random(0), inputs.folder / f"steady-{count}.csv"
    lines = ["treq (s),origin_lon,origin_lat,destination_lon,destination_lat"]
    for number in range(count):
        ends = [f"{chance.uniform(4.3, 4.4):.5f},{chance.uniform(52, 52.06):.5f}" for _ in range(2)]
        lines.append(",".join([str(10 * number), *ends]))
    path.write_text("\n".join(lines))
    return path


def _main_commands(inputs: Inputs, travellers: int) -> dict[str, tuple[object, ...]]:
    """The words of each command on a city of this size. A larger city has a longer day, and is no denser."""
    city, alone, folder = _city(inputs, travellers), inputs.folder / f"alone-{travellers}.json", inputs.folder
    alone.write_text(json.dumps({"matching": [[str(n + 1)] for n in range(travellers)]}))
    priced = city, "--protocol", "subgroup"
    asked = *priced, "--notion", "RSIE"
    roughly = (
        "--gap",
        "2%",
        "--jobs",
        1,
    )  # the exact worst equilibrium is NP-hard, so its time has no steady ratio
    return {
        "pool": ("pool", _steady_trips(inputs, travellers), "-o", folder / "pooled.csv"),
        "convert": ("convert", city, folder / "city.json"),
        "shares": ("shares", *priced),
        "check": ("check", *priced, "--matching-file", alone),
        "exists": ("exists", *asked),
        "analyse --gap 2%": ("analyse", *asked, *roughly),
        "stabilise": ("stabilise", *asked),
        "dynamics --runs 3": ("dynamics", *asked, "--runs", 3),
        "report --gap 2%": ("report", *asked, *roughly, "--runs", 1, "-o", folder / "report.html"),
    }


def linear(inputs: Inputs) -> Rows:
    """The main commands at the usual size of a city, and at ten times that. The ratios should stay near the groups'."""
    sizes = _USUAL_TRAVELLERS, _TIMES_AS_LONG * _USUAL_TRAVELLERS
    yield ["command", *(f"{size:,} travellers" for size in sizes), "time ratio", "memory ratio"]
    few, many = (inputs.group_count(_city(inputs, size)) for size in sizes)
    yield ["(groups)", few, many, f"{many / few:.1f}x", f"{many / few:.1f}x"]
    usual, larger = (_main_commands(inputs, size) for size in sizes)
    for name in usual:
        small, large = ctg(*usual[name]), ctg(*larger[name])
        yield [name, small, large, speed_up([small], [large]), f"{large.megabytes / small.megabytes:.1f}x"]


def _few_movers(inputs: Inputs, travellers: int) -> Path:
    """Fourteen pairs can share, and everybody else rides alone."""
    path = inputs.folder / f"few-movers-{travellers}.csv"
    rows = [f"{n},10" for n in range(travellers)] + [f"{n} {n + 1},15" for n in range(0, 28, 2)]
    path.write_text("\n".join(["group,cost", *rows]))
    return path


def strained(inputs: Inputs) -> Rows:
    """Travellers who cannot move should cost nothing, and a time limit should hold on a hard problem."""
    yield ["work", "ctg", inputs.commit]
    airport, alone = inputs.folder / "airport.csv", " | ".join(str(n + 1) for n in range(22))
    ctg("pool", _crowd(inputs, 1, 22, 55, 0.008), "-o", airport)
    work: dict[str, tuple[object, ...]] = {}
    for travellers in (28, 4_000):
        moves = "dynamics", _few_movers(inputs, travellers), "--protocol", "equal", "--notion", "RSIE"
        work[f"`dynamics`, 28 movers among {travellers:,}"] = moves
    payments = "stabilise", airport, "--protocol", "residual", "--notion", "TSE", "--matching", alone
    work["`stabilise --timeout 5`, 22 trips from an airport"] = (*payments, "--timeout", 5)
    for name, words in work.items():
        yield [name, ctg(*words), ctg(*words, source=inputs.earlier)]


def _longer_day(trips: list[dict[str, str]], target: Path) -> Path:
    """FleetPy's trips at the same rate and between the same places, for ten times as long."""
    chance, period = random.Random(0), max(int(trip["rq_time"]) for trip in trips)
    times = sorted(chance.randint(0, _TIMES_AS_LONG * period) for _ in range(_TIMES_AS_LONG * len(trips)))
    lines = (f"{time},{trip['start']},{trip['end']}\n" for time in times for trip in [chance.choice(trips)])
    target.write_text("rq_time,start,end\n" + "".join(lines))
    return target


def pooling(inputs: Inputs) -> Rows:
    """Pooling your trips. Those in FleetPy's columns are also drawn for a day ten times as long."""
    yield ["streets", "trips", "groups", "ctg pool", "time ratio"]
    for streets in inputs.streets:
        days = [streets / "trips.csv"]
        trips = list(csv.DictReader(days[0].read_text().splitlines()))
        if "rq_time" in trips[0]:
            days.append(_longer_day(trips, inputs.folder / "longer-day.csv"))
        options = ["--network", network_in(streets), "-o", inputs.folder / "pooled.csv"]
        runs = in_turns(*(partial(ctg, "pool", day, *options) for day in days))
        for run in runs:
            sizes = re.findall(r"(\d+) (?:travellers|groups)", run.output)
            yield [streets.name, *sizes, run, speed_up(runs[:1], [run])]


def _crowd(inputs: Inputs, seed: int, trips: int, seconds: int, spread: float) -> Path:
    """Trips from one place, within `seconds`, to places up to `spread` degrees from a point 11 km away."""
    chance, path = random.Random(seed), inputs.folder / f"crowd-{trips}-{spread}.csv"
    ends = ([centre + chance.uniform(-spread, spread) for centre in (4.89, 52.365)] for _ in range(trips))
    lines = (f"{chance.randint(0, seconds)},4.76,52.31,{x:.5f},{y:.5f}\n" for x, y in ends)
    path.write_text("rq_time,origin_x,origin_y,destination_x,destination_y\n" + "".join(lines))
    return path


def _groups(run: Run) -> int:
    return int(re.findall(r"(\d+) groups", run.output)[-1])


def _costs(table: Path) -> dict[str, str]:
    """Each group's cost. The other columns of a pooled game differ between releases."""
    return {row["group"]: row["cost"] for row in csv.DictReader(table.read_text().splitlines())}


def crowds(inputs: Inputs) -> Rows:
    """Pooling crowded demand. The earlier ctg takes the earliest start, under which the games must be the same."""
    yield ["demand", "--start", "groups", "ctg", inputs.commit, "speed-up for each group"]
    seed = 1 if inputs.is_tuning else 101
    work: dict[str, tuple[object, ...]] = {
        "a city of 1,500 in ten minutes": (
            "generate",
            "city",
            "--travellers",
            1500,
            "--minutes",
            10,
            "--seed",
            seed,
        ),
        "30 trips from an airport": ("pool", _crowd(inputs, seed, 30, 240, 0.018)),
    }
    for name, words in work.items():
        starts = ["earliest", "best"] if words[0] == "pool" else ["earliest"]
        files = [inputs.folder / f"{start}.csv" for start in (*starts, "earlier")]
        commands = [
            partial(ctg, *words, "--start", start, "-o", file)
            for start, file in zip(starts, files, strict=False)
        ]
        if not (command := inputs.earlier / "ctgcli" / "commands" / f"{words[0]}.py").exists():
            for start, run in zip(starts, in_turns(*commands), strict=True):
                yield [name, start, _groups(run), run, f"has no `{words[0]}`", ""]
            continue
        option = ["--start", "earliest"] if '"--start"' in command.read_text() else []
        *runs, earlier = in_turns(
            *commands, partial(ctg, *words, *option, "-o", files[-1], source=inputs.earlier)
        )
        if not earlier.was_stopped and _costs(files[0]) != _costs(files[-1]):
            raise SystemExit(f"{name}: {inputs.commit} gives another game")
        for start, run in zip(starts, runs, strict=True):
            ratio = earlier.seconds / run.seconds * _groups(run) / _groups(runs[0])
            yield [name, start, _groups(run), run, earlier, speed_up([run], [earlier], ratio)]
    for name, spread in (("one place", 0), ("many places", 0.018)):
        (run,) = in_turns(partial(python, "-c", _REFUSAL, _crowd(inputs, seed, 120, 60, spread)))
        yield [f"120 trips from a stadium to {name}", "best", run.output.strip(), run, "", ""]

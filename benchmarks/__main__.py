"""Run: python -m benchmarks [--only SECTION]... [GAME]..."""

from __future__ import annotations

import argparse
import compileall
import json
import os
import platform
import random
import re
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

from .measure import Run, ctg, in_turns, python

Rows = Iterator[list[object]]
MOST_GROUPS_FOR_BASELINE = 9_000  # it takes minutes on a dense game of this size


def generated(folder: Path, kind: str, *options: object) -> Path:
    path = folder / ("-".join([kind, *map(str, options[1:2])]) + (".csv" if kind == "city" else ".txt"))
    ctg("generate", kind, *options, "-o", path)
    return path


def group_count(folder: Path, path: Path) -> int:
    return int(re.findall(r"(\d+) groups", ctg("convert", path, folder / "counted.json").output)[-1])


def table(folder: Path, files: list[str]) -> Rows:
    """ctg analyse against the paper's method"""
    yield ["game", "groups", "ctg", "the paper's method", "speed-up", "cells that agree"]
    for path in [
        *(generated(folder, "city", "--travellers", size) for size in (100, 400)),
        *map(Path, files),
    ]:
        groups = group_count(folder, path)
        is_compared, name = (
            groups <= MOST_GROUPS_FOR_BASELINE,
            path.stem if path.parent == folder else path.parent.name,
        )
        protocols = [f"--protocol={protocol}" for protocol in ("externality", "residual", "subgroup")]
        if is_compared:
            ours, theirs = in_turns(
                partial(ctg, "analyse", path, *protocols, "--json"),
                partial(python, "-m", "benchmarks.baseline", path),
                repeats=3,
            )
            yield [
                name,
                groups,
                ours,
                theirs,
                f"{theirs.seconds / ours.seconds:.1f}x",
                _agreeing(ours, theirs),
            ]
        else:
            ours = ctg("analyse", path, *protocols, repeats=3)
            yield [name, groups, ours, "not run", "", "all proved" if ours.status == 0 else "unsettled"]


def _agreeing(ours: Run, theirs: Run) -> str:
    rows, cells = ours.answer["rows"], theirs.answer
    for row in rows:
        costs = [row[case] and str(Fraction(row[case]["cost"])) for case in ("best", "worst")]
        if costs != cells[f"{row['protocol']} {row['notion']}"]:
            raise SystemExit(f"the answers differ for {row['protocol']} {row['notion']}")
    return f"{len(rows)} of {len(rows)}"


def linear(folder: Path, _: list[str]) -> Rows:
    """Reading, shares and a check, at one and ten times the size"""
    yield ["command", "2,000 travellers", "20,000 travellers", "time ratio", "memory ratio"]
    runs: dict[str, list[Run]] = {"convert": [], "shares": [], "check": []}
    groups = []
    for size in (2_000, 20_000):
        path, alone = generated(folder, "city", "--travellers", size, "--wait", 60), folder / "alone.json"
        groups.append(group_count(folder, path))
        alone.write_text(json.dumps({"matching": [[str(n + 1)] for n in range(size)]}))
        runs["convert"].append(ctg("convert", path, folder / "city.json"))
        runs["shares"].append(ctg("shares", path, "--protocol", "subgroup"))
        runs["check"].append(ctg("check", path, "--protocol", "subgroup", "--matching-file", alone))
    yield ["(groups)", *groups, *[f"{groups[1] / groups[0]:.1f}x"] * 2]
    for name, (small, large) in runs.items():
        ratios = large.seconds / small.seconds, large.megabytes / small.megabytes
        yield [name, small, large, *(f"{ratio:.1f}x" for ratio in ratios)]


def roommates(folder: Path, _: list[str]) -> Rows:
    """Irving's algorithm against the matching package, on complete lists"""
    yield ["agents", "ctg, solving", "matching, solving", "speed-up", "ctg exists, whole", "matching, whole"]
    for size in (50, 100, 150, 200, 1000):
        path = generated(folder, "roommates", "--travellers", size)
        ours, theirs = in_turns(
            *(partial(python, "-m", "benchmarks.roommates", solver, path) for solver in ("ctg", "matching")),
            repeats=3,
        )
        whole, quick, slow = (
            ctg("exists", path, "--notion", "TSE"),
            ours.answer["seconds"],
            theirs.answer["seconds"],
        )
        if (
            theirs.answer["exists"] not in (None, ours.answer["exists"])
            or (whole.status == 0) != ours.answer["exists"]
        ):
            raise SystemExit(f"the answers differ for {size} agents")
        compared = (
            ["stack overflow", ""] if slow is None else [f"{slow * 1000:.1f} ms", f"{slow / quick:.0f}x"]
        )
        yield [size, f"{quick * 1000:.1f} ms", *compared, whole, "" if slow is None else theirs]


def reductions(folder: Path, _: list[str]) -> Rows:
    """ctg exists on the reductions' games"""
    yield ["instance", "notion", "verdict", "engine", "run", "against the first"]
    chance, instances = random.Random(0), []
    for size in (10, 20, 40, 60):
        clauses = (
            [v * chance.choice((1, -1)) for v in chance.sample(range(1, size + 1), 3)]
            for _ in range(size * 43 // 10)
        )
        (path := folder / f"3sat-{size}.cnf").write_text("".join(f"{a} {b} {c} 0\n" for a, b, c in clauses))
        instances.append(("3sat", path, "RSIE"))
    for notion in ("TSE", "RSIE"):
        instances += (
            ("x3c", generated(folder, "x3c", "--elements", size), notion) for size in (6, 9, 12, 15)
        )
    first: dict[tuple[str, str], Run] = {}
    for kind, path, notion in instances:
        ctg("reduce", kind, path, "-o", folder / "reduced.json")
        run = ctg("exists", folder / "reduced.json", "--notion", notion, "--timeout", 30, "--json")
        ratio = run.seconds / first.setdefault((kind, notion), run).seconds
        yield [path.stem, notion, run.answer["verdict"], run.answer["engine"], run, f"{ratio:.1f}x"]


def proofs(*_: object) -> Rows:
    """ctg audit of the paper's theorems, by capacity"""
    yield ["protocol", "optimum is", "capacity", "verdict", "run", "against capacity 2"]
    for protocol, notion, most in [
        ("externality", "RSIE", 6),
        ("residual", "RUE", 6),
        ("subgroup", "RHE+RUE", 4),
    ]:
        asked = ["audit", protocol, "--property", f"optimum-is-{notion}", "--json"]
        runs = {capacity: ctg(*asked, "--capacity", capacity) for capacity in sorted({2, 3, 4, most})}
        for capacity, run in runs.items():
            verdict = run.answer["results"][0]["verdict"]
            yield [protocol, notion, capacity, verdict, run, f"{run.seconds / runs[2].seconds:.1f}x"]


def commands(*_: object) -> Rows:
    """Other commands, against an empty run of Python"""
    yield ["command", "run", "against Python"]
    empty = python("-c", "", repeats=9)
    yield ["python -c ''", empty, ""]
    for command in [
        "--help",
        "verify",
        "audit externality",
        "audit residual",
        "audit subgroup",
        "worst-case --protocol equal --notion TSE --travellers 3 --capacity 3",
        "synthesise --notion RSIE --travellers 4 --capacity 3 --require budget-balanced",
        "synthesise --notion RSIE --travellers 4 --capacity 3",
        "census --travellers 5",
        "census --travellers 6",
    ]:
        run = ctg(*command.split(), repeats=9 if command == "--help" else 1)
        yield [f"ctg {command}", run, f"{run.seconds / empty.seconds:.0f}x"]


SECTIONS = {section.__name__: section for section in (table, linear, roommates, reductions, proofs, commands)}


def main() -> None:
    """This imports nothing of ctg, since a child's peak memory counts its parent's."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("files", nargs="*", metavar="GAME")
    parser.add_argument("--only", action="append", choices=SECTIONS)
    arguments = parser.parse_args()
    for package in ("ctgtheory", "reductions", "proofs_check", "ctgcli"):  # as an install does
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder:
        for section in map(SECTIONS.__getitem__, arguments.only or SECTIONS):
            print(f"\n## {section.__doc__}\n")
            for number, row in enumerate(section(Path(folder), arguments.files)):
                print(
                    "| " + " | ".join(map(str, row)) + " |" + ("" if number else "\n|" + "---|" * len(row)),
                    flush=True,
                )


main()

import json
import os
import random
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, closing, suppress
from itertools import combinations, count, islice, permutations, product

import psutil
import pytest

import ctgtheory as ctg
from ctgtheory.support.deadline import Deadline
from proofs_check import Running, census, sweep
from proofs_check.runs import chunks, profiles
from tests import naive
from tests.cases import CTG, run

SWEEP = [
    "sweep",
    "--travellers",
    "10,14",
    "--ties",
    "0,0.2",
    "--notion",
    "TSE",
    "--notion",
    "RSIE",
    "--samples",
    "200",
    "--json",
]


@pytest.fixture(scope="module")
def five():
    return census(5, dynamics=True)


def test_the_census_matches_trying_every_game():
    counts = {"games": 0, "RSIE": 0, "TSE": 0}
    pairs = list(combinations("1234", 2))
    for edges in (edges for size in range(7) for edges in combinations(pairs, size)):
        for lists in product(
            *(permutations(b for e in edges if a in e for b in e if b != a) for a in "1234")
        ):
            game = ctg.Roommates.of(dict(zip("1234", lists, strict=True))).game()
            counts["games"] += 1
            for notion in ("RSIE", "TSE"):
                counts[notion] += not naive.equilibria(game, "given", notion)
    found = census(4)
    assert {"games": found.games, **found.without} == counts == {"games": 2634, "RSIE": 8, "TSE": 128}
    assert (found.complete_lists.games, found.complete_lists.without) == (1296, {"RSIE": 0, "TSE": 48})


def test_the_census_of_dynamics_matches_single_games_and_a_known_count(five):
    space, draw = profiles.profiles(5, 30), random.Random(0)
    fixed = (space.orders[0][0],)
    cyclic, stuck = space.unsettled(fixed)
    none = space.without(ctg.RSIE, fixed, tuple(range(5)), space.everything)
    masks = {"converges": space.everything ^ cyclic, "can-converge": cyclic ^ stuck, "trapped": stuck ^ none}
    for verdict, mask in (masks | {"none": none}).items():
        for lists in draw.sample(list(islice(space.listed(fixed, mask), 2000)), 10):
            assert (
                ctg.dynamics(ctg.Roommates.of(dict(enumerate(lists))).game(), None, "RSIE").verdict == verdict
            )
    assert (census(4, dynamics=True).dynamics["trapped"], five.dynamics["trapped"]) == (0, 601_920)


def test_a_sweep_counts_dynamics_and_keeps_its_games(tmp_path):
    asked, how = {"notions": ["RSIE", "TSE"], "samples": 20, "seed": 1}, Running(log=tmp_path / "log")
    found = sweep([5], [1], **asked, dynamics=True, how=how)
    assert found == sweep([5], [1], **asked, dynamics=True, how=how) and "trapped" in str(found)
    rsie, tse = found.cells
    assert rsie.dynamics["trapped"] and not tse.dynamics["trapped"] and tse.dynamics["can-converge"]
    for cell, plain in zip(found.cells, sweep([5], [1], **asked).cells, strict=True):
        assert (sum(cell.dynamics.values()), cell.dynamics["none"], cell.dynamics["unknown"]) == (
            20,
            plain.none,
            0,
        )
    with pytest.raises(ctg.InputError, match="has dynamics"):
        sweep([5], [1], **asked, how=how)
    assert not sweep([14], [1], notions="RSIE", samples=1, dynamics=True).is_settled


def test_the_minimal_games_are_minimal_and_distinct(five):
    minimal = five.minimal
    forms = set()
    for roommates in minimal:
        game, lists = roommates.game(), roommates.ties_broken()
        assert not naive.equilibria(game, "given", "RSIE")
        smaller = (few for few in naive.subsets(game.travellers)[:-1] if len(few) > 2)  # two always have one
        assert all(naive.equilibria(game.restricted(few), "given", "RSIE") for few in smaller)
        names = (dict(zip(lists, order, strict=True)) for order in permutations(lists))
        forms.add(
            str(min(sorted((new[a], [new[b] for b in own]) for a, own in lists.items()) for new in names))
        )
    assert len(forms) == len(minimal) > 1


def test_how_a_census_is_cut_up_changes_nothing(monkeypatch, five):
    monkeypatch.setattr(profiles, "_MOST_BITS", 600)
    profiles.profiles.cache_clear()
    try:
        assert census(5, dynamics=True) == five
    finally:
        profiles.profiles.cache_clear()


def test_a_sweep_finds_the_known_chance_for_four_roommates():
    (cell,) = sweep([4], [1], notions="TSE", samples=400).cells
    assert cell.none and cell.interval[0] < 26 / 27 < cell.interval[1]


def test_both_engines_of_a_sweep_count_alike():
    counts = [
        [c.none for c in sweep([5, 7], [0.6], [0, 0.2], samples=25, engine=engine).cells]
        for engine in ("sat", "auto")
    ]
    assert any(counts[0]) and counts[0] == counts[1]


@pytest.mark.parametrize(
    "limit", [{"game_timeout": 0}, {"how": Running(timeout=0)}, {"how": Running(2, timeout=0)}]
)
def test_a_time_out_is_unknown_and_never_none(limit):
    (cell,) = sweep([3], [1], notions="TSE", samples=60, **limit).cells
    assert (cell.exists, cell.none, cell.unknown, cell.interval) == (0, 0, 60, (0, 1))
    assert not census(5, Running(timeout=0)).is_complete


def test_another_log_is_refused_and_left_alone(tmp_path):
    log = tmp_path / "log"
    sweep([4], samples=30, how=Running(log=log))
    good = log.read_text()
    for text, seed, message in [
        (good, 1, "has seed 0, not 1"),
        (good.replace("[1,", "[0,", 1), 0, "line 2: this line is damaged"),
        (good.replace('"version": 2', '"version": 3'), 0, "upgrade"),
        ("my notes", 0, "not a log"),
        ("my notes\n", 0, "not a log"),
    ]:
        log.write_text(text)
        with pytest.raises(ctg.InputError, match=message):
            sweep([4], samples=30, seed=seed, how=Running(log=log))
        assert log.read_text() == text


def test_a_log_is_refused_once_the_protocol_was_edited(tmp_path):
    code, how = tmp_path / "mine.py", Running(log=tmp_path / "log")
    code.write_text("def mine(group, cost):\n    return dict.fromkeys(group, 1)\n")
    assert sweep([4], samples=2, protocol=f"{code}:mine", capacity=3, how=how).is_settled
    code.write_text("def mine(group, cost):\n    return dict.fromkeys(group, 2)\n")
    with pytest.raises(ctg.InputError, match="another version of your function"):
        sweep([4], samples=2, protocol=f"{code}:mine", capacity=3, how=how)


@pytest.fixture(scope="module")
def plain():
    return json.loads(run(*SWEEP, "--jobs", 1).stdout)


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("it never happened")


def started(stack, *command, **options):
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)
    process = stack.enter_context(
        subprocess.Popen(list(map(str, command)), stderr=subprocess.DEVNULL, text=True, **options)
    )
    stack.callback(process.kill)
    return process


def has_chunks(log, number):
    return lambda: log.exists() and log.read_text().count("\n") > number


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_driver_leaves_no_process_and_resumes_from_a_cut_log(tmp_path, plain, blow):
    log = tmp_path / "log"
    with ExitStack() as stack:
        driver = started(stack, *CTG, *SWEEP, "--jobs", 2, "--log", log, stdout=subprocess.DEVNULL)
        wait_until(has_chunks(log, 3))
        workers = psutil.Process(driver.pid).children(recursive=True)
        driver.send_signal(blow)
        assert driver.wait() in (-signal.SIGKILL, 130) and len(workers) >= 2
        wait_until(lambda: all(map(has_ended, workers)))
    log.write_text(log.read_text()[:-20])
    kept = log.read_text().splitlines()[:-1]
    assert json.loads(run(*SWEEP, "--log", log).stdout) == plain
    lines = log.read_text().splitlines()
    assert lines[: len(kept)] == kept and len(kept) < len(lines) == 41


def test_a_sweep_on_dask_survives_a_killed_worker(tmp_path, plain):
    contact, log, dask = tmp_path / "scheduler.json", tmp_path / "log", [sys.executable, "-m", "dask"]
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        contact,
    ]
    with ExitStack() as stack:
        started(stack, *dask, "scheduler", "--port", 0, *local, cwd=tmp_path)
        wait_until(lambda: contact.exists() and contact.read_text().strip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        workers = [
            started(stack, *dask, "worker", "--nthreads", 1, "--no-nanny", *local, cwd=tmp_path)
            for _ in range(2)
        ]
        wait = f"from distributed import Client\nwith Client({address!r}) as client: client.wait_for_workers(2, 100)"
        subprocess.run([sys.executable, "-c", wait], check=True)
        driver = started(stack, *CTG, *SWEEP, "--scheduler", address, "--log", log, stdout=subprocess.PIPE)
        wait_until(has_chunks(log, 2))
        workers[0].kill()
        assert not has_chunks(log, 40)()
        assert json.loads(driver.communicate(timeout=200)[0]) == plain

        def shuffled(chance, travellers):
            everyone = set(range(travellers))
            return {i: chance.sample(sorted(everyone - {i}), travellers - 1) for i in everyone}

        # The worker that is left also serves a model that exists only in this process.
        asked = {"notions": "TSE", "samples": 25, "model": shuffled}
        on_cluster = sweep([5], **asked, how=Running(scheduler=address))
        assert on_cluster == sweep([5], **asked) and 0 < on_cluster.cells[0].none < 25


def end_abruptly(_parameters, _chunk):
    os._exit(1)


def test_a_lost_worker_is_no_bad_input_and_the_log_is_named_only_if_there_is_one(tmp_path):
    with pytest.raises(MemoryError, match="a worker died, perhaps for lack of memory$"):
        chunks.run_chunks("test", {}, ["a", "b"], end_abruptly, Running(jobs=2))
    with pytest.raises(MemoryError, match="a worker died.* in the log"):
        chunks.run_chunks("test", {}, ["a", "b"], end_abruptly, Running(jobs=2, log=tmp_path / "log"))


@pytest.mark.parametrize("jobs", [1, 2])
def test_chunks_are_taken_only_as_workers_become_free(jobs):
    endless = count()
    with closing(chunks.as_finished(str, endless, jobs, Deadline())) as finished:
        first = dict(islice(finished, 20))
    assert all(result == str(chunk) for chunk, result in first.items())
    assert 20 <= next(endless) <= 28


def test_a_games_time_limit_covers_the_replay_of_its_proof(monkeypatch):
    monkeypatch.setattr("ctgtheory.existence.sat.proof_fault", lambda *_: time.sleep(5))
    (cell,) = sweep([3], [1], notions="TSE", samples=12, game_timeout=0.3).cells
    assert cell.unknown and not cell.none


def test_a_slow_game_is_settled_another_way_unless_sat_is_asked_for(monkeypatch):
    monkeypatch.setattr("proofs_check.runs.sweeps.MOST_CONFLICTS", 1)
    monkeypatch.setattr("ctgtheory.existence.sat.proof_fault", lambda *_: None)  # replays would take seconds
    usual, whole = (sweep([11], [1], notions="RSIE", samples=3, engine=engine) for engine in (None, "sat"))
    assert usual.cells[0].capped and "+" in str(usual) and not whole.cells[0].capped
    assert usual.cells[0].mean_conflicts < whole.cells[0].mean_conflicts
    assert (usual.cells[0].exists, usual.cells[0].none) == (whole.cells[0].exists, whole.cells[0].none)

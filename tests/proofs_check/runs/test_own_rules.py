"""A user's protocols and notions, on workers and in logs."""

import threading

import pytest

import ctgtheory as ctg
from ctgtheory import Move, per_group
from proofs_check import Running, sweep


def part_of(total, group):
    return total / len(group)


def mixed(group, cost, weight=0):
    return {i: weight * cost([i]) + (1 - weight) * part_of(cost(group), group) for i in group}


def core_with(gap):
    @per_group
    def core(group):
        yield Move([group], gain=group, better=lambda new, old: new + gap < old)

    return core


def test_workers_know_registered_protocols_their_settings_and_any_notion(tmp_path, monkeypatch):
    monkeypatch.setattr("ctgtheory.protocols.registry._named", dict(ctg.protocols.BUILT_IN))
    ctg.register(mixed)
    (code := tmp_path / "mine.py").write_text(
        "from ctgtheory import Move\nnever = lambda groups: [Move([])]\n"
    )
    asked = {
        "notions": [core_with(0), "TSE", "NS", f"{code}:never"],
        "samples": 25,
        "protocol": "mixed[weight=2]",
    }
    here, there = (sweep([5], [0.9], how=Running(jobs=jobs), **asked).table().rows for jobs in (1, 2))
    assert here == there
    assert here[0][4:7] == here[1][4:7] and int(here[3][5]) == 25


def test_a_log_is_refused_for_another_function_of_the_same_name(tmp_path):
    how = Running(log=tmp_path / "log")
    first = sweep([4], notions=core_with(0), samples=3, how=how)
    assert str(sweep([4], notions=core_with(0), samples=3, how=how)) == str(first)
    with pytest.raises(ctg.InputError, match="name another log"):
        sweep([4], notions=core_with(1), samples=3, how=how)
    both = sweep([3], [1], notions=[core_with(0), core_with(100)], samples=20).cells
    assert both[0].notion.name != both[1].notion.name and both[0].exists < both[1].exists == 20


def test_a_function_that_cannot_travel_gets_a_message():
    lock = threading.Lock()
    with pytest.raises(ctg.InputError, match="cannot be sent to a worker"):
        sweep([3], samples=40, protocol=lambda group, cost: lock and mixed(group, cost), how=Running(jobs=2))


def test_a_protocol_from_a_file_reaches_workers_with_its_settings_and_gets_data(tmp_path):
    code = tmp_path / "mine.py"
    code.write_text("def f(group, cost, data, rate):\n    return {i: rate * data(i, 'x') for i in group}\n")
    found = sweep([4], notions="TSE", samples=21, protocol=f"{code}:f[rate=3]", how=Running(jobs=2))
    assert found.cells[0].exists == 21


def test_the_command_prints_a_users_notion(ctg, tmp_path):
    (tmp_path / "mine.py").write_text("def anything(groups):\n    return []\n")
    (cell,) = ctg("sweep", "--travellers", 4, "--samples", 2, "--notion", "mine.py:anything", "--json").json[
        "cells"
    ]
    assert (cell["notion"], cell["exists"]) == ("mine.py:anything", 2)


def test_a_warning_about_the_protocol_is_given_once(ctg, tmp_path):
    (tmp_path / "mine.py").write_text("def f(group, cost):\n    return {i: [1, 2][i] for i in group}\n")
    found = ctg("sweep", "--travellers", 4, "--samples", 41, "--protocol", "mine.py:f", "--jobs", 1)
    assert found.status == 0 and found.err.count("warning:") == 1

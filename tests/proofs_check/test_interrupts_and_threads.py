"""Ctrl-C, other timers, threads and the working directory. What could crash Python runs in a process of its own."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import pytest
import z3

import ctgtheory as ctg
from ctgtheory.support import z3_queries as queries
from ctgtheory.support.deadline import Deadline, OutOfTime
from ctgtheory.support.z3_queries import solve
from proofs_check import audit
from proofs_check.certificates.solver_process import SolverProcess, on_cvc5
from tests.cases import CTG, ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these signals are Unix's")


@pytest.fixture(autouse=True)
def usual_ctrl_c():
    """A test run in the background inherits an ignored SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def python(folder, *words):
    path = os.pathsep.join([str(ROOT), os.environ.get("PYTHONPATH", "")])
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("HYPOTHESIS", "PYTEST"))}
    return subprocess.run(
        [sys.executable, *words],
        cwd=folder,
        env=environment | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=300,
    )


def pigeons(count):
    """Unsatisfiable, and out of any solver's reach from about 12."""
    holes = [[z3.Bool(f"p{p}_{h}") for h in range(count - 1)] for p in range(count)]
    apart = (
        z3.Or(z3.Not(a), z3.Not(b))
        for p in range(count)
        for q in range(p)
        for a, b in zip(holes[p], holes[q], strict=True)
    )
    return [*map(z3.Or, holes), *apart]


@contextmanager
def ctrl_c_after(seconds):
    timer = threading.Timer(seconds, os.kill, [os.getpid(), signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


@pytest.mark.parametrize("moment", [0.03, 0.08, 0.3])
def test_ctrl_c_in_any_turn_of_z3_is_not_giving_up(moment):
    hard = pigeons(14)
    with ctrl_c_after(moment), Deadline().enforced():
        solve(hard, Deadline(60))


def test_ctrl_c_ends_the_second_solver():
    from ctgtheory.support.z3_terms import smtlib

    text = smtlib(pigeons(14))
    with ctrl_c_after(0.5), SolverProcess(Deadline(100)) as process:
        process.ask(on_cvc5, "hard", text, 90)
    assert process._child.returncode == -signal.SIGKILL


def test_python_sat_never_gets_to_take_ctrl_c(monkeypatch):
    from pysat.solvers import Glucose4

    threads, propagate = set(), Glucose4.propagate
    monkeypatch.setattr("ctgtheory.existence.sat._FEW_VARIABLES", 0)
    monkeypatch.setattr(
        Glucose4, "propagate", lambda *a: (threads.add(threading.current_thread()), propagate(*a))[1]
    )
    assert ctg.exists(ctg.example("cycle"), "TSE", engine="sat").verdict == "none"
    assert threads and threading.main_thread() not in threads


def swallows(group, cost):
    with suppress(BaseException):
        signal.raise_signal(signal.SIGINT)
    return dict.fromkeys(group, 1)


def loses_it_in_a_finaliser(group, cost):
    type("Term", (), {"__del__": lambda _: signal.raise_signal(signal.SIGINT)})()
    time.sleep(60)


@pytest.mark.parametrize("protocol", [swallows, loses_it_in_a_finaliser])
def test_nothing_swallows_ctrl_c(protocol):
    game = ctg.example("three-travellers")
    for call in (
        lambda: audit(protocol, examples=0),
        lambda: ctg.exists(game, "TNE", protocol),
        lambda: ctg.analyse(game, protocol),
    ):
        with pytest.raises(KeyboardInterrupt):
            call()
    assert ctg.exists(game, "TNE", "equal")


def test_a_command_exits_130_even_if_it_cannot_wind_down(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import time\ndef stubborn(group, cost):\n    print('ready', flush=True)\n"
        "    while True:\n        try:\n            time.sleep(100)\n        except BaseException:\n            pass\n"
    )
    words = ["shares", "example:three-travellers", "--protocol", f"{tmp_path}/mine.py:stubborn"]
    with subprocess.Popen([*CTG, *words], stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr.readline() == "ready\n"
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()


def test_a_time_limit_holds_under_pytest_timeout_and_so_does_its_own(tmp_path):
    pytest.importorskip("pytest_timeout")
    (tmp_path / "test_mine.py").write_text("""
import pytest, ctgtheory as ctg
def loops(group, cost):
    while True: pass
@pytest.mark.timeout(40)
def test_ours():
    assert ctg.exists(ctg.example("cycle"), "TNE", loops, timeout=0.1).verdict == "unknown"
@pytest.mark.timeout(0.3)
def test_theirs():
    ctg.exists(ctg.example("cycle"), "TNE", loops, timeout=100)
""")
    output = python(tmp_path, "-m", "pytest", "-q", "-p", "no:hypothesispytest").stdout
    assert "1 failed, 1 passed" in output and "test_theirs - Failed: Timeout" in output


def test_limits_nest_and_an_outer_timer_is_kept():
    with pytest.raises(OutOfTime), (outer := Deadline(1)).enforced():
        with suppress(OutOfTime), Deadline(0.01).enforced():
            time.sleep(60)
        time.sleep(60)
    assert not outer.remaining


def test_effort_is_counted_in_steps_and_not_by_the_clock(monkeypatch):
    decide = queries.decide

    def on_a_busy_machine(*arguments):
        time.sleep(0.3)
        return decide(*arguments)

    monkeypatch.setattr(queries, "decide", on_a_busy_machine)
    assert solve(pigeons(5), Deadline(), 0.1).is_satisfiable is False
    assert solve(pigeons(5), Deadline(), 0.00001).is_satisfiable is None


THREADS = """
from concurrent.futures import ThreadPoolExecutor
import sys, tempfile
import ctgtheory as ctg, proofs_check as proofs

def certified():
    with tempfile.TemporaryDirectory() as folder:
        proofs.save_certificate(proofs.audit("equal", "budget-balanced", examples=0), folder)
        return proofs.recheck(folder, cvc5=False)

cycle = ctg.example("cycle")
calls = [
    lambda: proofs.audit("residual", ["optimum-is-RUE", "non-negative"], capacity=2, examples=0),
    lambda: proofs.audit("externality", "non-negative", examples=5),
    lambda: proofs.worst_case("equal", "TNE", 2, 2),
    lambda: proofs.closed_form("residual", 2),
    lambda: proofs.synthesise("TSE", 3, 2, ["budget-balanced", "symmetric"], savings=[1]),
    lambda: proofs.sweep([4], samples=3),
    lambda: ctg.game_without("RSIE", ["A B", "B C", "A C"]).verdict,
    lambda: ctg.exists(cycle, "TSE", engine="smt").verdict,
    lambda: ctg.analyse(cycle),
    certified,
]
sys.setswitchinterval(1e-4)
with ThreadPoolExecutor(4) as pool:
    together = list(pool.map(lambda call: str(call()), [call for call in calls for _ in range(2)]))
assert together[::2] == together[1::2], together
assert together[0] == str(calls[0]())
"""


def test_public_functions_run_in_several_threads_and_leave_no_files(tmp_path):
    finished = python(tmp_path, "-c", THREADS)
    assert (finished.returncode, finished.stderr) == (0, "")
    assert not list(tmp_path.iterdir())

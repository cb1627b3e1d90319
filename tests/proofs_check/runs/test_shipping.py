"""Workers get her function as it is in her process, and a log knows all that it reaches."""

import os
import pickle
import shutil
import subprocess
import sys

import pytest

import ctgtheory as ctg
from ctgtheory.protocols import ProtocolWarning, as_protocol
from ctgtheory.usercode.function import UserFunction
from proofs_check import Running, sweep
from proofs_check.runs.shipping import Parcel, unpacked
from tests.cases import ROOT

ALONE = ctg.Game.from_costs({"A": 10})
FILES = {
    "params.py": """
import enum, time, typing
from dataclasses import dataclass
import numpy as np
WEIGHT = 1
STARTED = time.time()
Rate = typing.NewType("Rate", float)
@dataclass(frozen=True)
class Zone:
    name: str
    rate: Rate | None = 1
class Plan(enum.Enum):
    DAY = Zone("day")
ZONES = {Zone("north"), Zone("south"), Zone("east")}
TABLE = np.ones(2)
CAP = np.nan
def scale(): return 1
""",
    "late.py": "FEE = 0",
    "rule.py": """
import numpy as np
import params
def fare(group, cost):
    import late
    assert params.CAP is np.nan and "day" in {"day", "night", "peak"} and params.Zone("east") in params.ZONES
    weight = params.WEIGHT * params.Plan.DAY.value.rate * params.scale() * int(params.TABLE[0])
    adds = {i: cost(group) - cost([j for j in group if j != i]) for i in group}
    return {i: weight * cost(group) / len(group) + (1 - weight) * adds[i] + late.FEE for i in group}
""",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def without_a_tse(protocol, **how):
    found = sweep([8], [1], samples=24, capacity=3, notions="TSE", protocol=protocol, how=Running(**how))
    return found.cells[0].none


def test_workers_and_the_log_see_a_change_to_a_helpers_variable(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    try:
        import params
        import rule

        assert without_a_tse(rule.fare, log="log") == without_a_tse(rule.fare, log="log") == 0
        params.WEIGHT = 0
        assert without_a_tse(rule.fare, jobs=2) == without_a_tse(rule.fare) > 0
        with pytest.raises(ctg.InputError, match="another version of your function"):
            without_a_tse(rule.fare, log="log")
    finally:
        for name in "params", "rule", "late":
            sys.modules.pop(name, None)


@pytest.mark.parametrize(
    ("name", "old", "new", "is_changed"),
    [
        ("params.py", "WEIGHT = 1", "WEIGHT = 1.0", True),
        ("params.py", "return 1", "return 2", True),
        ("params.py", 'Zone("day")', 'Zone("day", 2)', True),
        ("params.py", "north", "west", True),
        ("params.py", "np.ones(2)", "np.arange(1, 3)", True),
        ("late.py", "0", "1", True),
        ("rule.py", "import params", "import params  # a comment\n\nUNUSED = 1", False),
    ],
)
def test_the_digest_changes_with_what_she_reaches_and_nothing_else(folder, name, old, new, is_changed):
    before = UserFunction.of("rule.py:fare").digest()
    edit(folder / name, old, new)
    assert (UserFunction.of("rule.py:fare").digest() != before) == is_changed


def test_the_digest_is_the_same_in_a_process_with_other_hashes_and_another_folder(folder):
    shutil.copytree(folder, other := folder / "other")
    code = "from ctgtheory.usercode.function import UserFunction as F; print(F.of('rule.py:fare').digest())"
    environment = os.environ | {"PYTHONHASHSEED": "77", "PYTHONPATH": str(ROOT)}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=other, env=environment, text=True)
    assert printed.strip() == UserFunction.of("rule.py:fare").digest()


def sent(value):
    return pickle.loads(pickle.dumps(Parcel(value)))


def test_a_parcel_needs_none_of_her_files(folder):
    edit(folder / "late.py", "0", "5")
    parcel = sent(as_protocol("rule.py:fare"))
    for name in FILES:
        (folder / name).unlink()
    assert ctg.shares(ALONE, unpacked(parcel))["A"] == {"A": 15}


def test_what_she_reads_only_when_called_is_compared_by_examples(folder, monkeypatch):
    (folder / "mine.py").write_text(
        "import os\ndef fare(group, cost): return [int(os.environ['FEE'])] * len(group)"
    )
    asked = {"notions": "TSE", "samples": 1, "protocol": "mine.py:fare", "how": Running(log="log")}
    monkeypatch.setenv("FEE", "1")
    sweep([3], **asked)
    parcel = sent(as_protocol("mine.py:fare"))
    monkeypatch.setenv("FEE", "2")
    with pytest.raises(ctg.InputError, match="gives other results there"):
        unpacked(parcel)
    with pytest.raises(ctg.InputError, match="another version of your function"):
        sweep([3], **asked)


def test_what_cannot_be_copied_is_loaded_again_and_must_be_the_same(folder):
    (folder / "mine.py").write_text(
        "import threading\nLOCK = threading.Lock()\ndef fare(group, cost):\n with LOCK: return [1] * len(group)"
    )
    protocol = as_protocol("mine.py:fare")
    assert ctg.shares(ALONE, unpacked(sent(protocol)))["A"] == {"A": 1}
    edit(folder / "mine.py", "[1]", "[2]")
    with pytest.raises(ctg.InputError, match="the worker loads other code or data"):
        unpacked(sent([protocol]))


def test_a_dask_worker_with_a_file_of_the_same_name_sweeps_her_rule(folder):
    distributed = pytest.importorskip("distributed")
    shutil.copytree(folder, theirs := folder / "worker")
    edit(folder / "params.py", "WEIGHT = 1", "WEIGHT = 0")
    options = {"n_workers": 0, "host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(processes=False, **options) as cluster:
        address = cluster.scheduler_address
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--no-nanny",
            "--no-dashboard",
        ]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        with subprocess.Popen(
            [*command, "--nthreads=1", "--host=127.0.0.1"], cwd=theirs, env=environment
        ) as worker:
            try:
                assert without_a_tse("rule.py:fare", scheduler=address, timeout=200) > 0
            finally:
                worker.kill()


def test_a_released_log_resumes_with_a_warning_unless_her_file_has_changed(folder):
    (folder / "mine.py").write_text(
        "def fare(group, cost):\n    return [cost(group) / len(group)] * len(group)\n"
    )
    log = shutil.copy(ROOT / "tests/saved/log-1-own-rule.jsonl", folder)
    asked = {"notions": "TSE", "samples": 3, "protocol": "mine.py:fare", "how": Running(log=log)}
    size = os.path.getsize(log)
    with pytest.warns(ProtocolWarning, match="cannot vouch for helper modules"):
        assert sweep([4], [0.3], **asked).cells[0].exists == 3
    assert os.path.getsize(log) == size
    edit(folder / "mine.py", "cost(group)", "2 * cost(group)")
    with pytest.raises(ctg.InputError, match="another version of your function"):
        sweep([4], [0.3], **asked)

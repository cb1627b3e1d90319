import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.cases import ROOT
from tests.project import pages
from tests.project.sources import PACKAGES


def call(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_works_outside_the_checkout(tmp_path, monkeypatch, source):
    """The dependencies are borrowed from this environment, since installing them again takes minutes.

    Both ways must install the same files, so one of them is enough to run the README.
    """
    copy, home = tmp_path / "copy", tmp_path / "environment"
    shutil.copytree(
        ROOT, copy, ignore=shutil.ignore_patterns(".*", "*.egg-info", "__pycache__", "build", "tests")
    )
    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, copy)
        (target,) = tmp_path.glob("*.whl")
    elif shutil.which("git"):
        for words in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *words, cwd=copy)
        target = f"git+{copy.as_uri()}"
    else:
        pytest.skip("git is not installed")
    venv.create(home, symlinks=True)
    python = home / "bin" / "python"
    call(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-compile", target)
    shutil.rmtree(copy)
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.delenv("COLUMNS", raising=False)
    monkeypatch.setenv("PATH", f"{home / 'bin'}{os.pathsep}{os.environ['PATH']}")
    location = call(python, "-c", "import proofs_check; print(proofs_check.__file__)")
    assert home in Path(location.strip()).parents
    for package in PACKAGES:
        assert shipped_in(packages / package) == shipped_in(ROOT / package)
    if source == "git":
        assert "nothing unexpected" in call("ctg", "verify", "example-cycle", "erratum-2", "--no-coq")
        return
    # In a process of its own, so that the Python examples import the installed copy too.
    script = "import runpy, sys; runpy.run_path(sys.argv[1])['run_examples'](sys.argv[2])"
    call(python, "-c", script, pages.__file__, pages.README.read_text(encoding="utf-8"))
    assert Path("prices.tex").read_text().count("subgroup") == 5
    assert Path("prices.pdf").read_bytes().startswith(b"%PDF")


def shipped_in(folder):
    """The modules, the marks for type checkers, and the Coq sources."""
    files = (path for path in folder.rglob("*") if path.suffix in (".py", ".typed", ".v"))
    return {path.relative_to(folder): path.read_bytes() for path in files}

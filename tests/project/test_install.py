import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.cases import ROOT


def call(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_outside_the_checkout(tmp_path, source):
    """The dependencies are borrowed from this environment, since installing them again takes minutes."""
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
    call(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", target)
    shutil.rmtree(copy)
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    location = call(python, "-c", "import proofs_check; print(proofs_check.__file__)", cwd=tmp_path)
    assert home in Path(location.strip()).parents and (packages / "ctgtheory" / "py.typed").exists()
    for words, expected in [
        (["verify", "externality-RSIE", "erratum", "--examples", 5], "as registered"),
        (["analyse", "example:three-travellers"], "40.24"),
        (["audit", "residual", "--property", "optimum-is-RUE"], "proved"),
        (["report", "example:cycle"], "report.html"),
    ]:
        assert expected in call(home / "bin" / "ctg", *words, cwd=tmp_path)

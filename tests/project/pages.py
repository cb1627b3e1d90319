"""Running the examples on a page, in the current folder and in the page's order.

| a block marked | is |
|---|---|
| `console` | run, command by command. What is shown under a command must be what it prints |
| `pycon` | run as a doctest |
| `python` | saved, if it starts with `# PATH.py`, and else run |
| `diff` | applied to the file that its first line names |
| `sh` | not run: these install things, or need several machines |
"""

import doctest
import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]  # not from tests.cases, since this file also runs beside an installed copy
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
LOOSE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_examples(markdown):
    names = {}
    for language, text in BLOCK.findall(markdown):
        if language == "python" and (saved := re.match(r"# ([\w/]+\.py)\n", text)):
            Path(saved[1]).write_text(text)
        elif language == "python":
            exec(text, names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, "the page", None, 0)
            assert not doctest.DocTestRunner(optionflags=LOOSE).run(test, clear_globs=False).failed
            names = test.globs
        elif language == "console":
            for example in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                _run_command(*example.split("\n", 1))
        elif language == "diff":
            _apply(text)


def _run_command(command, shown):
    # Without `env`, a child would inherit the COLUMNS that readline sets behind Python's back.
    done = subprocess.run(command, shell=True, capture_output=True, text=True, env=os.environ)
    told = f"$ {command}\n{done.stdout}{done.stderr}"
    assert done.returncode in (0, 1, 3) and "Traceback" not in done.stderr, told
    assert not shown or doctest.OutputChecker().check_output(shown, done.stdout, LOOSE), told


def _apply(diff):
    head, *lines = diff.splitlines(keepends=True)
    path = Path(head.removeprefix("--- ").strip())
    before, after = ("".join(line[1:] for line in lines if line[0] != other) for other in "+-")
    assert path.read_text().count(before) == 1, f"{path} should hold this once:\n{before}"
    path.write_text(path.read_text().replace(before, after))

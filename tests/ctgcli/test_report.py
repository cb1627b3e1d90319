import base64
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import ctgtheory

NAMES = ["<script>", "=1+1", "a_b%$", "$x^$", "李"]


@pytest.fixture
def awkward(ctg):
    costs = {(name,): 10 + n for n, name in enumerate(NAMES)} | dict.fromkeys(
        zip(NAMES, NAMES[1:], strict=False), 16
    )
    ctgtheory.save(ctgtheory.Game.from_costs(costs), "<b>game.json")
    assert (
        ctg("report", "<b>game.json", "--protocol", "equal", "--figures", "out", "--tables", "out").status
        == 0
    )
    return Path("report.html")


def test_names_stay_text_everywhere(awkward):
    page = awkward.read_text()
    assert "<script" not in page and "<b>" not in page and "&lt;script&gt;" in page
    assert not re.search(r'(src|href)="(?!data:)', page)
    drawing = ElementTree.fromstring(base64.b64decode(re.search(r'base64,([^"]*)', page)[1]))
    assert set(NAMES) <= {element.text for element in drawing.iter()}
    assert not re.search(r'(^|,)"?=', Path("out/deviations-1.csv").read_text(), re.MULTILINE)
    assert not re.search(r"(?<!\\)[_%$]", Path("out/deviations-1.tex").read_text())
    assert [Path(f"out/matching.{kind}").read_bytes()[:4] for kind in ("pdf", "png")] == [b"%PDF", b"\x89PNG"]
    assert "Left out: cost against distance" in page and "Left out: passenger-hours" in page


def test_a_city_has_every_part_of_the_study(ctg):
    ctg("generate", "city", "--travellers", 60, "-o", "city.csv")
    assert ctg("report", "city.csv", "--json").json["omitted"] == []
    page = Path("report.html").read_text()
    assert page.count("<img") == 4 and "vehicle-hours" in page and "part of the cost covered" in page


@pytest.mark.parametrize("content", ["0\n", "group,cost\n1,0\n", "group,cost\n1,-1\n2,1e399\n1 2,0\n"])
def test_degenerate_games_get_a_page(ctg, content):
    Path("game").write_text(content)
    assert ctg("report", "game").status == 0
    assert "Left out" in Path("report.html").read_text()


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_opens_in_a_browser_and_every_picture_loads(awkward):
    Path("outer.html").write_text(
        '<iframe src="report.html" onload="const page = this.contentDocument; document.title = '
        "[page.scripts.length, [...page.images].filter(i => i.naturalWidth > 99).length, page.images.length, "
        "page.body.innerText.includes('<script>')]\"></iframe>"
    )
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--allow-file-access-from-files", *quiet]
    flags += [
        f"--user-data-dir={Path('profile').resolve()}",
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]
    command = ["chromium", *flags, "--dump-dom", Path("outer.html").resolve().as_uri()]
    assert (
        "<title>0,4,4,true</title>"
        in subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    )

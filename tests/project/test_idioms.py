"""The source does without a few packed idioms, and the library spells out no flag."""

import pytest

from tests.cases import ROOT
from tests.project.idioms import findings, packed_idioms, spelt_out_flags
from tests.project.sources import PACKAGES


@pytest.mark.parametrize("folder", [*PACKAGES, "benchmarks", "examples"])
def test_the_source_has_none(folder, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert list(findings([(ROOT / folder).relative_to(ROOT)])) == []


@pytest.mark.parametrize(
    "source",
    [
        "for x in a if b else (): pass",
        "[x for x in (a if b else c)]",
        "a if b else c if d else e",
        "'s' * (count > 1)",
        "[note] * bool(count)",
        "is_open * f'at least {x}'",
    ],
)
def test_each_idiom_is_noticed(source):
    assert len(packed_idioms(source)) == 1


def test_plain_code_passes_and_a_flag_does_not():
    assert packed_idioms("rule = '-' * width if width else ''") == []
    assert spelt_out_flags("option('columns', flag='--column')") == []
    assert len(spelt_out_flags("raise InputError(f'give --decimal {mark}')")) == 1

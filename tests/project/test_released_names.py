"""A program written against a release keeps working: each of its public names and arguments is still there."""

import importlib
import inspect
import json
from pathlib import Path

import pytest

# For each public name that a release added or changed, its parameters in order. Null is no function.
RELEASED = {
    (path.stem, module): names
    for path in sorted((Path(__file__).parents[1] / "saved").glob("names-*.json"))
    for module, names in json.loads(path.read_text()).items()
}


def is_kept(module, name, parameters):
    thing = importlib.import_module(module)
    for part in name.split("."):
        if part in getattr(thing, "__dataclass_fields__", ()):
            return True
        if not hasattr(thing, part):
            return False
        thing = getattr(thing, part)
    if not parameters:
        return True
    now = inspect.signature(thing).parameters
    by_position = [p for p in parameters if p in now and now[p].kind < inspect.Parameter.KEYWORD_ONLY]
    return set(parameters) <= set(now) and list(now)[: len(by_position)] == by_position


@pytest.mark.parametrize("release, module", RELEASED)
def test_every_released_name_and_parameter_is_kept(release, module):
    assert [
        name
        for name, parameters in RELEASED[release, module].items()
        if not is_kept(module, name, parameters)
    ] == []


def test_a_lost_name_or_parameter_is_noticed():
    assert not is_kept("ctgtheory", "Game.nothing", None)
    assert not is_kept("ctgtheory", "optimum", ["game", "seconds"])
    assert not is_kept("ctgtheory", "shares", ["protocol", "game"])

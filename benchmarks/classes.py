"""`ctg census` on classes and graphs, and `ctg exists` on the graphs that always have an RSIE."""

from __future__ import annotations

import random
from collections.abc import Callable
from pathlib import Path

from .inputs import Inputs, Rows
from .measure import Run, ctg, speed_up

Edges = list[tuple[int, int]]


def _never(_: int) -> bool:
    return False


def _always(_: int) -> bool:
    return True


def _if_even(travellers: int) -> bool:
    return travellers % 2 == 0


# The table of paper_notes/pairs.md: for three or more travellers, whether an RSIE and a TSE always exist.
_PROVED_IN_THE_NOTE: dict[str, dict[str, Callable[[int], bool]]] = {
    "all": {"RSIE": _never, "TSE": _never},
    "at-most-1": {"RSIE": _always, "TSE": _always},
    "at-most-2": {"RSIE": _never, "TSE": _never},
    "at-most-3": {"RSIE": _never, "TSE": _never},
    "single-peaked": {"RSIE": _never, "TSE": _never},
    "complete": {"RSIE": _if_even, "TSE": _never},
    "complete+single-peaked": {"RSIE": _if_even, "TSE": _never},
    "narcissistic": {"RSIE": _always, "TSE": _always},
    "complete+narcissistic": {"RSIE": _always, "TSE": _always},
}


def classes(inputs: Inputs) -> Rows:
    """Deciding each built-in class. Every verdict for 3 to 9 travellers is compared with the note's table."""
    timed = [(7, "RSIE"), (9, "RSIE"), (9, "TSE")]
    yield ["class", "RSIE for 7 and 9", *(f"{notion}, {size} travellers" for size, notion in timed)]
    for name, expected in _PROVED_IN_THE_NOTE.items():
        for size in range(3, 9):
            _decided(name, size, "RSIE,TSE")
        runs = [_decided(name, size, notion) for size, notion in timed]
        yield [name, "proved" if expected["RSIE"](7) else "refuted", *runs]


def _decided(name: str, size: int, notions: str) -> Run:
    run = ctg("census", "--travellers", size, "--lists", name, "--decide", "--notion", notions, "--json")
    for result in run.answer["results"]:
        always_exists = _PROVED_IN_THE_NOTE[name][result["notion"]](size)
        if result["verdict"] != ("proved" if always_exists else "refuted"):
            raise SystemExit(f"{result['notion']} for {name} on {size} travellers is {result['verdict']}")
    return run


def graphs(inputs: Inputs) -> Rows:
    """RSIE on large graphs: `exists` for one choice of lists, and `census --decide` for all of them."""
    yield ["graph", "verdict", "ctg exists", inputs.commit, "speed-up", "for all lists", "ctg census"]
    chance = random.Random(0)
    for title, edges in _large_graphs(chance).items():
        lists = _write_random_lists(inputs.folder / "lists.txt", edges, chance)
        now, earlier = inputs.now_and_earlier("exists", lists, "--notion", "RSIE", "--timeout", 30, "--json")
        verdicts = {run.answer["verdict"] for run in (now, earlier)}
        if verdicts == {"exists", "none"}:
            raise SystemExit(f"the answers differ for {title}")
        ratio = "" if "unknown" in verdicts else speed_up([now], [earlier])

        graph = inputs.folder / "graph.txt"
        graph.write_text("".join(f"{one} {other}\n" for one, other in edges))
        census = ctg("census", "--graph", graph, "--decide", "--notion", "RSIE")
        for_all_lists = "proved" if census.status == 0 else "refuted"
        yield [title, now.answer["verdict"], now, earlier, ratio, for_all_lists, census]


def _large_graphs(chance: random.Random) -> dict[str, Edges]:
    def random_edges(ones: range, others: range, count: int) -> Edges:
        return [(chance.choice(ones), chance.choice(others)) for _ in range(count)]

    def distinct(edges: Edges) -> Edges:
        return sorted({(min(edge), max(edge)) for edge in edges if edge[0] != edge[1]})

    def with_a_ring(size: int) -> Edges:
        ring = [(one, (one + 1) % size) for one in range(size)]
        return distinct(ring + random_edges(range(size), range(size), 4 * size))

    hubs, rest = range(1000), range(1000, 5000)
    return {
        "bipartite, 5,000 travellers": distinct(random_edges(hubs, rest, 25_000)),
        "the same with pairs among the smaller side": distinct(random_edges(hubs, range(5000), 25_000)),
        "a perfect matching, 500 travellers": with_a_ring(500),
        "a perfect matching, 5,000 travellers": with_a_ring(5000),
        "one left over, 15 travellers": with_a_ring(15),
    }


def _write_random_lists(path: Path, edges: Edges, chance: random.Random) -> Path:
    neighbours: dict[int, list[int]] = {}
    for one, other in edges:
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    lines = []
    for traveller, own in neighbours.items():
        chance.shuffle(own)
        lines.append(f"t{traveller}: " + " ".join(f"t{other}" for other in own))
    path.write_text("\n".join(lines) + "\n")
    return path


def counting(inputs: Inputs) -> Rows:
    """The census of six travellers."""
    yield ["class", "games", "ctg census", inputs.commit, "speed-up"]
    now, earlier = inputs.now_and_earlier("census", "--travellers", 6, "--json", repeats=1)
    if now.answer != earlier.answer:
        raise SystemExit("the counts differ")
    yield ["all", now.answer["games"], now, earlier, speed_up([now], [earlier])]
    for name in ("at-most-3", "single-peaked"):
        run = ctg("census", "--travellers", 6, "--lists", name, "--json")
        yield [name, run.answer["games"], run, "", ""]

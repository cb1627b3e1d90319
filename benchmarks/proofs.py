"""The commands that prove things."""

from __future__ import annotations

from .inputs import Inputs, Rows
from .measure import ctg, speed_up


def capacities(_: Inputs) -> Rows:
    """Z3's proofs of the paper's theorems, by capacity."""
    yield ["protocol", "optimum is", "capacity", "verdict", "run", "against capacity 2"]
    for protocol, notion, most in [
        ("externality", "RSIE", 6),
        ("residual", "RUE", 6),
        ("subgroup", "RHE+RUE", 4),
    ]:
        asked = ["audit", protocol, "--property", f"optimum-is-{notion}", "--json"]
        runs = {capacity: ctg(*asked, "--capacity", capacity) for capacity in sorted({2, 3, 4, most})}
        for capacity, run in runs.items():
            verdict = "" if run.was_stopped else run.answer["results"][0]["verdict"]
            yield [protocol, notion, capacity, verdict, run, speed_up([runs[2]], [run])]


def commands(inputs: Inputs) -> Rows:
    """Other commands. Coq's proofs are left out, as they are compiled only once."""
    yield ["command", "ctg", inputs.commit, "speed-up"]
    has_coq = (inputs.earlier / "proofs_check" / "coq").exists()
    without_coq = ["--no-coq"] if has_coq else []
    now, earlier = ctg("verify", "--no-coq"), ctg("verify", *without_coq, source=inputs.earlier)
    yield ["ctg verify", now, earlier, speed_up([now], [earlier])]
    for command in [
        "--help",
        "audit externality",
        "audit residual",
        "audit subgroup",
        "worst-case --protocol equal --notion TSE --travellers 3 --capacity 3",
        "synthesise --notion RSIE --travellers 4 --capacity 3 --require budget-balanced",
        "census --travellers 6",
    ]:
        now, earlier = inputs.now_and_earlier(*command.split(), repeats=9 if command == "--help" else 1)
        yield [f"ctg {command}", now, earlier, speed_up([now], [earlier])]

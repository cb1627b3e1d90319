"""Draws the pictures of np-completeness.md from the lists that the reduction uses."""

from pathlib import Path

from ctgcli.pictures.small_games import draw_lists
from ctgcli.pictures.style import panels, rendered, styled
from ctgtheory import Roommates
from reductions.three_sat import CLAUSE_GADGET, VARIABLE_GADGET

VARIABLE = {"u+": (0, 0), "i+": (1.4, 0), "k": (2.8, 0), "i-": (4.2, 0), "u-": (5.6, 0)}
CLAUSE = {
    "C0": (-0.8, 0), "C2": (0.8, 0), "C1": (0, 1.3),
    "a0": (-3, 1.3), "a1": (0, 2.7), "a2": (3, 1.3),
    "u0": (-4.6, 1.3), "u1": (1.5, 2.7), "u2": (4.6, 1.3),
    "G0": (-3, 4), "G1": (-1.9, 5.3), "G2": (-3.6, 5.5),
    "H0": (3, 4), "H1": (1.9, 5.3), "H2": (3.6, 5.5),
    "y": (0, 4), "w": (0, 5.3),
}  # fmt: skip

for name, gadget, at, size in [
    ("variable", VARIABLE_GADGET, VARIABLE, (4.6, 0.6)),
    ("clause", CLAUSE_GADGET, CLAUSE, (7, 4.4)),
]:
    with styled():
        figure, ((ax,),) = panels(1, 1, *size)
        lists = Roommates.of({traveller: gadget.get(traveller, "").split() for traveller in at})
        draw_lists(ax, lists, at, reach=0.45)
    (Path(__file__).parent / "pictures" / f"{name}-gadget.svg").write_bytes(rendered(figure, "svg"))

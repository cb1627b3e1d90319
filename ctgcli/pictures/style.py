"""One look for all figures, and one way to save them."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from ctgtheory import InputError

FORMATS = ("svg", "pdf", "png")

# Okabe and Ito's palette, which stays distinct under colour blindness. Dashes and markers back it up.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
DASHES = ("-", "--", "-.", ":")
MARKERS = "os^Dv"
GREY = "#9a9a9a"

_HUGE = Fraction(10**150)
_SETTINGS: Any = {
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "text.usetex": False,
    "svg.fonttype": "none",  # the viewer's fonts cover more scripts than matplotlib's
    "pdf.fonttype": 42,  # TrueType, since publishers refuse matplotlib's usual Type 3 fonts
    "ps.fonttype": 42,
    "svg.hashsalt": "ctg",
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw and save with the project's settings, without warnings about fonts."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing|Matplotlib currently does not support|constrained_layout"
        )
        yield


class StyledFigure(Figure):
    """A figure that is saved with the project's settings, whoever saves it."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Save as matplotlib does, with text that stays text."""
        with styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """A notebook shows the figure even where pyplot has not been imported."""
        return rendered(self, "png")


def panels(
    rows: int, columns: int, width: float = 2.7, height: float = 2.5, **sharing: Any
) -> tuple[Figure, Any]:
    """A figure and its grid of axes. `width` and `height` are one panel's, in inches."""
    figure = StyledFigure(figsize=(width * columns + 0.4, height * rows + 0.3), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def colour(number: int) -> str:
    """The palette's colours in turn."""
    return COLOURS[number % len(COLOURS)]


def plotted(value: Fraction) -> float:
    """Costs may have more digits than a float has range."""
    return float(max(-_HUGE, min(value, _HUGE)))


def short(text: str, most: int = 24) -> str:
    """A long label cut to its end, which is what tells paths apart."""
    return text if len(text) <= most else "..." + text[3 - most :]


def title_lines(protocol: str) -> str:
    """A protocol's name for the title of a panel, with each of its settings on a line of its own."""
    bare, _, settings = protocol.removesuffix("]").partition("[")
    lines = [bare, *settings.split(",")] if settings else [protocol]
    return "\n".join(short(line) for line in lines)


def format_of(path: str) -> str:
    """The picture format that a path's suffix names."""
    if (suffix := Path(path).suffix.lower()[1:]) not in FORMATS:
        raise InputError("a picture's name must end in .svg, .pdf or .png", path)
    return suffix


def rendered(figure: Figure, format: str) -> bytes:
    """Without a date, so that the same figure is the same file."""
    buffer = io.BytesIO()
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    with styled():
        figure.savefig(buffer, format=format, dpi=150, metadata=metadata, facecolor="white")
    return buffer.getvalue()

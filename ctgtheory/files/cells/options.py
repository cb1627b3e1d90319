"""What a user can tell a reader about a file, and how she hears of what it had to assume."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ...games.game import Game
from ...pooling.routes import RideRates
from ...support.errors import DataWarning, InputError
from .frames import Frame


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Each field is also an option of the commands, and by default the file decides.

    Attributes:
        format: One of `FORMATS`.
        encoding: A code page, such as `cp1251`.
        decimal: `point` or `comma`, the decimal mark.
        requests: ExMAS's table of requests, as a path or a DataFrame.
        rates: What turns an ExMAS route into a cost.
        trust_requests: Use ExMAS requests even if they disagree with the solo rides.
        sheet: The title of a workbook's worksheet.
        separator: What stands between the members of a group, or `none` if `1-2` is one name.
        order: `lexicographic` or `binary`, the order of a vector of costs.
        owner: Whose preference list a line is. `first`: that of its first name. `from-0`, `from-1`: that
            of its place in the file. `label`: that of the name before the colon, and of no other.
        first_line: `count` or `list`, for a lone number at the top of preference lists.
        brackets: `list` or `tie`, for brackets round a whole preference list.
        keep: Columns of ExMAS's requests to keep, as travellers' data or labels.
    """

    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    requests: str | Frame | None = None
    rates: RideRates = RideRates()
    trust_requests: bool = False
    sheet: str | None = None
    separator: str | None = None
    order: str | None = None
    owner: str | None = None
    first_line: str | None = None
    brackets: str | None = None
    keep: Sequence[str] = ()


@contextmanager
def notes_shown_with_errors(notes: Sequence[str]) -> Iterator[None]:
    """Add the warnings that were gathered so far to an input error, since they often explain it."""
    try:
        yield
    except InputError as error:
        error.cause += "".join(f". Warning: {note}" for note in notes)
        raise


def warn_of(game: Game, depth: int = 1) -> Game:
    """Issue the game's warnings, as from the user's line, which is `depth` calls above the caller."""
    for text in game.warnings():
        warnings.warn(text, DataWarning, stacklevel=2 + depth)
    return game

"""All that `pool` reads: the trips, placed on the streets or the matrix, and an account of that reading."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from fractions import Fraction
from statistics import median
from typing import Any

from ...games.reading import Reading
from ...pooling.routes import Legs, Trip
from ...pooling.streets import Network, Position
from ...support.errors import located
from ...support.exact import counted, exact
from ..cells.frames import Frame, header_text, table_source
from ..cells.options import ReadOptions, notes_shown_with_errors
from ..cells.sheets import Value
from ..cells.text import PathLike
from ..unused_options import given, no_effect
from . import sanity_checks
from .graphs import Graph
from .matrices import Matrix
from .networks import read_network
from .places import places_of
from .table import TripTable


class TripInputs:
    """The trips and what they drive on, ready for the search.

    Attributes:
        path: The trips' file, for messages.
        trips: The trips that can be used, in the order of their rows.
        numbers: For each header in `keep` and `rate_columns`, the number of each traveller who has one.
        labels: For each header in `keep` that holds text, and so is not in `numbers`, each traveller's text.
        titles: Each of those headers as the table writes it.
        legs_among: Gives the drives between some places. It is None without streets and without a matrix.
        ends: The positions of each traveller's origin and destination, if all of them are known.
        is_in_degrees: Whether those are longitudes and latitudes.
        notes: What had to be assumed.
        uses_speed: Whether the time or the length of some drive follows from the speed.
        header: The plain name of every column of the trips.
        was_snapped: Whether the trips' positions were moved to nodes.
    """

    def __init__(
        self,
        trips: PathLike | Frame,
        network: PathLike | Frame | Graph | None,
        matrix: PathLike | Frame | None,
        *,
        options: ReadOptions,
        columns: Mapping[str, Hashable] | None,
        snap: float,
        skip_bad_rows: bool,
        keep: Sequence[str] = (),
        rate_columns: Sequence[str] = (),
    ) -> None:
        """Read the inputs. The arguments are those of `pool`. Every trip needs a number in each rate column."""
        source = table_source(trips, "the trips", options.encoding, options.sheet)
        self.path, self.notes = source.path, source.notes
        if not source.worksheets:
            self.notes += no_effect(given(options, ["sheet"]), "the trips are not in a workbook")
        if (source.worksheets or source.grid) and not any(
            isinstance(x, str | os.PathLike) for x in (network, matrix)
        ):
            self.notes += no_effect(given(options, ["encoding"]), "no text file is read")
        self._snap, self._speed = snap, float(exact(options.rates.speed))
        with notes_shown_with_errors(self.notes), located(self.path):
            named = {_role(role): header_text(header) for role, header in (columns or {}).items()}
            self._table = TripTable(source, named, options.decimal, [*keep, *rate_columns])
            self._streets: Network | None = None
            if network is not None:
                self._streets = read_network(network, options, self.notes, skip_bad_rows=skip_bad_rows)
            self._matrix = None if matrix is None else Matrix(matrix, options, self.notes)
            by_row, labels_by_row = {}, {}
            for header in keep:
                labels = self._table.labels(header)
                if labels is None:
                    by_row[header] = self._table.numbers(header, is_rate=False)
                else:
                    labels_by_row[header] = labels
            by_row |= {header: self._table.numbers(header, is_rate=True) for header in rate_columns}
            places = places_of(self._table, self._streets, self._matrix, snap)
            self._trips = self._table.trips(places, skip_bad_rows)

        self.trips: list[Trip] = list(self._trips.values())
        self.numbers = {header: self._by_traveller(numbers) for header, numbers in by_row.items()}
        self.labels = {header: self._by_traveller(labels) for header, labels in labels_by_row.items()}
        self.header = self._table.header
        self.titles = {header: self._table.title(header) for header in [*keep, *rate_columns]}
        self._drives = self._matrix or self._streets
        self.legs_among: Callable[[Collection[Any]], Legs] | None = None
        if self._drives is not None:
            self.legs_among = self._drives.legs_among
        self.ends = self._positions_of_ends()
        self.is_in_degrees = self._streets is None or self._streets.is_in_degrees
        self.uses_speed = not isinstance(self._drives, Network) or self._drives.uses_speed
        self.was_snapped = self._drives is not None and not self._table.has_nodes

    def finish(self, km: Mapping[str, Fraction], seconds: Mapping[str, int], street_factor: float) -> Reading:
        """Check the trips against their drives, which may add to `notes`, and say what was read.

        Args:
            km: The length of each traveller's trip alone.
            seconds: The time that it takes.
            street_factor: What a straight line was multiplied by, where there are no streets.
        """
        self.notes += sanity_checks.warnings_of_drives(self._table, self._trips, km, self._drives)
        if self._streets is not None:
            self.notes += sanity_checks.warnings_of_positions(
                self._table, self._trips, self._streets, self._snap
            )
        trips = self._table.reading(self._trips, float(median(km.values())), median(seconds.values()))
        streets = None if self._streets is None else self._streets.reading
        return Reading(trips, streets, self._drives_in_words(street_factor))

    def _by_traveller(self, by_row: Mapping[int, Value]) -> dict[str, Value]:
        return {trip.name: by_row[row] for row, trip in self._trips.items() if row in by_row}

    def _positions_of_ends(self) -> dict[str, tuple[Position, Position]] | None:
        if self._drives is None:  # the places are positions already
            return {trip.name: (trip.origin, trip.destination) for trip in self.trips}
        positions = {} if self._streets is None else self._streets.positions
        if not all(trip.origin in positions and trip.destination in positions for trip in self.trips):
            return None
        return {trip.name: (positions[trip.origin], positions[trip.destination]) for trip in self.trips}

    def _drives_in_words(self, street_factor: float) -> str:
        if self._matrix is not None:
            nodes = counted(len(self._matrix.nodes), "node")
            return f"the distance in {self._matrix.path} (metres, {nodes}), at {self._speed:g} m/s"
        if self._streets is None:
            return f"the straight line times {street_factor:g}, at {self._speed:g} m/s"
        if self.was_snapped:
            return "the quickest path between the nodes nearest to the trip's positions"
        return "the quickest path along these streets"


def _role(written: str) -> str:
    """Python may write `origin_x` for `origin-x`."""
    return str(written).lower().replace("_", "-")

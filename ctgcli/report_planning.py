"""What a planner reads first: who shares, what that saves, who loses, and whether the fares cover the vehicles."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from ctgtheory import Analysis, Game, Table
from ctgtheory.games.groups import show_name
from ctgtheory.optimise.study_tables import Case, Seat, Totals, cases, seats, totals
from ctgtheory.pooling.implied_rates import implied_rates
from ctgtheory.protocols.shares import under
from ctgtheory.support.exact import counted, readable
from ctgtheory.support.tables import Records

from .report_numbers import money, percent, percent_span, rounded_table, tenths

_MOST_LOSERS_NAMED = 3
_RATES = {
    "time_value": "for an hour on board",
    "wait_value": "for an hour of waiting",
    "km_cost": "for each km driven",
    "ride_cost": "for each ride",
}
_WRITERS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(["travellers who share", "fares over vehicles' cost"], percent),
    **dict.fromkeys(["vehicle-km saved", "vehicle-hours saved"], percent),
    **dict.fromkeys(["largest loss", "fares", "vehicles' cost", "profit"], money),
}


class Planning:
    """The planner's numbers for an analysis in which at least one protocol was priced."""

    def __init__(self, found: Analysis) -> None:
        self._game = found.game
        self._totals = [(case, totals(case.priced, case.matching)) for case in cases(found)]
        self._alone = self._in_role("alone")[0][1]
        self._optima = self._in_role("optimum")
        self._equilibria = self._in_role("best", "worst")
        # A table without km may still say how long the vehicles drive.
        self._driving = "vehicle_hours" if self._alone.vehicle_km is None else "vehicle_km"
        self._driving_unit = self._driving.replace("_", "-")

    def _in_role(self, *roles: str) -> list[tuple[Case, Totals]]:
        return [(case, total) for case, total in self._totals if case.role in roles]

    @cached_property
    def seats_in_optimum(self) -> dict[str, list[Seat]]:
        """For each protocol, what every traveller gets in the optimum."""
        return {
            case.priced.protocol.name: [seat for group in case.matching for seat in seats(case.priced, group)]
            for case, _ in self._optima
        }

    def _driving_saved(self, total: Totals) -> Fraction | None:
        """The part of the driving of riding alone that a matching saves."""
        driven, driven_alone = getattr(total, self._driving), getattr(self._alone, self._driving)
        if driven is None or not driven_alone:
            return None
        return Fraction(1 - driven / driven_alone)

    def sentences(self) -> Iterator[str]:
        """The findings, a paragraph at a time."""
        if self._optima:
            yield self._on_the_optimum()
            yield " ".join(self._on_losers())
            if on_fares := self._on_fares():
                yield on_fares
        if self._equilibria:
            yield self._on_equilibria()

    def _on_the_optimum(self) -> str:
        case, total = self._optima[0]
        everyone = len(self._game.travellers)
        which = (
            "an optimum, a matching of the least cost" if case.is_proved else "the cheapest matching found"
        )
        text = f"In {which}, {total.sharing * everyone} of {counted(everyone, 'traveller')} share a ride"
        text += f" ({percent(total.sharing)})."
        if (saved := self._driving_saved(total)) is not None:
            driven, driven_alone = (tenths(getattr(one, self._driving)) for one in (total, self._alone))
            change = f"{percent(saved)} saved" if saved >= 0 else f"{percent(-saved)} more"
            text += (
                f" The rides take {driven} {self._driving_unit}, against {driven_alone} if everyone rides alone: "
                f"{change}."
            )
        if total.filled_in:
            text += f" These totals, and its losses and fares, rest on {counted(total.filled_in, 'filled-in ride')}."
        return text

    def _on_losers(self) -> Iterator[str]:
        harmless = []
        for protocol, own_seats in self.seats_in_optimum.items():
            losers = sorted((seat for seat in own_seats if seat.saving < 0), key=lambda seat: seat.saving)
            if not losers:
                harmless.append(under(protocol))
                continue
            named = [
                f"traveller {show_name(seat.traveller)} by {money(-seat.saving)}"
                for seat in losers[:_MOST_LOSERS_NAMED]
            ]
            verb = "is" if len(losers) == 1 else "are"
            most = "most of all " if len(losers) > len(named) else ""
            yield (
                f"{counted(len(losers), 'traveller')} {verb} worse off in it than alone {under(protocol)}: "
                f"{most}{_listed(named)}."
            )
        if harmless:
            yield f"Nobody is worse off in it than alone {_listed(harmless)}."

    def _on_fares(self) -> str | None:
        parts = [
            f"{percent(recovered)} {under(case.priced.protocol.name)}"
            for case, total in self._optima
            if (recovered := _recovered(total)) is not None
        ]
        if not parts:
            return None
        return (
            f"Of the vehicles' cost in that matching, the fares recover {_listed(parts)}. A fare is a traveller's "
            "share less the cost of her own time."
        )

    def _on_equilibria(self) -> str:
        found = [total for _, total in self._equilibria]
        text = "In the best and the worst equilibria found, "
        text += f"{percent_span([total.sharing for total in found])} of the travellers share"
        saved = [part for total in found if (part := self._driving_saved(total)) is not None]
        if len(saved) == len(found):
            text += f", and {percent_span(saved)} of the {self._driving_unit} are saved"
        text += "."
        if resting := sum(total.filled_in > 0 for total in found):
            text += f" Filled-in rides occur in {resting} of those {len(found)} matchings."
        return text

    def omitted(self) -> list[str]:
        """What the game's columns do not allow."""
        lines = []
        if self._alone.vehicle_km is None and self._alone.vehicle_hours is None:
            lines.append("vehicle-km, since the file does not give each ride's vehicle_km.")
        if self._alone.revenue is None:
            lines.append("fares, since the file has no direct_costs to tell them from travellers' own time.")
        return lines

    def optimum_table(self) -> Table | None:
        """The same rides under each protocol."""
        rows = []
        for case, total in self._optima:
            protocol = case.priced.protocol.name
            worst_saving = min(seat.saving for seat in self.seats_in_optimum[protocol])
            rows.append(
                {
                    "protocol": protocol,
                    "travellers who lose": total.losers,
                    "largest loss": -worst_saving if total.losers else None,
                    "fares": total.revenue,
                    "vehicles' cost": total.vehicle_cost,
                    "fares over vehicles' cost": _recovered(total),
                    "profit": total.profit,
                    "filled-in rides": total.filled_in or None,
                }
            )
        return _table(rows) if rows else None

    def matchings_table(self) -> Table:
        """Every matching of the analysis."""
        has_filled_in = any(total.filled_in for _, total in self._totals)
        has_unproved = not all(case.is_proved for case, _ in self._totals)
        rows = [
            {
                **dict(zip(("protocol", "notion", "matching"), case.labels, strict=True)),
                "travellers who share": total.sharing,
                f"{self._driving_unit} saved": self._driving_saved(total),
                "travellers who lose": total.losers,
                "fares over vehicles' cost": _recovered(total),
                "profit": total.profit,
                "filled-in rides": total.filled_in if has_filled_in else None,
                "proved": case.is_proved if has_unproved else None,
            }
            for case, total in self._totals
        ]
        return _table(rows)


def _table(rows: Sequence[Mapping[str, Any]]) -> Table:
    """A table of these rows, without the columns that are empty."""
    header = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    records = Records.of(header, ([row[name] for name in header] for row in rows))
    return rounded_table(records.table(), _WRITERS)


def _recovered(total: Totals) -> Fraction | None:
    if total.revenue is None or total.vehicle_cost is None or total.vehicle_cost <= 0:
        return None
    return total.revenue / total.vehicle_cost


def _listed(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def assumptions(game: Game) -> Iterator[str]:
    """The rates and the limits behind the costs, or word that the file does not have them."""
    rates: Mapping[str, Fraction | str] = game.rates or implied_rates(game)
    stated = [_rate_in_words(rates[name], unit) for name, unit in _RATES.items() if name in rates]
    if stated:
        text = "The rates are " if game.rates else "The rates, worked out from the table's rides, are "
        text += f"{_listed(stated)}."
        if "speed" in rates:
            text += f" The speed is {_setting(rates['speed'])} m/s."
        yield text
    has_routes = any(known.direct_costs is not None for known in game.measures.values())
    if has_routes and len(stated) < len(_RATES):
        which = "The other rates" if stated else "The rates behind these costs"
        yield f"{which} cannot be told from the file. A game saved as JSON records them."
    if game.limits:
        limits = [f"{name.replace('_', ' ')} {_setting(value)}" for name, value in game.limits.items()]
        units = "Wait and early are in seconds, and the detour is a part of the direct trip."
        yield f"The rides were found with {_listed(limits)}. {units}"


def _rate_in_words(rate: Fraction | str, unit: str) -> str:
    if isinstance(rate, str):
        return f"each traveller's own (from the column {rate}) {unit}"
    return f"{_setting(rate)} {unit}"


def _setting(value: Fraction | str) -> str:
    return value if isinstance(value, str) else readable(value)

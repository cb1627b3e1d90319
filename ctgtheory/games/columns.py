"""Travellers' data: the named numbers, such as an income, that a protocol may ask for. Labels are named text."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..support.errors import InputError, quoted
from ..support.exact import Number, exact, within_limit
from ..support.frozen import FrozenDict
from .column_names import MEASURE_COLUMNS, column_key, find_column, require_distinct_columns
from .column_names import column_name as column_name
from .groups import Group, show_name, traveller_name
from .rides import NO_MEASURES, SINGLE_MEASURES, Measures, Ride

Data = Mapping[str, Mapping[Any, Number]]
"""For each column, each traveller's number."""

Labels = Mapping[str, Mapping[str, str]]
"""For each column of text, each traveller's text."""

_RESERVED = ("", "group", "members", "cost", "shares")


def is_further_column(written: str) -> bool:
    """Whether a column of this name holds data of the user's own, and nothing that every game can have."""
    stem = column_name(written)
    return written.isprintable() and stem not in _RESERVED and stem not in MEASURE_COLUMNS


def with_data(listed: dict[Group, Ride], data: Data) -> dict[Group, Ride]:
    """The rides, with each traveller's data on her solo ride. A column that they have already is updated."""
    for column in data:
        if not isinstance(column, str) or not column.isprintable() or column_name(column) in _RESERVED:
            raise InputError(f"{quoted(column)} cannot be the name of a column of data")
    require_distinct_columns(data)

    spellings = {}
    for earlier in listed.values():
        for column in earlier.measures.further:
            spellings[column_key(column)] = column

    listed = dict(listed)
    for column, values in data.items():
        spelling = spellings.get(column_key(column), column.strip())
        for name, value in values.items():
            traveller = traveller_name(name)
            ride = listed.get((traveller,))
            if ride is None:
                raise InputError(f"{show_name(traveller)} has a value of {quoted(column)}, and no solo cost")
            measures = _with_value(ride.measures, spelling, within_limit(exact(value)))
            listed[ride.group] = replace(ride, measures=measures)
    return listed


def _with_value(measures: Measures, column: str, value: Fraction) -> Measures:
    """The measures of a solo ride, with this number in this column."""
    if is_further_column(column):
        return replace(measures, further=FrozenDict({**measures.further, column: (value,)}))
    measure = column_name(column)
    change: dict[str, Any] = {measure: value if measure in SINGLE_MEASURES else (value,)}
    return replace(measures, **change)


def per_member(measures: Measures) -> Mapping[str, tuple[Fraction, ...]]:
    """The columns of one ride that have a number for each member."""
    if measures.direct_costs is None:
        return measures.further
    return {"direct_costs": measures.direct_costs, **measures.further}


def _of_solo_ride(measures: Measures) -> Iterator[tuple[str, Fraction]]:
    """The data that a solo ride gives. A column of the user's own replaces a derived one of the same name."""
    own_keys = {column_key(column) for column in measures.further}
    for column in SINGLE_MEASURES:
        if (value := getattr(measures, column)) is not None:
            yield column, value
    if measures.passenger_hours is not None and "direct_time" not in own_keys:
        yield "direct_time", measures.passenger_hours * 3600
    if measures.direct_costs is not None and "direct_cost" not in own_keys:
        yield "direct_cost", measures.direct_costs[0]
    yield from ((column, values[0]) for column, values in per_member(measures).items())


def travellers_data(
    travellers: Group, measures: Mapping[Group, Measures]
) -> Mapping[str, Mapping[str, Fraction]]:
    """What each solo ride says. Where it says nothing, the number on which all her other rides agree."""
    own: dict[str, dict[str, Fraction]] = defaultdict(dict)
    shared: dict[tuple[str, str], set[Fraction]] = defaultdict(set)
    for traveller in travellers:
        for column, value in _of_solo_ride(measures.get((traveller,), NO_MEASURES)):
            own[column][traveller] = value
    for group, known in measures.items():
        for column, values in per_member(known).items():
            for traveller, value in zip(group, values, strict=True):
                if traveller not in own[column]:
                    shared[column, traveller].add(value)
    for (column, traveller), seen in shared.items():
        if len(seen) == 1:
            own[column][traveller] = seen.pop()
    return FrozenDict({column: FrozenDict(values) for column, values in own.items()})


def labels_of(travellers: Group, labels: Labels) -> Labels:
    """The labels of these travellers, without empty texts and empty columns."""
    kept = {}
    for column, texts in labels.items():
        of_travellers = {traveller: texts[traveller] for traveller in travellers if texts.get(traveller)}
        if of_travellers:
            kept[column] = FrozenDict(of_travellers)
    return FrozenDict(kept)


def label_cells(texts: Mapping[str, str], rides: Iterable[Ride]) -> list[str]:
    """One column of labels in a table of rides. A traveller's text stands on the row of her solo ride."""
    return [texts.get(ride.group[0], "") if len(ride.group) == 1 else "" for ride in rides]


def datum_of(
    data: Mapping[str, Mapping[str, Fraction]],
    labels: Labels,
    measures: Mapping[Group, Measures],
    traveller: str,
    column: str,
    group: Group,
) -> Fraction:
    """Her number on the group's row, or else her own."""
    name = find_column(str(column), data)
    if name is None and find_column(str(column), labels) is not None:
        raise InputError(
            f"the column {quoted(column)} holds text, and data are numbers: give each category a number"
        )
    if name is None:
        known = f"its columns are {', '.join(data)}" if data else "it has no data at all"
        raise InputError(f"the game has no column {quoted(column)}: {known}")
    on_the_row = per_member(measures.get(group, NO_MEASURES)).get(name)
    if on_the_row and traveller in group:
        return on_the_row[group.index(traveller)]
    if traveller not in data[name]:
        raise InputError(f"the column {quoted(column)} has no number for traveller {quoted(traveller)}")
    return data[name][traveller]

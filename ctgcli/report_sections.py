"""What the report says about a game, section by section."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from matplotlib.figure import Figure

from ctgtheory import Analysis, Matching, Notion, Table, check, show_matching
from ctgtheory.optimise import study
from ctgtheory.pooling.stops import IN_DEGREES, position_columns
from ctgtheory.pooling.streets import Network
from ctgtheory.protocols.shares import under
from ctgtheory.support.exact import counted, readable

from .files import summary
from .pictures import costs, rides, shareability, small_games
from .pictures.prices import prices_figure
from .report_findings import Simulations, findings, prices

MOST_TRAVELLERS_DRAWN = 12


@dataclass
class Section:
    """Figures and tables are keyed by the names of their files."""

    title: str
    texts: list[str] = field(default_factory=list)
    figures: dict[str, Figure] = field(default_factory=dict)
    tables: dict[str, tuple[str, Table]] = field(default_factory=dict)
    omitted: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # small print


def sections(
    found: Analysis, simulated: Simulations, drawn: Matching | None, streets: Network | None = None
) -> Iterator[Section]:
    """The report's sections in order. `drawn` replaces the optimum in the drawing of a small game."""
    game = found.game
    yield _findings(found, simulated)
    if not game.travellers or not found.priced:
        yield Section(
            "The study", omitted=["everything else, since there are no travellers, or no time was left."]
        )
        return
    if not game.ordinal:
        yield _kpis(found)
    if len(game.travellers) <= MOST_TRAVELLERS_DRAWN and (matching := drawn or found.optimum.matching):
        yield _drawing(found, matching)
    yield from _map(found, streets)
    if not game.ordinal:
        yield from (_coverage(found), _costs(found), _excess(found))
    yield from (_pruning(found), _shareability(found), Section("The notions", list(_meanings(found))))


def _findings(found: Analysis, simulated: Simulations) -> Section:
    section = Section("Findings", list(findings(found, simulated)))
    if found.is_settled:
        status = "The best and worst costs are proved, and each equilibrium is checked exactly. Ratios are rounded."
    elif found.is_finished:
        status = (
            "A cost or price that is given as an interval is proved to lie in it. Hours, groups and figures are then "
            "those of the best or worst equilibrium found, which was checked in exact arithmetic."
        )
    else:
        status = "The time limit was hit. A cell marked unknown gives only the bounds found."
    section.notes = [
        f"{summary(found.game)}. A case is one protocol with one notion; the last section explains the notions.",
        *([] if found.game.ordinal else [status]),
        *(f"Note: {warning}" for warning in found.game.warnings()),
    ]
    if counts := {len(one.runs) for one in simulated.values()}:
        seed, each = (
            next(iter(simulated.values())).seed,
            " to ".join(map(str, sorted({min(counts), max(counts)}))),
        )
        section.notes.insert(2, f"The runs are only a sample: {each} for each case, with the seed {seed}.")
    if found.game.ordinal:
        section.tables["existence"] = "", _existence(found)
        section.omitted.append("all about costs, since the game has rankings only.")
    elif any(map(prices, found.rows)):
        section.figures["prices"] = prices_figure(found, simulated)
    elif found.rows:
        section.omitted.append("the figure of prices, which needs an optimum above 0 and an equilibrium.")
    return section


def _meanings(found: Analysis) -> Iterator[str]:
    """What each notion in the tables forbids, in the first paragraph of its own description."""
    notions = [row.notion for row in found.rows]
    described = {part: Notion((part,)).__doc__ for notion in notions for part in notion.parts}
    described |= {own.name: own.family.function.__doc__ for notion in notions for own in notion.own}
    for name, description in described.items():
        first_paragraph = (description or "A notion of your own.").strip().partition("\n\n")[0]
        yield ("" if f"({name})" in first_paragraph else f"{name}: ") + " ".join(first_paragraph.split())


def _map(found: Analysis, streets: Network | None) -> Iterator[Section]:
    section, columns = Section("The optimum on the map"), position_columns(found.game)
    if columns and found.optimum.matching:
        if streets is not None and (
            not streets.positions or streets.is_in_degrees != (columns == IN_DEGREES)
        ):
            section.omitted.append("the streets, since their nodes have no positions of the trips' kind.")
            streets = None
        section.figures["map"], straight = rides.map_figure(
            found.game, found.optimum.matching, columns, streets
        )
        if streets is None:
            paths = "Straight lines join a vehicle's stops in their order, and are not the path driven."
        else:
            paths = "Each follows the quickest streets from stop to stop."
            paths += f" Straight lines stand for {counted(straight, 'leg')} that these streets lack." * bool(
                straight
            )
        section.texts.append(
            f"The rides of one cheapest matching. {paths} Where a ride's order is not known, each member's own "
            "trip is drawn."
        )
        yield section
    elif columns or streets is not None:
        why = "no optimum was found in time" if columns else "the game has no positions for its trips"
        yield Section(section.title, omitted=[f"the map, since {why}."])


def _existence(found: Analysis) -> Table:
    return Table.of(
        ["protocol", "notion", "verdict"], ([row.protocol, row.notion, row.verdict] for row in found.rows)
    )


def _drawing(found: Analysis, matching: Matching) -> Section:
    notions = [row.notion for row in found.rows]
    checks = [check(found.game, matching, priced.protocol, notions) for priced in found.priced]
    role = (
        "an optimum"
        if found.game.total(matching) == found.optimum.cost and not found.game.ordinal
        else "drawn"
    )
    text = f"The matching {show_matching(matching)} is {role}. The tables tell the moves that break it."
    tables = {
        f"deviations-{n}": (f"Moves {under(one.protocol)}", one.table()) for n, one in enumerate(checks, 1)
    }
    return Section(
        "The matching, and who would leave it",
        [text],
        {"matching": small_games.matching_figure(found.game, checks)},
        tables,
    )


def _pruning(found: Analysis) -> Section:
    text = (
        "The groups left once those that their own members would leave are removed. RUE and RSIE keep the groups of "
        "TNE, and forbid some pairs of them: each such pair is counted once, and only among the groups kept."
    )
    return Section("Pruning", [text], tables={"pruning": ("", study.pruning_table(found))})


def _shareability(found: Analysis) -> Section:
    title, everyone = "Shareability graphs", len(found.game.travellers)
    if found.game.capacity < 2:
        return Section(title, omitted=["the graphs, since nobody can share a ride."])
    figure, shown = shareability.graphs_figure(found)
    text = (
        "Two travellers are linked if a feasible group holds both. A larger dot keeps more links under TNE."
    )
    if shown < everyone:
        rule = "the largest components first" if shown == shareability.MOST_DRAWN else "all who have a link"
        text += f" The drawing shows {shown} of the {everyone} travellers: {rule}."
    return Section(title, [text], {"shareability": figure})


def _kpis(found: Analysis) -> Section:
    text = (
        "PoS and PoA, the prices of stability and anarchy, are the costs of the best and the worst equilibrium over "
        "the optimum's. Hours and groups are those of the one matching found; another of the same cost may differ."
    )
    tables = {
        f"kpi-{case}": (f"The {case} equilibrium", study.kpi_table(found, case)) for case in ("best", "worst")
    }
    missing = [
        name.replace("_", "-")
        for name in ("passenger_hours", "vehicle_hours")
        if not study.has_measure(found.game, name)
    ]
    return Section(
        "The best and the worst equilibria",
        [text],
        tables=tables,
        omitted=[f"{name}, which the file does not give for every group." for name in missing],
    )


def _coverage(found: Analysis) -> Section:
    title = "What externality covers"
    priced = next((priced for priced in found.priced if priced.protocol.name == "externality"), None)
    if priced is None:
        return Section(
            title,
            omitted=["the part of the costs that externality covers, since that protocol was not analysed."],
        )
    text = "Externality is not budget balanced. This is the sum of the shares over the cost, in the best equilibrium."
    if found.optimum.matching and (part := study.covered_part(priced, found.optimum.matching)) is not None:
        text += f" In the optimum found it is {readable(part, 3).lstrip('~')}."
    return Section(title, [text], tables={"coverage": ("", study.coverage_table(found, priced))})


def _costs(found: Analysis) -> Section:
    section = Section(
        "What travellers pay",
        ["Each dot, and each value in a box, is one traveller in one feasible group."],
    )
    if study.has_measure(found.game, "distance", tuple(zip(found.game.travellers))):
        section.figures["cost-by-distance"] = costs.by_distance(found)
    else:
        section.omitted.append("cost against distance, since the file gives no trip distances.")
    section.figures["cost-by-size"] = costs.by_size(found)
    return section


def _excess(found: Analysis) -> Section:
    text = (
        "In the best equilibrium, how much more each traveller pays than in her cheapest feasible "
        "group. Travellers whose "
        "cheapest group costs them nothing, or less, have no such ratio and are not counted."
    )
    return Section("Over the cheapest option", [text], {"excess": costs.excess(found)})

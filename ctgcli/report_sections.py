"""What the report says about a game, section by section."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from matplotlib.figure import Figure

from ctgtheory import Analysis, Matching, Notion, Table, check, show_matching
from ctgtheory.optimise import study
from ctgtheory.pooling.stops import IN_DEGREES, position_columns
from ctgtheory.pooling.streets import Network
from ctgtheory.protocols.shares import under
from ctgtheory.support.exact import counted

from .files import summary
from .pictures import costs, rides, shareability, small_games
from .pictures.prices import prices_figure
from .report_findings import Simulations, findings, prices
from .report_numbers import hours, money, percent, rounded_table
from .report_planning import Planning, assumptions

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
    is_finding: bool = False  # its texts are the findings of the command's JSON


def sections(
    found: Analysis, simulated: Simulations, drawn: Matching | None, streets: Network | None = None
) -> Iterator[Section]:
    """The report's sections in order. `drawn` replaces the optimum in the drawing of a small game."""
    game = found.game
    if not game.travellers or not found.priced:
        yield _stability(found, simulated)
        yield Section(
            "The study", omitted=["everything else, since there are no travellers, or no time was left."]
        )
        return

    planning = None if game.ordinal else Planning(found)
    if planning:
        yield _for_a_planner(found, planning)
    yield _stability(found, simulated)
    if planning:
        yield _kpis(found)
        yield _every_matching(planning)
    if len(game.travellers) <= MOST_TRAVELLERS_DRAWN and (matching := drawn or found.optimum.matching):
        yield _drawing(found, matching)
    yield from _map(found, streets)
    if planning:
        yield _coverage(found)
        yield _costs(found)
        yield _excess(found)
    yield _pruning(found)
    yield _shareability(found)
    yield Section("The notions", list(_meanings(found)))


def _for_a_planner(found: Analysis, planning: Planning) -> Section:
    section = Section("Findings", list(planning.sentences()), omitted=planning.omitted(), is_finding=True)
    if table := planning.optimum_table():
        section.tables["optimum"] = "That matching under each protocol", table
        savings = {name: [seat.saving for seat in seats] for name, seats in planning.seats_in_optimum.items()}
        section.figures["savings"] = costs.savings(savings)
    section.notes = [
        *assumptions(found.game),
        "Another matching of the same cost may have other km, losers and fares. Money is rounded to two decimals.",
    ]
    if found.game.has_filled_in:
        section.notes.append(
            "A filled-in ride is that of a group which the file does not list. It is taken to have the cost and the "
            "route of a larger group. The time of the absent riders then counts among the vehicles' cost."
        )
    return section


def _every_matching(planning: Planning) -> Section:
    text = (
        "Everyone alone, the optimum and each equilibrium found, under each protocol. Kilometres and losses are "
        "against riding alone. The profit is the shares less the costs."
    )
    return Section("Matching by matching", [text], tables={"matchings": ("", planning.matchings_table())})


def _stability(found: Analysis, simulated: Simulations) -> Section:
    section = Section("Stability", list(findings(found, simulated)), is_finding=True)
    section.notes.append(
        f"{summary(found.game)}. A case is one protocol with one notion; the last section explains the notions."
    )
    if not found.game.ordinal:
        section.notes.append(_how_much_is_proved(found))
    if simulated:
        section.notes.append(_on_the_runs(simulated))
    section.notes += [f"Note: {warning}" for warning in found.game.warnings()]

    if found.game.ordinal:
        section.tables["existence"] = "", _existence(found)
        section.omitted.append("all about costs, since the game has rankings only.")
    elif any(prices(row) for row in found.rows):
        section.figures["prices"] = prices_figure(found, simulated)
    elif found.rows:
        section.omitted.append("the figure of prices, which needs an optimum above 0 and an equilibrium.")
    return section


def _how_much_is_proved(found: Analysis) -> str:
    if found.is_settled:
        return "The best and worst costs are proved, and each equilibrium is checked exactly. Ratios are rounded."
    if found.is_finished:
        return (
            "A cost or price that is given as an interval is proved to lie in it. Hours, groups and figures are then "
            "those of the best or worst equilibrium found, which was checked in exact arithmetic."
        )
    return "The time limit was hit. A cell marked unknown gives only the bounds found."


def _on_the_runs(simulated: Simulations) -> str:
    counts = [len(simulation.runs) for simulation in simulated.values()]
    each = str(counts[0]) if min(counts) == max(counts) else f"{min(counts)} to {max(counts)}"
    seed = next(iter(simulated.values())).seed
    return f"The runs are only a sample: {each} for each case, with the seed {seed}."


def _meanings(found: Analysis) -> Iterator[str]:
    """What each notion in the tables forbids, in the first paragraph of its own description."""
    notions = [row.notion for row in found.rows]
    described = {part: Notion((part,)).__doc__ for notion in notions for part in notion.parts}
    described |= {own.name: own.family.function.__doc__ for notion in notions for own in notion.own}
    for name, description in described.items():
        first_paragraph = (description or "A notion of your own.").strip().partition("\n\n")[0]
        meaning = " ".join(first_paragraph.split())
        yield meaning if f"({name})" in meaning else f"{name}: {meaning}"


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
            if straight:
                paths += f" Straight lines stand for {counted(straight, 'leg')} that these streets lack."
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
    writers = {"cost": money, "passenger-hours": hours, "vehicle-hours": hours}
    tables = {
        f"kpi-{case}": (f"The {case} equilibrium", rounded_table(study.kpi_table(found, case), writers))
        for case in ("best", "worst")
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
    text = (
        "Externality is not budget balanced. This is the sum of the shares over the cost, in the best equilibrium. "
        "Both include whatever the game counts for travellers' own time, so it is not the part that fares recover."
    )
    if found.optimum.matching and (part := study.covered_part(priced, found.optimum.matching)) is not None:
        text += f" In the optimum found it is {percent(part)}."
    table = rounded_table(study.coverage_table(found, priced), {"part of the cost covered": percent})
    return Section(title, [text], tables={"coverage": ("", table)})


def _costs(found: Analysis) -> Section:
    text = (
        "A share is all that a traveller bears, with any cost of her own time. Each dot, and each value in a box, "
        "is one traveller in one feasible group."
    )
    section = Section("Travellers' shares", [text])
    solos = tuple((traveller,) for traveller in found.game.travellers)
    if study.has_measure(found.game, "distance", solos):
        section.figures["cost-by-distance"] = costs.by_distance(found)
    else:
        section.omitted.append("cost against distance, since the file gives no trip distances.")
    section.figures["cost-by-size"] = costs.by_size(found)
    return section


def _excess(found: Analysis) -> Section:
    by_case = costs.excesses(found)
    texts = [
        "In the best equilibrium, how much higher each traveller's share is than in her cheapest feasible group."
    ]
    for priced in found.priced:
        texts += _on_the_far(priced.protocol.name, by_case)
    everyone = len(found.game.travellers)
    uncounted = {protocol: everyone - len(values) for (protocol, _), values in by_case.items()}
    notes = [
        f"There is no such ratio for {counted(count, 'traveller')} {under(protocol)}, whose least share is 0 or below."
        for protocol, count in uncounted.items()
        if count
    ]
    return Section("Over the cheapest option", texts, {"excess": costs.excess(found, by_case)}, notes=notes)


def _on_the_far(protocol: str, by_case: costs.Excesses) -> list[str]:
    """A sentence on the travellers who bear over twice their least share under this protocol, if there are any."""
    counts, furthest = [], Fraction(0)
    for (name, notion), values in by_case.items():
        far = [value for value in values if value > costs.FAR_EXCESS]
        if name == protocol and far:
            counts.append(f"{counted(len(far), 'traveller')} in the best {notion}")
            furthest = max(furthest, *far)
    if not counts:
        return []
    return [
        f"The extra is beyond +100% {under(protocol)} for {', '.join(counts)}. The highest is {percent(furthest)}. "
        "The lower panels have a mark for each of them."
    ]

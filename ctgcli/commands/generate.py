"""`ctg generate`: a random game."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from math import comb

from ctgtheory import InputError, random_city, random_game, random_roommates
from ctgtheory.pooling.shareable_groups import STARTS
from reductions import random_x3c

from .. import file_options, options
from ..file_options import RATES
from ..files import (
    check_game_output,
    deliver,
    deliver_game,
    deliver_lists,
    rates_from,
    require_format_for_costs,
)
from ..reply import Reply

_OPTIONS = {
    "game": ["travellers", "capacity", "density", "ties"],
    "city": ["travellers", "capacity", "minutes", "detour", "wait", "start", *RATES],
    "roommates": ["travellers", "density", "ties"],
    "x3c": ["elements", "triples", "planted"],
}


def add_arguments(parser: ArgumentParser) -> None:
    """The kind of instance, and the options of every kind."""
    parser.add_argument(
        "kind", nargs="?", default="game", choices=["game", "city", "roommates", "x3c"], help="default: game"
    )
    parser.add_argument("--travellers", type=options.count, metavar="T", help="default: 6, or 400 in a city")
    parser.add_argument("--capacity", type=options.count, metavar="K", help="game (default: 3), city (4)")
    parser.add_argument(
        "--density", type=options.chance, metavar="P", help="game (default: 0.5), roommates (1)"
    )
    parser.add_argument("--ties", type=options.chance, metavar="P", help="game, roommates (default: 0)")
    parser.add_argument(
        "--minutes",
        type=options.amount,
        metavar="M",
        help="city: when trips start (default: at the paper's rate)",
    )
    parser.add_argument(
        "--detour",
        type=options.amount,
        metavar="X",
        help="city: extra time allowed, as a part of the trip (0.28)",
    )
    parser.add_argument(
        "--wait", type=options.amount, metavar="SECONDS", help="city: the longest wait (default: 150)"
    )
    parser.add_argument("--start", choices=STARTS, help="city: when a vehicle sets off (default: earliest)")
    parser.add_argument("--elements", type=options.count, metavar="N", help="x3c (default: 9)")
    parser.add_argument(
        "--triples", type=options.whole, metavar="N", help="x3c (default: as many as elements)"
    )
    parser.add_argument("--planted", action="store_const", const=True, help="x3c: with a cover")
    options.seed(parser)
    file_options.output(parser)
    file_options.rates(parser)


def run(arguments: Namespace) -> Reply:
    """Write a seeded random instance. An option of another kind is an error."""
    names = (name for own in _OPTIONS.values() for name in own)
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    for name in given.keys() - _OPTIONS[arguments.kind]:
        raise InputError(f"--{name.replace('_', '-')} does not apply to ctg generate {arguments.kind}")
    check_game_output(arguments, is_game=arguments.kind != "x3c")
    given["seed"] = arguments.seed
    if arguments.kind == "city":
        require_format_for_costs(arguments)
        own = {name: value for name, value in given.items() if name not in RATES}
        return deliver_game(arguments, random_city(rates=rates_from(arguments), **own))
    if arguments.kind == "x3c":
        elements = given.pop("elements", 9)
        instance = random_x3c(elements, given.pop("triples", min(elements, comb(elements, 3))), **given)
        return deliver(arguments, instance.text(), f"{elements} elements, {len(instance.triples)} triples")
    travellers = given.pop("travellers", 6)
    if arguments.kind == "roommates":
        return deliver_lists(arguments, random_roommates(travellers, **given))
    return deliver_game(arguments, random_game(travellers, **given))

from __future__ import annotations

from argparse import Namespace
from math import comb

from ctgtheory import InputError, random_city, random_game, random_roommates
from reductions import random_x3c

from ..files import deliver, deliver_game, deliver_lists, rates_from
from ..options import RATES
from ..reply import Reply

_OPTIONS = {
    "game": ["travellers", "capacity", "density", "ties"],
    "city": ["travellers", "capacity", "minutes", "detour", "wait", *RATES],
    "roommates": ["travellers", "density", "ties"],
    "x3c": ["elements", "triples", "planted"],
}


def run(arguments: Namespace) -> Reply:
    names = (name for own in _OPTIONS.values() for name in own)
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    for name in given.keys() - _OPTIONS[arguments.kind]:
        raise InputError(f"--{name.replace('_', '-')} does not apply to ctg generate {arguments.kind}")
    given["seed"] = arguments.seed
    if arguments.kind == "city":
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

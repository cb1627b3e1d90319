"""The commands and their arguments. This imports no mathematics, so that `--help` is instant."""

from __future__ import annotations

from argparse import Action, ArgumentParser, RawDescriptionHelpFormatter
from typing import Any, NoReturn

from . import options
from .options import amount, chance, count, several, whole

_EPILOGUE = """exit status: 0 holds, exists or done; 1 refuted, or none exists; 2 bad input;
             3 unknown; 4 a fault of ctg's own
try:  ctg verify    ctg analyse example:three-travellers    ctg audit residual"""


class UsageError(Exception):
    pass


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


class _Version(Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"ctg {version('ctgtheory')}")
        parser.exit()


def parser() -> ArgumentParser:
    top = _Parser(
        prog="ctg",
        description="Exact equilibria, proofs and counterexamples for the Co-Travellers Game.",
        epilog=_EPILOGUE,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    for name, question, add_arguments in _COMMANDS:
        main, *aliases = name.split()
        sub = commands.add_parser(
            main, aliases=aliases, help=question, description=question, allow_abbrev=False
        )
        sub.set_defaults(module=main.replace("-", "_"))
        sub.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        add_arguments(sub)
    return top


def _verify(sub: ArgumentParser) -> None:
    sub.add_argument(
        "claims", nargs="*", metavar="CLAIM", help="an id, or its start, such as erratum (default: all)"
    )
    sub.add_argument("--list", action="store_true", help="state the claims, and check none")
    sub.add_argument("--game", metavar="FILE", help="check on this game alone, or replay a counterexample")
    sub.add_argument(
        "--examples", type=count, default=100, metavar="N", help="random cases for each claim (default: 100)"
    )
    sub.add_argument(
        "--capacity", type=count, metavar="K", help="how far the proofs go (default: 4, or 3 where slow)"
    )
    sub.add_argument("--save", metavar="DIR", help="write the counterexamples there")
    options.seed(sub)
    options.timeout(sub)
    options.reading(sub)


def _analyse(sub: ArgumentParser) -> None:
    options.game(sub)
    options.protocols(sub)
    options.notions(sub)
    sub.add_argument("--matchings", action="store_true", help="print the matchings too")
    options.timeout(sub)
    options.jobs(sub)


def _shares(sub: ArgumentParser) -> None:
    options.game(sub)
    options.protocol(sub)


def _check(sub: ArgumentParser) -> None:
    options.game(sub)
    matching = sub.add_mutually_exclusive_group(required=True)
    matching.add_argument("--matching", metavar="M", help='such as "1 2 | 3"')
    matching.add_argument(
        "--matching-file", metavar="FILE", help="the same in a file, or the JSON of ctg exists"
    )
    options.protocols(sub)
    options.notions(sub)


def _exists(sub: ArgumentParser) -> None:
    options.game(sub)
    options.notion(sub)
    options.protocol(sub)
    sub.add_argument(
        "--engine", default="auto", help="auto, sat, smt, cp-sat, irving, backtracking or brute-force"
    )
    sub.add_argument("--count", action="store_true", help="count the equilibria")
    sub.add_argument("--all", action="store_true", help="list the equilibria")
    sub.add_argument("--explain", action="store_true", help="shrink a 'none' to a few travellers")
    options.certificate(sub)
    options.timeout(sub)


def _recheck(sub: ArgumentParser) -> None:
    sub.add_argument("folder", metavar="DIR")
    sub.add_argument("--game", metavar="GAME", help="it must be about this game")
    options.protocol(sub, "it must be about this protocol")
    solvers = sub.add_mutually_exclusive_group()
    solvers.add_argument(
        "--cvc5", action="store_const", const=True, help="insist on cvc5 too (default: if installed)"
    )
    solvers.add_argument("--no-cvc5", action="store_const", const=False, dest="cvc5", help="Z3 alone")
    options.timeout(sub)
    options.reading(sub)


def _reduce(sub: ArgumentParser) -> None:
    sub.add_argument(
        "kind", choices=["x3c", "3sat", "roommates"], help="roommates goes from a game to complete lists"
    )
    sub.add_argument("file", metavar="FILE", help="triples, DIMACS CNF, or a game of pairs")
    options.output(sub)
    sub.add_argument(
        "--back", metavar="ANSWER", help="map a matching, as ctg exists --json gives it, back to FILE"
    )
    options.protocol(sub, "for roommates; default: the game's own shares")
    options.reading(sub)


def _audit(sub: ArgumentParser) -> None:
    sub.add_argument("protocol", metavar="PROTOCOL", help=options.PROTOCOLS.replace("given, ", ""))
    sub.add_argument("--capacity", type=count, default=3, metavar="K", help="the largest group (default: 3)")
    sub.add_argument(
        "--property",
        action="append",
        metavar="NAME",
        help="optimum-is-N, pos-1-N or N-exists for a notion N; well-defined, budget-balanced, overcharging, "
        "no-surplus, non-negative, residual, symmetric, deficit-at-most-FRACTION; repeatable (default: all)",
    )
    sub.add_argument(
        "--domain",
        default="monotone",
        help="monotone (and positive; the default), positive, non-negative or any",
    )
    sub.add_argument(
        "--travellers",
        type=count,
        metavar="T",
        help="how far to go where no proof covers any number (default: 4)",
    )
    sub.add_argument("--examples", type=count, default=200, metavar="N", help="random games (default: 200)")
    sub.add_argument(
        "--closed-form", action="store_true", help="also print the shares as formulas, and their identities"
    )
    sub.add_argument("--save", metavar="DIR", help="write the counterexamples there, for ctg check")
    options.certificate(sub)
    options.seed(sub)
    options.timeout(sub)


def _worst_case(sub: ArgumentParser) -> None:
    options.protocols(sub, "a table of all")
    options.notions(sub)
    options.sizes(sub)
    sub.add_argument("--price", choices=["anarchy", "stability"], default="anarchy")
    sub.add_argument("--save", metavar="FILE", help="write the game there")
    options.certificate(sub)
    options.seed(sub)
    options.timeout(sub, "for each protocol and notion; by then it gives the interval known")


def _synthesise(sub: ArgumentParser) -> None:
    options.notion(sub)
    options.sizes(sub)
    sub.add_argument(
        "--require",
        action="append",
        metavar="AXIOM",
        help="budget-balanced, symmetric, non-negative, overcharging, no-surplus, residual or "
        "deficit-at-most-FRACTION; repeatable",
    )
    sub.add_argument(
        "--savings", type=several(whole), metavar="A,B", help="one grid of savings, such as 0,3,4"
    )
    sub.add_argument("--solo", type=count, metavar="C", help="the solo cost (default: the savings' range)")
    sub.add_argument(
        "--game", action="append", metavar="FILE", help="add this game to the family; repeatable"
    )
    options.certificate(sub)
    options.timeout(sub)
    options.reading(sub)


def _census(sub: ArgumentParser) -> None:
    sub.add_argument("--travellers", type=count, required=True, metavar="T")
    sub.add_argument("--save", metavar="DIR", help="write the minimal games without an RSIE there")
    options.long_run(sub)


def _sweep(sub: ArgumentParser) -> None:
    grid: list[tuple[str, Any, str]] = [
        ("travellers", count, "6,10,14,20"),
        ("density", chance, "0.3"),
        ("ties", chance, "0"),
    ]
    for name, kind, default in grid:
        sub.add_argument(
            f"--{name}",
            type=several(kind),
            nargs="+",
            action="extend",
            metavar="A,B",
            help=f"default: {default}",
        )
        sub.set_defaults(**{f"usual_{name}": several(kind)(default)})
    options.notions(sub)
    sub.add_argument(
        "--samples", type=count, default=100, metavar="N", help="games at each point (default: 100)"
    )
    options.protocol(sub, "default: random roommate lists")
    sub.add_argument("--engine", default="sat", help="sat, or auto to try the polynomial cases first")
    sub.add_argument("--capacity", type=count, default=2, metavar="K", help="with --protocol (default: 2)")
    sub.add_argument(
        "--game-timeout", type=amount, default=60, metavar="SECONDS", help="for each game (default: 60)"
    )
    options.seed(sub)
    options.long_run(sub)


def _generate(sub: ArgumentParser) -> None:
    sub.add_argument(
        "kind", nargs="?", default="game", choices=["game", "city", "roommates", "x3c"], help="default: game"
    )
    sub.add_argument("--travellers", type=count, metavar="T", help="default: 6, or 400 in a city")
    sub.add_argument("--capacity", type=count, metavar="K", help="game (default: 3), city (4)")
    sub.add_argument("--density", type=chance, metavar="P", help="game (default: 0.5), roommates (1)")
    sub.add_argument("--ties", type=chance, metavar="P", help="game, roommates (default: 0)")
    sub.add_argument(
        "--minutes", type=amount, metavar="M", help="city: when trips start (default: at the paper's rate)"
    )
    sub.add_argument(
        "--detour", type=amount, metavar="X", help="city: extra time allowed, as a part of the trip (0.28)"
    )
    sub.add_argument("--wait", type=amount, metavar="SECONDS", help="city: the longest wait (default: 150)")
    sub.add_argument("--elements", type=count, metavar="N", help="x3c (default: 9)")
    sub.add_argument("--triples", type=whole, metavar="N", help="x3c (default: as many as elements)")
    sub.add_argument("--planted", action="store_const", const=True, help="x3c: with a cover")
    options.seed(sub)
    options.output(sub)
    options.rates(sub)


def _convert(sub: ArgumentParser) -> None:
    options.game(sub)
    sub.add_argument("target", nargs="?", metavar="OUT", help="the same as -o")
    options.output(sub)
    options.protocol(sub, "its shares become the game's own")


def _report(sub: ArgumentParser) -> None:
    options.game(sub)
    sub.add_argument("-o", "--output", default="report.html", metavar="OUT", help="default: report.html")
    options.protocols(sub)
    options.notions(sub)
    sub.add_argument(
        "--matching", metavar="M", help="the matching to draw in a small game (default: an optimum)"
    )
    sub.add_argument("--figures", metavar="DIR", help="also save each figure as SVG, PDF and PNG")
    sub.add_argument("--tables", metavar="DIR", help="also save each table as CSV and LaTeX")
    options.timeout(sub)
    options.jobs(sub)


_COMMANDS = [
    ("verify", "do the paper's claims hold?", _verify),
    ("analyse analyze", "the optimum, the best and worst equilibrium, PoS and PoA", _analyse),
    ("shares", "who pays what in each group?", _shares),
    ("check", "which notions does this matching meet, and why not the others?", _check),
    ("exists", "is there such an equilibrium?", _exists),
    ("recheck", "is this certificate right?", _recheck),
    ("reduce", "the instance that a reduction builds, or a solution mapped back", _reduce),
    ("audit", "what holds for this protocol, proved or refuted?", _audit),
    ("worst-case", "the highest price of anarchy or stability over all games of a size", _worst_case),
    ("synthesise synthesize", "can any oblivious protocol do this?", _synthesise),
    ("census", "all games of pairs with strict lists, and the smallest without an RSIE", _census),
    ("sweep", "how often do random games have an equilibrium?", _sweep),
    ("generate", "a random game, city, roommates or X3C instance", _generate),
    ("convert", "a game in another format", _convert),
    ("report", "one page with the paper's tables and pictures for this game", _report),
]

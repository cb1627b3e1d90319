"""The Co-Travellers Game: games, protocols, equilibria and their prices, all exact.

>>> import ctgtheory as ctg
>>> game = ctg.example("three-travellers")
>>> ctg.analyse(game, "residual", "RUE").rows[0].worst.cost
Fraction(1011, 25)

The names in `__all__` are the public ones, here and in `ctgtheory.protocols`.
"""

from .existence.algorithms import MergeRun, greedy_tse, merge_algorithm
from .existence.decide import ENGINES, Existence, equilibria, exists
from .existence.explain import Explanation, explain
from .existence.irving import irving
from .existence.unknown_shares import GameSearch, game_without
from .files import load, loads, pool, save
from .games.catalogue import EXAMPLES, example
from .games.game import Game
from .games.graphs import from_networkx, to_networkx
from .games.groups import Group, Matching, show_matching
from .games.matchings import all_matchings, as_matching
from .games.reading import Reading
from .games.roommates import Roommates
from .generators import random_city, random_game, random_roommates
from .notions.builtin import NOTIONS, RHE, RSIE, RUE, TNE, TSE
from .notions.check import Check, Deviation, Verdict, check
from .notions.conditions import mergeable_pairs, pruned_groups, unstable_pairs
from .notions.families import per_group
from .notions.moves import Move
from .notions.notion import Notion
from .notions.registry import BUILT_IN_NOTIONS, as_notion
from .optimise.analysis import Analysis, Row, analyse, optimum
from .optimise.results import Outcome
from .optimise.ties import optimal_matchings
from .pooling.routes import RideRates
from .protocols import PAPER_PROTOCOLS, register, residual_family
from .protocols.shares import Shares, shares
from .stability.convergence import Dynamics, DynamicsVerdict, dynamics
from .stability.simulation import Run, Simulation, simulate
from .stability.subsidies import Stabilisation, stabilise
from .support.errors import DataWarning, InputError, LimitError, NotionError, ProtocolError, ToolkitFault
from .support.tables import Table
from .support.verdicts import ExistenceVerdict

__version__ = "0.1.0"

__all__ = [
    "Analysis",
    "BUILT_IN_NOTIONS",
    "Check",
    "DataWarning",
    "Deviation",
    "Dynamics",
    "DynamicsVerdict",
    "ENGINES",
    "EXAMPLES",
    "Existence",
    "ExistenceVerdict",
    "Explanation",
    "Game",
    "GameSearch",
    "Group",
    "InputError",
    "LimitError",
    "Matching",
    "MergeRun",
    "Move",
    "NOTIONS",
    "Notion",
    "NotionError",
    "Outcome",
    "PAPER_PROTOCOLS",
    "ProtocolError",
    "RHE",
    "RSIE",
    "RUE",
    "Reading",
    "RideRates",
    "Roommates",
    "Row",
    "Run",
    "Shares",
    "Simulation",
    "Stabilisation",
    "TNE",
    "TSE",
    "Table",
    "ToolkitFault",
    "Verdict",
    "all_matchings",
    "analyse",
    "as_matching",
    "as_notion",
    "check",
    "dynamics",
    "equilibria",
    "example",
    "exists",
    "explain",
    "from_networkx",
    "game_without",
    "greedy_tse",
    "irving",
    "load",
    "loads",
    "merge_algorithm",
    "mergeable_pairs",
    "optimal_matchings",
    "optimum",
    "per_group",
    "pool",
    "pruned_groups",
    "random_city",
    "random_game",
    "random_roommates",
    "register",
    "residual_family",
    "save",
    "shares",
    "show_matching",
    "simulate",
    "stabilise",
    "to_networkx",
    "unstable_pairs",
]

# Every built-in notion is public under its own name, such as `ctgtheory.NS`.
globals().update(BUILT_IN_NOTIONS)
__all__.extend(name for name in BUILT_IN_NOTIONS if name not in __all__)

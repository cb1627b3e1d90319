"""The Co-Travellers Game: games, protocols, equilibria and their prices, all exact.

>>> import ctgtheory as ctg
>>> game = ctg.example("three-travellers")
>>> ctg.analyse(game, "residual", "RUE").rows[0].worst.cost
Fraction(1011, 25)

The names in `__all__` are the public ones, here and in `ctgtheory.protocols`.
"""

from .algorithms import MergeRun, greedy_tse, merge_algorithm
from .analysis import Analysis, Row, analyse, optimum
from .catalogue import EXAMPLES, example
from .conditions import mergeable_pairs, pruned_groups, unstable_pairs
from .errors import InputError, LimitError, ProtocolError, ToolkitFault
from .existence.decide import ENGINES, Existence, equilibria, exists
from .existence.explain import Explanation, explain
from .existence.irving import irving
from .existence.unknown_shares import GameSearch, game_without
from .files import load, loads, save
from .game import Game
from .generators import random_city, random_game, random_roommates
from .graphs import from_networkx, to_networkx
from .groups import Group, Matching, show_matching
from .matchings import all_matchings, as_matching
from .notions import NOTIONS, RHE, RSIE, RUE, TNE, TSE, Notion
from .optimise.search import Outcome
from .optimise.ties import optimal_matchings
from .pricing import Shares, shares
from .protocols import PAPER_PROTOCOLS, register, residual_family
from .roommates import Roommates
from .routes import RideRates
from .stability import Check, Deviation, Verdict, check
from .tables import Table

__all__ = [
    "Analysis",
    "Check",
    "Deviation",
    "ENGINES",
    "EXAMPLES",
    "Existence",
    "Explanation",
    "Game",
    "GameSearch",
    "Group",
    "InputError",
    "LimitError",
    "Matching",
    "MergeRun",
    "NOTIONS",
    "Notion",
    "Outcome",
    "PAPER_PROTOCOLS",
    "ProtocolError",
    "RHE",
    "RSIE",
    "RUE",
    "RideRates",
    "Roommates",
    "Row",
    "Shares",
    "TNE",
    "TSE",
    "Table",
    "ToolkitFault",
    "Verdict",
    "all_matchings",
    "analyse",
    "as_matching",
    "check",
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
    "pruned_groups",
    "random_city",
    "random_game",
    "random_roommates",
    "register",
    "residual_family",
    "save",
    "shares",
    "show_matching",
    "to_networkx",
    "unstable_pairs",
]

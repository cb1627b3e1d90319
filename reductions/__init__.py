"""The complexity results as programs: each maps an instance, and its solutions both ways."""

from ctgtheory import __version__ as __version__

from .cnf import Formula, read_dimacs, short_clauses
from .interface import Problem, Reduction, ReductionCheck, check_reduction, equilibrium_problem
from .roommates import GAME_TO_ROOMMATES, ROOMMATES_TO_GAME
from .three_sat import THREE_SAT_TO_RHE_RUE, THREE_SAT_TO_RSIE
from .under_protocols import (
    X3C_TO_EXTERNALITY_TSE,
    X3C_TO_LEADER_RSIE,
    X3C_TO_SHAPLEY_TSE,
    X3C_TO_SUBGROUP_RSIE,
)
from .x3c import X3C, X3C_TO_RSIE, X3C_TO_TSE, random_x3c, read_x3c

__all__ = [
    "GAME_TO_ROOMMATES",
    "ROOMMATES_TO_GAME",
    "THREE_SAT_TO_RSIE",
    "THREE_SAT_TO_RHE_RUE",
    "X3C",
    "X3C_TO_EXTERNALITY_TSE",
    "X3C_TO_LEADER_RSIE",
    "X3C_TO_SHAPLEY_TSE",
    "X3C_TO_SUBGROUP_RSIE",
    "X3C_TO_RSIE",
    "X3C_TO_TSE",
    "Formula",
    "Problem",
    "Reduction",
    "ReductionCheck",
    "check_reduction",
    "equilibrium_problem",
    "random_x3c",
    "read_dimacs",
    "read_x3c",
    "short_clauses",
]

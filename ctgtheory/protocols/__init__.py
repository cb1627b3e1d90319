"""Cost-sharing protocols: plain functions from a group and its subgroups' costs to shares."""

from ..usercode.branching import argmin, greatest, if_less, least
from ..usercode.diagnostics import ProtocolWarning
from .builtin import (
    by_distance,
    equal,
    externality,
    leader,
    residual,
    residual_family,
    residual_uniform,
    shapley,
    subgroup,
    tariff,
)
from .registry import BUILT_IN, PAPER_PROTOCOLS, Protocol, ProtocolLike, as_protocol, register
from .settings import Range

__all__ = [
    "BUILT_IN",
    "PAPER_PROTOCOLS",
    "Protocol",
    "ProtocolLike",
    "ProtocolWarning",
    "Range",
    "argmin",
    "as_protocol",
    "by_distance",
    "equal",
    "externality",
    "greatest",
    "if_less",
    "leader",
    "least",
    "register",
    "residual",
    "residual_family",
    "residual_uniform",
    "shapley",
    "subgroup",
    "tariff",
]

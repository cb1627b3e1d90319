"""Cost-sharing protocols: plain functions from a group and its subgroups' costs to shares."""

from .branching import argmin, greatest, if_less, least
from .builtin import equal, externality, leader, residual, residual_family, residual_uniform, subgroup
from .registry import BUILT_IN, PAPER_PROTOCOLS, Protocol, ProtocolLike, as_protocol, register

__all__ = [
    "BUILT_IN",
    "PAPER_PROTOCOLS",
    "Protocol",
    "ProtocolLike",
    "argmin",
    "as_protocol",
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
    "subgroup",
]

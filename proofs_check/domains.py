"""Moved."""

from ctgtheory.games.domains import MONOTONE, as_domain

__all__ = ["MONOTONE", "as_domain"]

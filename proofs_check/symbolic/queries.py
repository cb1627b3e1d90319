"""Moved."""

from ctgtheory.support.z3_queries import Answer, Query, solve

__all__ = ["Answer", "Query", "solve"]

"""Moved."""

from ..usercode.diagnostics import listening

__all__ = ["listening"]

"""Moved."""

from .registry import columns_read

__all__ = ["columns_read"]

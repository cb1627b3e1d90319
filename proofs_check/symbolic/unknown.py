"""Moved."""

from ctgtheory.usercode.unknown import NotSymbolic

__all__ = ["NotSymbolic"]

"""Whole-process times and peak memory, each beside a baseline from the same run."""

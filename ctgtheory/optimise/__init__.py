"""Cheapest and dearest matchings under conditions: narrow the choice, split it into parts, solve each."""

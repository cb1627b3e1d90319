"""Moved to `trips/networks.py`."""

from .trips.networks import read_network as read_network

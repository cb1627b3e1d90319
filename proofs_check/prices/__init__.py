"""Worst-case prices of anarchy and of stability."""

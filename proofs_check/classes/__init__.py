"""Classes of games of pairs."""

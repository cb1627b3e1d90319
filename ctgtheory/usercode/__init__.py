"""Loading and running a user's protocols, notions and axioms. Her own objects are never written to."""

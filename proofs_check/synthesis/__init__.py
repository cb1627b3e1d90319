"""Can any oblivious protocol do this? The shares are the unknowns, over a family of games."""

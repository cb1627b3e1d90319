"""Does an equilibrium exist? Polynomial algorithms where they apply, and SAT or SMT elsewhere."""

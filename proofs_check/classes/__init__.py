"""Classes of games of pairs, and whether every game of a class has an equilibrium.

A *class* says which lists each traveller may have. Its games are those with strict, mutual lists in which every
list is allowed. Riding alone comes after everybody on a list. `runs/` counts the games of a class.

Read in this order:

1. `list_class.py`: what a class is, and the lists and graphs that it allows.
2. `reading.py`: a class from its name, a user's function or a graph.
3. `deciding.py`: the question, and which method answers it. `results.py` holds the answer.
4. `preferences.py` and `moves.py`: the moves of a notion, and what each asks of the lists. `amounts.py` has
   the shares that lists stand for, which a notion's own `better` compares.
5. `formula.py`: the SAT formula whose models are the games of the class that have no equilibrium.
6. `graph_theorems.py`: the answers for RSIE and TSE on a graph of any size, which need no solver.
"""

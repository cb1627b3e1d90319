"""An audit's results as proofs to take away: a file for Coq, and an explanation for a reader. See docs/proofs.md.

Nothing here has to be right for a Coq theorem to be true: Coq checks the proof. Only the printed rule and the
printed statements are taken on trust.

Read in this order:

1. `terms.py` and `formulas.py`: arithmetic on unknowns, and a rule as a tree of it.
2. `reading.py` makes those formulas from the audit's branches, with the names from `variable_names.py`.
   `rule.py` compares them with the user's function.
3. `arguments.py`: what a proof is made of.
4. `claims.py` says what each result states, and `failures.py` lists the ways in which that could be false.
5. `search.py` refutes each failure, with the facts of `premises.py` and the linear algebra of `sums.py`.
   Where the rule multiplies or divides, `products.py` adds products of facts.
6. `coq_file.py` puts the file together, from `coq_rule.py`, `coq_lemmas.py` and `coq_proofs.py`.
   They share `coq_syntax.py`.
7. `explanation.py` writes the same arguments for a reader, in one of the two `styles.py`.
"""

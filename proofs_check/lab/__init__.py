"""The protocol lab, behind `ctg audit`: prove a property of a protocol, or find the smallest counterexample.

An audit works on two sides. It *samples*: it tries the property on many exact games. And it *proves*: it asks the
solver Z3 whether any game at all breaks the property. Each side checks the other. Whatever Z3 finds is replayed as
an exact game, and every proof stands beside sampled games.

Read the files in this order:

1. `results.py` has what an audit returns, and `auditing.py` has `audit` itself.
2. `auditor.py` joins the two sides into one verdict for each property.
3. `properties/` has a class for each kind of property. Start with its `base.py`.
4. The side of exact games:
   `trials.py` (one game under one protocol), `sample_games.py` (which games), `sampler.py` (trying them), and
   `shrinking.py` (making a counterexample small).
5. The side of proofs:
   `questions.py` (one question for Z3), `asking.py` (putting a series of them), `prover.py` (choosing the argument),
   and `intervals.py` (the values of a parameter that have a proof). Where a question is too hard, `asking.py` turns to
   `special_cases.py`, `linear_bounds.py` and `renaming.py`.
6. `conjectures/` runs a user's function about whole games, on both sides.
7. `closed_forms.py` stands apart. It prints a protocol's shares as formulas.
"""

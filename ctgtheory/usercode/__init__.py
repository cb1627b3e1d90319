"""A user's own functions: loading, naming, shipping and running them, and reading them as formulas.

Three rules hold here. Her own object has the last word, and is called on floats as Python would call it. What that
plain run does is what her function does, even if it gives NaN or raises. And an unknown never guesses. Her own
variables are never written to.

Read the modules in this order.

The object, and what it can do:

- `function`: `UserFunction`, which everything outside this folder starts from.
- `attempts`: what a *call* is. It is all that a new kind of function has to supply.
- `runner`: the exact run, with the plain run as its referee. `plain_runs` calls her own object, with `forking`.
  `rounding` tells which differences floats explain.
- `reading`: her function as formulas, or an obstacle. It uses `explorer`, `points` and `steps`.

The numbers that she computes with:

- `amounts` and `floats`: exact numbers, which read a float as the number meant.
- `unknown`: numbers that build Z3's terms. `log_lines` says where one may be turned into text.
- `branching` and `exact_library`: `least`, and exact versions of `math.isclose` and the like.

What she reaches, and copies of it:

- `loading` runs her file. `source` and `bytecode` tell which code is hers, and what it names.
- `parts` and `instances` take her function apart, and `rebuilding` puts a copy together.
- `snapshot` makes copies, here or in a worker. `digest` names what they hold, and `state` watches one for changes.

The kinds of function:

- `calling` and `pricing` for protocols, `axioms` for axioms, and `comparisons` for a notion's `better`.
- `members` and `diagnostics`: warnings, and the notes of a run.
"""

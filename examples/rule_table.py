"""The field's standard rules by their properties, as two Markdown tables. Run: python examples/rule_table.py

A cell is "yes" for a proof for any number of travellers, or "no" with the travellers in the counterexample.
"""

from pathlib import Path

from proofs_check import audit

EXAMPLES = Path(__file__).with_name("protocols.py")
BUILT_IN = ["externality", "residual", "subgroup", "equal", "shapley", "by-distance"]
RULES = {name: name for name in BUILT_IN} | {
    name: f"{EXAMPLES}:{name}" for name in ["flat_discount", "serial", "tau_value", "nucleolus"]
}
PROPERTIES = [
    "budget-balanced",
    "non-negative",
    "symmetric",
    *(f"optimum-is-{notion}" for notion in ["TNE", "TSE", "RHE", "RUE", "RSIE"]),
    "TSE-exists",
    "RSIE-exists",
]
AXIOMS = {
    "cross-monotone": "submodular",
    "in-core": "submodular",
    "dummy": "monotone",
    "aggregate-monotone": "monotone",
}


def cell(result):
    """One result in a word or two."""
    if result.counterexample:
        return f"no ({len(result.counterexample.game.travellers)})"
    if result.verdict == "proved":
        return "yes" if result.travellers is None else f"up to {result.travellers}"
    return result.verdict


def line(cells):
    """One line of a Markdown table."""
    return f"| {' | '.join(cells)} |"


def row(name):
    """The line of one rule's results."""
    return line([f"`{name}`", *map(cell, audit(RULES[name], PROPERTIES).results)])


def row_of_axioms(name):
    """The line of one rule's results for the standard axioms, each on its domain."""
    results = (audit(RULES[name], axiom, domain=domain)[axiom] for axiom, domain in AXIOMS.items())
    return line([f"`{name}`", *map(cell, results)])


if __name__ == "__main__":
    for columns, row_of in (AXIOMS, row_of_axioms), (PROPERTIES, row):
        print("", line(["rule", *columns]), line(["---"] * (len(columns) + 1)), sep="\n")
        for name in RULES:
            print(row_of(name), flush=True)

"""Each file and field of a certificate for any number of travellers is damaged in turn."""

import re
from fractions import Fraction

from proofs_check import worst_case
from tests.proofs_check.certificates.test_damage import assert_only_truths_survive, manifest

# From paper_notes/prices.md, at capacity 2. Damage can change one of the three at a time.
TRUE_PRICES = {
    **{("equal", notion, "anarchy"): 2 for notion in ("TNE", "RUE", "RSIE", "NS")},
    **{(protocol, "TSE", "anarchy"): Fraction(3, 2) for protocol in ("equal", "externality")},
    ("equal", "CIS", "anarchy"): 4,
    ("leader", "TSE", "anarchy"): 2,
}


def is_true(statement, folder):
    if statement.startswith("under its own shares"):
        return Fraction(re.search(r"at least ([\d/]+)", statement)[1]) <= 4
    saved = manifest(folder)
    says = re.search(r", is (at least |from )?([\d/]+)(?: to ([\d/]+))?", statement)
    price = TRUE_PRICES[saved["protocol"], saved["notion"], saved["price"]]
    if says[1] == "at least ":
        return Fraction(says[2]) <= price
    return saved["capacity"] == 2 and Fraction(says[2]) <= price <= Fraction(says[3] or says[2])


def test_only_true_statements_stay_valid(tmp_path):
    found = worst_case("equal", "CIS", "any", 2)
    assert found.local_bound and found.family  # so the certificate has every kind of field
    assert_only_truths_survive(found, tmp_path, is_true)

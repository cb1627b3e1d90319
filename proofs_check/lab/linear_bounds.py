"""A linear query that stands in for one in which a parameter multiplies unknowns.

If `alpha` lies from 1 to 2, then `alpha * share` lies between `1 * share` and `2 * share`. So the product can be
replaced by a new unknown with those bounds. The new query allows more than the old. If it has no solution, then neither
has the old one. For a constant that only gets easier to meet as it grows, nothing is lost.
"""

from __future__ import annotations

from collections.abc import Iterator

import z3

from ctgtheory.protocols.settings import Range
from ctgtheory.support.z3_queries import Query
from ctgtheory.support.z3_terms import Term, every, real, some
from ctgtheory.usercode.unknown import parameter


def with_linear_bounds(query: Query, name: str, allowed: Range) -> Query | None:
    """The query without products of this parameter, which it keeps within `allowed`. None if it has no such product."""
    unknown = parameter(name)
    whole_query = every(list(query.assertions))
    replacements = []
    bounds = []
    for number, product in enumerate(_monotone_products(whole_query, unknown, allowed)):
        stand_in = z3.Real(f"product_{number}")
        at_low = z3.substitute(product, (unknown, real(allowed.low)))
        at_high = z3.substitute(product, (unknown, real(allowed.high)))
        rises = every([at_low <= stand_in, stand_in <= at_high])
        falls = every([at_high <= stand_in, stand_in <= at_low])
        replacements.append((product, stand_in))
        bounds.append(some([rises, falls]))
    if not replacements:
        return None
    return Query(query.title, [z3.substitute(whole_query, *replacements), *bounds], query.case)


def _monotone_products(formula: Term, unknown: Term, allowed: Range) -> Iterator[Term]:
    """The products and quotients in a formula that, with all else fixed, only rise or only fall with the parameter."""
    seen = set()
    pending = [formula]
    while pending:
        term = pending.pop()
        if term.get_id() in seen:
            continue
        seen.add(term.get_id())
        if _is_monotone_product(term, unknown, allowed):
            yield term
        else:
            pending.extend(term.children())


def _is_monotone_product(term: Term, unknown: Term, allowed: Range) -> bool:
    if not (z3.is_mul(term) or z3.is_div(term)) or term.num_args() != 2 or not z3.is_real(term):
        return False
    left, right = term.children()
    if z3.is_div(term):
        return bool(right.eq(unknown) and allowed.low > 0 and _is_free_of(left, unknown))
    return any(
        _is_linear_in(one, unknown) and not _is_free_of(one, unknown) and _is_free_of(other, unknown)
        for one, other in [(left, right), (right, left)]
    )


def _is_linear_in(term: Term, unknown: Term) -> bool:
    """Whether it is made of the parameter and numbers by adding and subtracting, such as `1 - alpha`."""
    if z3.is_add(term) or z3.is_sub(term):
        return all(_is_linear_in(part, unknown) for part in term.children())
    return bool(term.eq(unknown) or z3.is_rational_value(term))


def _is_free_of(term: Term, unknown: Term) -> bool:
    return bool(z3.substitute(term, (unknown, real(0))).eq(term))

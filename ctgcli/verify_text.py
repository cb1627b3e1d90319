"""The results of `ctg verify` as text: topic by topic, or one claim in full."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ctgtheory import Table
from ctgtheory.support.exact import counted
from ctgtheory.support.layout import SCREEN, width_of, wrapped
from proofs_check import CLAIMS, ClaimResult, Verification
from proofs_check.claims.claim import Claim, Method, Topic, Verdict
from proofs_check.claims.paper import theorems

from .reply import lines, paragraphs

_MARGIN = 9  # room for the verdict
_MOST_WIDTH = 80  # longer lines of prose are hard to read
_DEFINITION = re.compile(r"\w+ \(.+?\): ")
_NAMES = {Method.COQ: "Coq", Method.Z3: "Z3", Method.ENUMERATION: "enumeration", Method.TESTS: "tests"}


def story(found: Verification) -> str:
    """Every claim under its topic, in the order asked."""
    topics: dict[Topic, list[ClaimResult]] = {}
    for result in found.results:
        topics.setdefault(result.claim.topic, []).append(result)
    return paragraphs(*(_chapter(topic, results) for topic, results in topics.items()))


def stated(claim: Claim) -> str:
    """One claim as `--list` shows it."""
    premise = "" if claim.premise == "none" else f"; premise: {claim.premise}"
    head = f"{claim.id} ({claim.place}{premise}; expected: {claim.expected})"
    return lines(_wrapped(head, rest="    "), _wrapped(claim.statement, "  "))


def details(result: ClaimResult) -> str:
    """All that is known of one claim, with its counterexample."""
    claim = result.claim
    facts = [
        ("source", claim.place if "/" in claim.place else f"the paper, {claim.place}"),
        ("premise", "" if claim.premise == "none" else claim.premise),
        ("verdict", _verdict_in_full(result)),
        ("scope", "" if result and result.evidence else result.scope),
        *(
            ("because" if result.verdict == Verdict.REFUTED else _NAMES[method], result.evidence[method])
            for method in result.checked_by
        ),
        *(
            ("near miss", f"{variant} The same cases {'refute' if is_refuted else 'do NOT refute'} this.")
            for variant, is_refuted in result.false_variants.items()
            if result.verdict != Verdict.REFUTED
        ),
    ]
    told = lines(
        claim.id,
        _wrapped(claim.statement, "  "),
        *(_wrapped(text, f"  {name + ':':13}", " " * 15) for name, text in facts if text),
    )
    if result.counterexample is None:
        return told
    name = claim.id + result.suffix
    return paragraphs(
        told,
        lines(f"Save this as {name}:", result.counterexample.strip()),
        lines("Replay it with:", f"  ctg verify {claim.id} --game {name}"),
    )


def summary(found: Verification, *, has_details: bool, is_on_one_game: bool) -> str:
    """A few lines: whether all is well, and how much is proved."""
    surprises = [result.claim.id for result in found.results if not result]
    counts = Counter(result.verdict for result in found.results if result)
    in_coq = sum(Method.COQ in r.checked_by for r in found.results if r and r.verdict == Verdict.PROVED)
    meanings = {
        Verdict.PROVED: "proved, each within the scope shown"
        + (f", {in_coq} of them in Coq" if in_coq else ""),
        Verdict.TESTED: "tested"
        + ("" if is_on_one_game else f" with seed {found.seed}")
        + ", which is not a proof",
        Verdict.REFUTED: "false, as expected (an erratum, or a 'no' in a grid)",
        Verdict.UNKNOWN: "left out, since the premise fails on this game",
    }
    total = counted(len(found.results), "claim")
    head = f"Summary: {total} checked, and " + (
        f"{len(surprises)} did NOT come out as expected." if surprises else "nothing unexpected."
    )
    return lines(
        _wrapped(head),
        *(_wrapped(text, f"{counts[v]:5} ", " " * 6) for v, text in meanings.items() if counts[v]),
        surprises and _wrapped(f"not as expected: {_some(surprises)}", f"{len(surprises):5} ", " " * 6),
        _has_proved_the_theorems(found) and _wrapped("The paper's three theorems are among those proved."),
        found.coq is not None and _wrapped(found.coq.summary),
        not has_details
        and _wrapped("For one claim in full: ctg verify CLAIM. For all: ctg verify --details."),
    )


def _has_proved_the_theorems(found: Verification) -> bool:
    proved = {result.claim.id for result in found.results if result.verdict == Verdict.PROVED}
    return all(claim.id in proved for claim in CLAIMS.values() if claim.topic == theorems.TOPIC)


def _some(ids: Sequence[str], most: int = 6) -> str:
    return ", ".join(ids[:most]) + (f" and {len(ids) - most} more" if len(ids) > most else "")


def _width() -> int:
    return min(SCREEN.get().width or _MOST_WIDTH, _MOST_WIDTH)


def _wrapped(text: str, first: str = "", rest: str | None = None) -> str:
    """Each line of the text is wrapped by itself. It starts with `first`, and goes on after `rest`."""
    indent = " " * width_of(first) if rest is None else rest
    return lines(*(piece for line in text.splitlines() for piece in wrapped(first + line, _width(), indent)))


def _chapter(topic: Topic, results: Sequence[ClaimResult]) -> str:
    in_grid = [result for result in results if result.claim.cell]
    listed = [result for result in results if not result.claim.cell or not result]
    title = _wrapped(topic.title)
    introduction = (
        _wrapped(line, rest="  " if _DEFINITION.match(line) else "")
        for line in topic.introduction.splitlines()
    )
    return paragraphs(
        lines(title, "=" * max(map(len, title.splitlines())), *introduction),
        *((*_grid(in_grid), _legend(in_grid)) if in_grid else ()),
        lines(*map(_entry, listed)),
    )


def _entry(result: ClaimResult) -> str:
    word = _word(result, "erratum")
    return lines(
        _wrapped(result.claim.statement, word + " " * (_MARGIN - width_of(word))),
        _wrapped(f"[{result.claim.id}] {_how(result)}", " " * _MARGIN),
    )


def _word(result: ClaimResult, for_false: str) -> str:
    """A claim that was registered in order to be refuted must not read as a failure, so it gets no colour."""
    coloured = SCREEN.get().coloured
    if not result:
        return coloured("FAILED" if result.is_contradicted else "UNKNOWN")
    return {Verdict.REFUTED: for_false, Verdict.UNKNOWN: "skipped"}.get(
        result.verdict, coloured(result.verdict)
    )


def _how(result: ClaimResult) -> str:
    if not result:
        return f"{_verdict_in_full(result)}: {result.scope}"
    if result.verdict == Verdict.REFUTED:
        return f"It is false: {result.scope}."
    if result.verdict == Verdict.UNKNOWN:
        return f"Left out, as {result.scope}."
    strongest, *others = result.checked_by
    also = f" Also by {' and '.join(_NAMES[method] for method in others)}." if others else ""
    lead = "On" if strongest is Method.TESTS else f"By {_NAMES[strongest]}:"
    return f"{lead} {result.evidence[strongest]}.{also}"


def _verdict_in_full(result: ClaimResult) -> str:
    if not result:
        return f"{SCREEN.get().coloured(result.verdict)}, but should be {result.expected}"
    return (
        "refuted, as expected"
        if result.expected == Verdict.REFUTED
        else SCREEN.get().coloured(result.verdict)
    )


def _grid(results: Iterable[ClaimResult]) -> Iterator[Table]:
    """On a narrow screen it comes in several pieces, each with some of the columns."""
    cells = {result.claim.cell: _word(result, "no") for result in results if result.claim.cell}
    rows, columns = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
    if set(rows) == set(columns):
        columns = rows
    pieces, room = [], 0
    for column in columns:
        width = 2 + max(width_of(text) for text in (column, *(cells.get((row, column), "") for row in rows)))
        if width > room:
            piece: list[str] = []
            pieces.append(piece)
            room = _width() - max(map(len, rows))
        piece.append(column)
        room -= width
    for piece in pieces:
        yield Table.of(["", *piece], ([row, *(cells.get((row, c)) for c in piece)] for row in rows))


def _legend(results: Sequence[ClaimResult]) -> str:
    """How the cells were checked: one line for each way that occurs."""
    in_order = sorted(filter(None, results), key=lambda r: (r.verdict == Verdict.REFUTED, r.verdict))
    ways = dict.fromkeys(
        "no: a counterexample shows it." if r.verdict == Verdict.REFUTED else f"{_word(r, 'no')}: {_how(r)}"
        for r in in_order
    )
    example = f"Each cell is a claim, such as [{results[0].claim.id}]."
    return lines(*(_wrapped(way, "", "  ") for way in ways), _wrapped(example))

"""The results of `ctg verify` as text: on one screen, topic by topic, or one claim in full."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from ctgtheory import Table
from ctgtheory.support.exact import counted
from ctgtheory.support.layout import SCREEN, width_of, wrapped
from proofs_check import CLAIMS, ClaimResult, Verification
from proofs_check.claims.claim import Claim, Method, Topic, Verdict
from proofs_check.claims.results import in_mid_sentence
from proofs_check.coq import CoqStatus

from .reply import lines, paragraphs

_MARGIN = 9  # room for the verdict
_MOST_WIDTH = 80  # longer lines of prose are hard to read
_DEFINITION = re.compile(r"\w+ \(.+?\): ")
_AROUND_A_SUBJECT = re.compile(r"^Beyond the paper: | \(.*\)$")
_THEOREMS, _ERRATA, _IMPLICATIONS = "theorems", "errata", "implications"
_WORDS = ("proved", "tested", "false", "skipped", "UNKNOWN", "FAILED")
_NAMES = {Method.COQ: "Coq", Method.Z3: "Z3", Method.ENUMERATION: "enumeration", Method.TESTS: "tests"}
_FALSE_BY_TOPIC = {
    _ERRATA: "errata: the paper's statement is false as printed",
    _IMPLICATIONS: "implications between notions that do not hold, as expected",
}
_OTHER_FALSE = "other statements that are false, as expected"
_SINGULARS = {
    _FALSE_BY_TOPIC[_ERRATA]: "erratum: the paper's statement is false as printed",
    _FALSE_BY_TOPIC[_IMPLICATIONS]: "implication between notions that does not hold, as expected",
    _OTHER_FALSE: "other statement that is false, as expected",
}


def overview(found: Verification) -> str:
    """About one screen: the paper's theorems, and a line for each other topic."""
    topics = _by_topic(found)
    theorems = [topic for topic in topics if topic.name == _THEOREMS]
    counts = {t: Counter(_word(r, "false") for r in topics[t]) for t in topics if t not in theorems}
    words = [word for word in _WORDS if any(word in own for own in counts.values())]
    rows = ([t.name, *(own.get(word) for word in words), _subject(t)] for t, own in counts.items())
    with _at_most_80_columns():
        table = str(Table.of(["topic", *words, "about"], rows))
    return paragraphs(*(lines(_wrapped(t.title), *map(_entry, topics[t])) for t in theorems), table)


def story(found: Verification) -> str:
    """Every claim under its topic, in the order asked."""
    return paragraphs(*(_chapter(topic, results) for topic, results in _by_topic(found).items()))


def _by_topic(found: Verification) -> dict[Topic, list[ClaimResult]]:
    topics: dict[Topic, list[ClaimResult]] = {}
    for result in found.results:
        topics.setdefault(result.claim.topic, []).append(result)
    return topics


def _subject(topic: Topic) -> str:
    return in_mid_sentence(_AROUND_A_SUBJECT.sub("", topic.title))


@contextmanager
def _at_most_80_columns() -> Iterator[None]:
    token = SCREEN.set(SCREEN.get()._replace(width=_width()))
    try:
        yield
    finally:
        SCREEN.reset(token)


def stated(claim: Claim) -> str:
    """One claim as `--list` shows it."""
    premise = "" if claim.premise == "none" else f"; premise: {claim.premise}"
    head = f"{claim.id} ({claim.topic.name}; {claim.place}{premise}; expected: {claim.expected})"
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
        ("drawn", str(result.drawn or "")),
        *(
            ("near miss", f"{variant} The same cases {'refute' if is_refuted else 'do NOT refute'} this.")
            for variant, is_refuted in result.false_variants.items()
            if result.verdict != Verdict.REFUTED and result.met_premise
        ),
    ]
    told = lines(
        claim.id,
        _wrapped(result.statement, "  "),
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


def summary(found: Verification, *, hint: str, is_on_one_game: bool) -> str:
    """A few lines: whether all is well, how much is proved, and who drew the cases."""
    surprises = [result.claim.id for result in found.results if not result]
    told = [_wrapped(f"Summary: {counted(len(found.results), 'claim')} checked, {_outcome(found)}.")]

    as_expected = sorted(filter(None, found.results), key=_rank)
    for meaning, count in Counter(_meaning(result, is_on_one_game) for result in as_expected).items():
        text = _SINGULARS.get(meaning, meaning) if count == 1 else meaning
        told.append(_counted_line(count, text.format(seed=found.seed)))
    if surprises:
        told.append(_counted_line(len(surprises), f"not as expected: {_some(surprises)}"))

    unchecked = sum(result.drawn.too_many_optima for result in found.results if result.drawn)
    if unchecked:
        told.append(_wrapped(f"NOT checked, for too many optima: {counted(unchecked, 'random case')}."))
    missed = [result.claim.id for result in found.results if _left_a_near_miss(result)]
    if missed:
        told.append(_wrapped(f"The cases did NOT refute a near miss of {_some(missed)}."))
    told.append(_wrapped(_who_drew(found)))
    if _has_proved_the_theorems(found):
        told.append(_wrapped("Section 4's three theorems are among those proved, each in the scope shown."))
    if found.coq is not None:
        told.append(_wrapped(found.coq.summary))
    return lines(*told, _wrapped(hint))


def _outcome(found: Verification) -> str:
    troubles = []
    surprises = sum(not result for result in found.results)
    if surprises:
        troubles.append(f"{surprises} did NOT come out as expected")
    coq = found.coq
    if coq is not None and (coq.status is CoqStatus.FAILED or coq.changed or (found.needs_coq and not coq)):
        troubles.append("the Coq proofs were NOT all accepted")
    return f"but {', and '.join(troubles)}" if troubles else "and nothing unexpected"


def _counted_line(count: int, text: str) -> str:
    return _wrapped(text, f"{count:5} ", " " * 6)


def _left_a_near_miss(result: ClaimResult) -> bool:
    """Its cases were all tried, and none refuted the near miss."""
    was_tested = result.has_weak_test or Method.TESTS in result.evidence
    return was_tested and result.verdict != Verdict.REFUTED and bool(result.unrefuted_variants)


def _who_drew(found: Verification) -> str:
    """For how many claims each drawer drew the random cases. It is empty if none were drawn."""
    accounts = [result.drawn for result in found.results if result.drawn]
    by_hypothesis = sum(drawn.by_hypothesis > 0 for drawn in accounts)
    by_generator = sum(drawn.by_hypothesis < drawn.cases for drawn in accounts)
    parts = []
    if by_hypothesis:
        parts.append(f"by Hypothesis for {counted(by_hypothesis, 'claim')}")
    if by_generator:
        parts.append(f"by a seeded generator for {counted(by_generator, 'claim')}")
    return f"Random cases were drawn {', and '.join(parts)}." if parts else ""


def _rank(result: ClaimResult) -> tuple[int, ...]:
    order = [Verdict.PROVED, Verdict.TESTED, Verdict.REFUTED, Verdict.UNKNOWN]
    topic = result.claim.topic.name if result.verdict == Verdict.REFUTED else ""
    is_other_proof = result.verdict == Verdict.PROVED and Method.COQ not in result.checked_by
    return (
        order.index(result.verdict),
        is_other_proof,
        bool(result.limit),
        topic != _ERRATA,
        topic != _IMPLICATIONS,
    )


def _meaning(result: ClaimResult, is_on_one_game: bool) -> str:
    if result.verdict == Verdict.PROVED:
        if Method.COQ in result.checked_by:
            return "proved in Coq"
        return "proved within a stated limit, such as a capacity" if result.limit else "proved as stated"
    if result.verdict == Verdict.TESTED:
        return "tested" + ("" if is_on_one_game else " with seed {seed}") + ", which is not a proof"
    if result.verdict == Verdict.UNKNOWN:
        return "left out, since this game fails the premise or is too large"
    return _FALSE_BY_TOPIC.get(result.claim.topic.name, _OTHER_FALSE)


def _has_proved_the_theorems(found: Verification) -> bool:
    proved = {result.claim.id for result in found.results if result.verdict == Verdict.PROVED}
    return all(claim.id in proved for claim in CLAIMS.values() if claim.topic.name == _THEOREMS)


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
    word = _coloured(result, "erratum" if result.claim.topic.name == _ERRATA else "false")
    return lines(
        _wrapped(result.statement, word + " " * (_MARGIN - width_of(word))),
        _wrapped(f"[{result.claim.id}] {_how(result)}", " " * _MARGIN),
    )


def _word(result: ClaimResult, for_false: str) -> str:
    if not result:
        return "FAILED" if result.is_contradicted else "UNKNOWN"
    return {Verdict.REFUTED: for_false, Verdict.UNKNOWN: "skipped"}.get(result.verdict, result.verdict)


def _coloured(result: ClaimResult, for_false: str) -> str:
    """A claim that was registered in order to be refuted must not read as a failure, so it gets no colour."""
    word = _word(result, for_false)
    return word if word == for_false else SCREEN.get().coloured(word)


def _how(result: ClaimResult) -> str:
    if not result:
        return f"{_verdict_in_full(result)}: {result.scope}"
    if result.verdict == Verdict.REFUTED:
        return f"It is false: {result.scope}."
    if result.verdict == Verdict.UNKNOWN:
        return f"Left out, as {result.scope}."
    strongest, *others = result.checked_by
    names = [_NAMES[method] for method in others if method is not Method.TESTS or result.claim.cell]
    also = f" Also by {' and '.join(names)}." if names else ""
    if Method.TESTS in others and not result.claim.cell:
        also += f" Also tested on {_tested(result)}."
    if strongest is Method.TESTS:
        return f"On {_tested(result)}."
    return f"By {_NAMES[strongest]}: {result.evidence[strongest]}.{also}"


def _tested(result: ClaimResult) -> str:
    text = result.evidence[Method.TESTS]
    drawn = result.drawn
    if drawn is not None:
        text += f", drawn by {drawn.drawers}"
        if drawn.travellers:
            text += " with {} to {} travellers".format(*drawn.travellers)
    if result.unrefuted_variants:
        text += ", which did NOT refute a near miss"
    return text


def _verdict_in_full(result: ClaimResult) -> str:
    verdict = SCREEN.get().coloured(result.verdict)
    if result.has_weak_test:
        return f"{verdict}, and its test may be unable to fail"
    if not result:
        return f"{verdict}, but should be {result.expected}"
    return "refuted, as expected" if result.expected == Verdict.REFUTED else verdict


def _grid(results: Iterable[ClaimResult]) -> Iterator[Table]:
    """On a narrow screen it comes in several pieces, each with some of the columns."""
    cells = {result.claim.cell: _coloured(result, "no") for result in results if result.claim.cell}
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
        "no: a counterexample shows it."
        if r.verdict == Verdict.REFUTED
        else f"{_coloured(r, 'no')}: {_how(r)}"
        for r in in_order
    )
    example = f"Each cell is a claim, such as [{results[0].claim.id}]."
    return lines(*(_wrapped(way, "", "  ") for way in ways), _wrapped(example))

"""A user's notion as data: the moves that it forbids in a certificate's games. Reading them runs no code.

A move's own `better` is saved in one of two ways. Where the shares are known, it is a table of the pairs of shares
for which it is true. Where they are unknowns, it is a linear formula in the new share (0) and the old one (1).
"""

from __future__ import annotations

import json
import operator
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import z3

from ctgtheory import Game, Group, InputError, Notion, Shares
from ctgtheory.files.documents import dumps, expect
from ctgtheory.notions.families import Family
from ctgtheory.notions.moves import Move
from ctgtheory.notions.notion import OwnNotion
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import exact, show
from ctgtheory.support.logic import PLAIN, Logic
from ctgtheory.support.z3_queries import solve
from ctgtheory.usercode.comparisons import Comparison

from ..synthesis.formulas import (
    FORMULA_LOGIC,
    Atom,
    Junction,
    Linear,
    LinearFormula,
    every,
    negated,
    script,
    some,
)
from .folder import Draft, Refused, entry, texts

MOVES = "moves.json"

Setting = Shares | Sequence[Game]
"""Where a notion is asked for its moves: in one game with known shares, or in several with unknown ones."""

_BY_SIGN = {"<": operator.lt, "<=": operator.le}
_SIGN_OF = {function: sign for sign, function in _BY_SIGN.items()}


def notion_entry(made: Draft, notion: Notion, setting: Setting, file: str = MOVES) -> dict[str, str]:
    """The notion's keys in a manifest. The moves of a user's functions go into the file."""
    if notion.is_built_in:
        return {"notion": notion.name}
    return {"notion": notion.name, "moves": made.add(file, dumps(moves_document(notion, setting)))}


def moves_document(notion: Notion, setting: Setting) -> dict[str, Any]:
    """The moves of the notion's own functions, in an order that does not depend on the order they came in."""
    games = [setting.game] if isinstance(setting, Shares) else setting
    describe = _Tables(setting) if isinstance(setting, Shares) else _as_formula
    found = {
        (number, *map(_sorted, move[:4]), _SIGN_OF.get(move.better) or describe(move))
        for number, game in enumerate(games, 1)
        for move in Notion((), notion.own).moves(game.groups)
    }
    betters: dict[Hashable, Any] = {sign: sign for sign in _BY_SIGN}
    moves = [
        {"game": number, "forms": forms, "hosts": hosts, "gain": gain, "agree": agree}
        | {"better": betters.setdefault(better, len(betters) - len(_BY_SIGN))}
        for number, forms, hosts, gain, agree, better in sorted(found, key=lambda m: (m[:5], str(m[5])))
    ]
    key = "true_for" if isinstance(setting, Shares) else "formula"
    document = {"moves": moves, "betters": [{key: better} for better in betters if better not in _BY_SIGN]}
    return document | ({"shares": list(map(show, describe.shares))} if isinstance(describe, _Tables) else {})


def has_the_moves(notion: Notion, saved: dict[str, Any], setting: Setting) -> bool:
    """Whether the saved moves are those of the notion's own functions. Equivalent formulas count as the same."""
    own = json.loads(json.dumps(moves_document(notion, setting)))
    if own == saved or isinstance(setting, Shares):
        return bool(own == saved)
    formulas: list[LinearFormula] = []

    def number_of(formula: LinearFormula) -> int:
        for number, other in enumerate(formulas):
            differ = some([every([formula, negated(other)]), every([other, negated(formula)])])
            if solve(z3.parse_smt2_string(script([differ])), Deadline()).is_satisfiable is False:
                return number
        formulas.append(formula)
        return len(formulas) - 1

    def outline(document: dict[str, Any]) -> set[str]:
        numbers = [
            number_of(_formula(entry(one, "formula", list))) for one in entry(document, "betters", list)
        ]
        by_key = {str(key): number for key, number in enumerate(numbers)}
        moves = (expect(move, dict, "a move") for move in entry(document, "moves", list))
        return {
            str(move | {"better": by_key.get(str(move.get("better")), move.get("better"))}) for move in moves
        }

    return outline(own) == outline(saved)


def _sorted(items: Any) -> tuple[Any, ...]:
    return tuple(sorted(items))


class _Tables:
    """For a move: each new share of those who must gain, then the old shares over which it is a gain, by number."""

    def __init__(self, priced: Shares) -> None:
        self.shares = sorted({share for paid in priced.paid.values() for share in paid})
        number = {share: n for n, share in enumerate(self.shares)}

        @cache
        def line(better: Any, traveller: str, group: Group) -> tuple[int, ...]:
            new, olds = (
                priced.of(traveller, group),
                {priced.of(traveller, g) for g in priced.ranks[traveller]},
            )
            return number[new], *sorted(number[old] for old in olds if better(new, old))

        self._line = line

    def __call__(self, move: Move) -> Hashable:
        return _sorted({self._line(move.better, i, move.new_group(i)) for i in move.gain})


def _as_formula(move: Move) -> Hashable:
    assert isinstance(move.better, Comparison)
    formula: LinearFormula = move.better.formula(Linear({0: 1}), Linear({1: 1}), FORMULA_LOGIC)
    return formula


def saved_notion(name: str, document: dict[str, Any], setting: Setting) -> Notion:
    """The notion that forbids just the moves of this document."""
    games = [setting.game] if isinstance(setting, Shares) else setting
    if isinstance(setting, Shares):
        values = dict(enumerate(map(exact, texts(document, "shares"))))
        betters = [_from_table(entry(b, "true_for", list), values) for b in entry(document, "betters", list)]
    else:
        betters = [
            _SavedFormula(_formula(entry(b, "formula", list))) for b in entry(document, "betters", list)
        ]
    by_key: dict[Any, Any] = dict([*_BY_SIGN.items(), *enumerate(betters)])
    moves: list[list[Move]] = [[] for _ in games]
    for written in entry(document, "moves", list):
        number, better = entry(written, "game", int), written.get("better")
        if not 1 <= number <= len(games) or not isinstance(better, str | int) or better not in by_key:
            raise Refused("a saved move names a game or a `better` that is not there")
        moves[number - 1].append(_move(written, games[number - 1], by_key[better]))
    family = _SavedFamily({frozenset(game.groups): own for game, own in zip(games, moves, strict=True)})
    return Notion((), (OwnNotion(name, family.function, family),))


def _move(written: Any, game: Game, better: Any) -> Move:
    try:
        forms, hosts = (
            tuple(game.group(expect(group, list, "a group")) for group in entry(written, key, list))
            for key in ("forms", "hosts")
        )
    except InputError as error:
        raise Refused(f"a saved move is wrong: {error.cause}") from None
    gain, agree = (tuple(dict.fromkeys(texts(written, key))) for key in ("gain", "agree"))
    placed, hosted = ([i for group in groups for i in group] for groups in (forms, hosts))
    if len(set(placed)) < len(placed) or len(set(hosted)) < len(hosted) or not {*gain, *agree} <= set(placed):
        raise Refused("a saved move has groups that overlap, or asks somebody who gets no new group")
    return Move(forms, hosts, gain, agree, better)


class _SavedFamily(Family):
    def __init__(self, moves: dict[frozenset[Group], list[Move]]) -> None:
        super().__init__(lambda groups: self.listed(tuple(groups)))
        self._moves = moves

    def listed(self, groups: tuple[Group, ...]) -> list[Move]:
        return self._moves[frozenset(groups)]


def _from_table(lines: list[Any], values: dict[int, Fraction]) -> Any:
    pairs: set[tuple[Fraction, Fraction]] = set()
    for line in lines:
        numbers = [expect(number, int, "a share's number") for number in expect(line, list, "a table's line")]
        if not numbers or not set(numbers) <= values.keys():
            raise Refused("a saved `better` names a share that is not there")
        pairs.update((values[numbers[0]], values[old]) for old in numbers[1:])
    return Comparison(lambda new, old: (new, old) in pairs)


def _formula(written: Any) -> LinearFormula:
    match written:
        case [bool(is_all), list(parts)]:
            return Junction(is_all, tuple(map(_formula, parts)))
        case [[[0 | 1, int()], *_] as terms, int(bound), bool(is_strict)]:
            match terms:
                case [_] | [[0, _], [1, int()]]:
                    return Atom(tuple((int(n), int(c)) for n, c in terms), bound, is_strict)
    raise Refused("a saved `better` is no formula")


class _SavedFormula(Comparison):
    def __init__(self, formula: LinearFormula) -> None:
        super().__init__(lambda new, old: self.formula(new, old, PLAIN))
        self._formula = formula

    def formula(self, new: Any, old: Any, logic: Logic) -> Any:
        def filled_in(part: LinearFormula) -> Any:
            if isinstance(part, Junction):
                return (logic.every if part.is_all else logic.some)([*map(filled_in, part.parts)])
            compare: Callable[[Any, Any], Any] = operator.lt if part.is_strict else operator.le
            return compare(sum((new, old)[n] * factor for n, factor in part.terms), part.bound)

        return filled_in(self._formula)

"""How an explanation looks: as plain text, or in LaTeX. Both show the same words and the same sums."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ctgtheory.support.exact import show
from ctgtheory.support.tables.as_latex import FONT_ADVICE, escaped

from .formulas import Formula
from .terms import Atom, Comparison, Kind, Labels, Notation, for_group

_WIDTH = 100

# A file that begins and ends like this compiles by itself, and can also be read into a paper with \input.
_OPENING = r"""\ifdefined\section \def\ctgEnd{}\else
\documentclass{article}\begin{document}\def\ctgEnd{\end{document}}\fi"""
_CLOSING = r"\ctgEnd"


class Line(NamedTuple):
    """One of the inequalities that are added up."""

    weight: int
    comparison: Comparison
    reason: str


class Words(Notation):
    """Plain text. The travellers are numbered from 1."""

    def __init__(self, formulas: Mapping[int, Formula], parameters: Sequence[str]) -> None:
        self.formulas, self.parameters = formulas, parameters

    # Terms

    def number(self, number: Fraction, place: int) -> str:
        """A fraction or a negative number is in brackets where it could be misread."""
        text = show(number)
        is_plain = number >= 0 and ("/" not in text or place <= self.PRODUCT)
        return text if is_plain or place == self.SUM else f"({text})"

    def symbol(self, symbol: str) -> str:
        """An equation has one sign."""
        return " = " if symbol == "==" else f" {symbol} "

    def atom(self, atom: Atom, place: int) -> str:
        """Costs are `c(1,2)`, and shares `p1(1,2)`."""
        if atom.kind is Kind.PARAMETER:
            return self._name(self.parameters[atom.number])
        if atom.kind is Kind.COST:
            return f"c({_numbers(atom.group)})"
        if atom.kind is Kind.SHARE:
            return f"p{self._subscript(atom.number + 1)}({_numbers(atom.group)})"
        function, generic = self.formulas[len(atom.group)].steps[atom.number]
        operands = [for_group(operand, atom.group) for operand in generic]
        if function == "/":
            return f"({self.term(operands[0], self.PRODUCT)} / {self.term(operands[1], self.FACTOR)})"
        texts = [self.term(operand) for operand in operands]
        if function in ("least", "greatest", "floor"):
            name = {"least": "min", "greatest": "max", "floor": "floor"}[function]
            return f"{self._name(name)}({', '.join(texts)})"
        test = self.comparison(Comparison(operands[0], function, operands[1]))
        return f"({texts[2]}{self._name(' if ')}{test}{self._name(', else ')}{texts[3]})"

    def _name(self, name: str) -> str:
        return name

    def _subscript(self, number: int) -> str:
        return str(number)

    # Parts of a sentence

    def text(self, text: str) -> str:
        """Words that may come from the user."""
        return text

    def formula(self, formula: str) -> str:
        """A printed term or comparison, within a sentence."""
        return formula

    def group(self, group: Labels) -> str:
        """In the order in which the rule sees its members."""
        return f"{{{_numbers(group)}}}"

    # Blocks

    def heading(self, text: str) -> str:
        """It opens the proof of one property."""
        return f"{text}\n{'-' * min(len(text), _WIDTH)}"

    def paragraph(self, text: str) -> str:
        """Its parts must come from the methods above."""
        return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)

    def sum(self, lines: Sequence[Line], total: Comparison) -> str:
        """The inequalities, one below the other, and what they add up to."""
        weights = [f"{line.weight} x" for line in lines]
        comparisons = [self.comparison(line.comparison) for line in lines]
        weight_width, width = max(map(len, weights)), min(max(map(len, comparisons)), _WIDTH * 2 // 3)
        rows = []
        for weight, comparison, line in zip(weights, comparisons, lines, strict=True):
            rows.append(f"    {weight:>{weight_width}}  {comparison:<{width}}  ({line.reason})")
        return "\n".join([*rows, f"  These add up to {self.comparison(total)}, a contradiction."])

    def document(self, blocks: Sequence[str]) -> str:
        """The whole explanation."""
        return "\n\n".join(blocks)


class Latex(Words):
    """LaTeX that needs no package."""

    def number(self, number: Fraction, place: int) -> str:
        """Always a fraction, since a decimal may need an exponent."""
        size = abs(number)
        text = str(size) if size.denominator == 1 else rf"\frac{{{size.numerator}}}{{{size.denominator}}}"
        if number >= 0:
            return text
        return f"-{text}" if place == self.SUM else f"(-{text})"

    def symbol(self, symbol: str) -> str:
        """The signs of mathematics."""
        return {"<=": r" \le ", "*": r" \cdot "}.get(symbol) or super().symbol(symbol)

    def _name(self, name: str) -> str:
        return rf"\mbox{{{escaped(name)}}}"

    def _subscript(self, number: int) -> str:
        return f"_{{{number}}}"

    def text(self, text: str) -> str:
        """LaTeX prints it as it is, and may break a long path after a slash."""
        return escaped(text).replace("/", r"/\allowbreak{}")

    def formula(self, formula: str) -> str:
        """In mathematics mode."""
        return f"${formula}$"

    def group(self, group: Labels) -> str:
        """With braces that are printed."""
        return rf"$\{{{_numbers(group)}\}}$"

    def heading(self, text: str) -> str:
        """An unnumbered subsection."""
        return rf"\subsection*{{\raggedright {text}}}"

    def paragraph(self, text: str) -> str:
        """Not justified, because formulas and names break badly."""
        return rf"{{\raggedright {text}\par}}\nopagebreak\smallskip"

    def sum(self, lines: Sequence[Line], total: Comparison) -> str:
        """A table, in which a long inequality wraps."""
        rows = [r"\noindent\begin{tabular}{@{}p{0.1\linewidth}@{\ }p{0.52\linewidth}p{0.32\linewidth}@{}}"]
        for line in lines:
            weight, comparison = rf"\raggedleft ${line.weight} \times$", self.comparison(line.comparison)
            rows.append(
                rf"{weight} & \raggedright ${comparison}$ & \raggedright {line.reason} \tabularnewline"
            )
        ending = rf"These add up to ${self.comparison(total)}$, a contradiction.\medskip"
        return "\n".join([*rows, r"\end{tabular}\par\nopagebreak\smallskip\noindent", ending])

    def document(self, blocks: Sequence[str]) -> str:
        """A whole file."""
        code = "\n\n".join([_OPENING, *blocks, _CLOSING]) + "\n"
        return code if code.isascii() else FONT_ADVICE + code


def _numbers(group: Labels) -> str:
    return ",".join(str(i + 1) for i in group)

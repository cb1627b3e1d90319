"""A large part's linear relaxation, solved roughly, in time that grows linearly with the rows.

Floats only guide the search. Any prices on the rows give a true bound, and that is summed in whole numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .rows import Rows

# A mean weight is 1, with this many bits after the point; so sums fit in 63 bits.
_BITS, _MOST_PRICE = 24, 2**12
_TRAVELLERS_WEIGHT = 10  # a traveller's row moves its price this much faster than a conflict's does
_BALANCE = 0.2  # between the steps of the prices and those of the values
_STEPS_IN_A_ROUND = 50


class Relaxation:
    """For rows that ask for exactly one or at most one of their groups."""

    def __init__(self, rows: Rows, weights: Sequence[int]) -> None:
        listed = rows.exactly_one + rows.at_most_one
        starts = np.cumsum([0, *map(len, listed)], dtype=np.int32)
        columns = np.fromiter(chain.from_iterable(listed), np.int32, starts[-1])
        self._matrix = csr_array(
            (np.ones(len(columns), np.float32), columns, starts), (len(listed), len(weights))
        )
        self._travellers = len(rows.exactly_one)
        self._unit = sum(map(abs, weights)) // len(weights) + 1
        self._whole = np.array([(weight << _BITS) // self._unit for weight in weights])  # rounded down
        self._costs = (self._whole / 2**_BITS).astype(np.float32)
        self._values = np.zeros(len(weights), np.float32)
        self._prices = np.zeros(len(listed), np.float32)

    def improve(self) -> None:
        """A round of primal-dual gradient steps, each reflected, and drawn back a little to the round's start."""
        matrix, transposed = self._matrix, self._matrix.T
        pace = np.ones_like(self._prices)
        pace[: self._travellers] = _TRAVELLERS_WEIGHT
        least = np.where(pace > 1, -np.inf, 0).astype(np.float32)
        value_step = 1 / (_BALANCE * (transposed @ pace))
        price_step = _BALANCE * pace / np.maximum(np.diff(matrix.indptr), 1).astype(np.float32)
        values, prices = first_values, first_prices = self._values, self._prices
        for step in range(2, _STEPS_IN_A_ROUND + 2):
            self._values = (values - value_step * (self._costs + transposed @ prices)).clip(0, 1)
            values = 2 * self._values - values
            self._prices = np.maximum(prices + price_step * (matrix @ values - 1), least)
            prices = 2 * self._prices - prices
            values += (first_values - values) / step
            prices += (first_prices - prices) / step

    def bound(self) -> int:
        """No choice weighs less: it pays each row's price at most once, and at best has every group that gains."""
        prices = (np.nan_to_num(self._prices).clip(-_MOST_PRICE, _MOST_PRICE) * 2**_BITS).astype(np.int64)
        prices[self._travellers :] = prices[self._travellers :].clip(0)
        gains = np.minimum(self._whole + self._matrix.astype(np.int64).T @ prices, 0)
        scaled: int = sum(gains.tolist()) - sum(prices.tolist())
        return -(-scaled * self._unit >> _BITS)

    def _losses(self) -> Any:
        return self._costs + self._matrix.T @ self._prices

    def order(self) -> list[int]:
        """The groups, the most promising first."""
        order: list[int] = np.argsort(self._losses() - self._values, kind="stable").tolist()
        return order

    def around(self, chosen: list[int], sure: float, most_loss: float) -> tuple[list[int], Rows]:
        """Fewer groups, and their rows. They include `chosen`, and every choice of them is one of the whole.

        A chosen group stays if its value is above `sure`. Others may come in if they lose under `most_loss`.
        """
        is_chosen = np.zeros(len(self._values), bool)
        is_chosen[chosen] = True
        stays = is_chosen & (self._values > sure)
        is_free = self._matrix.T @ (self._matrix @ stays.astype(np.float32)) == 0
        kept = np.flatnonzero(is_chosen | (is_free & (self._losses() < most_loss)))
        smaller = self._matrix[:, kept]
        columns = smaller.indices.tolist()
        listed = [columns[start:end] for start, end in pairwise(smaller.indptr.tolist())]
        conflicts = dict.fromkeys(tuple(row) for row in listed[self._travellers :] if len(row) > 1)
        return kept.tolist(), Rows(listed[: self._travellers], list(map(list, conflicts)), [])

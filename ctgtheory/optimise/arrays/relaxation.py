"""A large part's linear relaxation, solved roughly, in time that grows linearly with the rows.

The relaxation gives each group a *value* from 0 to 1, and each row a *price*. A group's *loss* is its weight plus
the prices of its rows. Floats only guide the search: any prices give a true bound, which is summed in whole numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import vstack

from ..rows import Rows
from .indexing import Flags, Numbers, as_lists
from .sparse_rows import Matrix

# Weights are scaled to a mean of 1, with this many bits after the point. With prices capped, sums fit in 63 bits.
_BITS = 24
_MOST_PRICE = 2**12

_TRAVELLERS_PACE = 10  # a traveller's row moves its price this much faster than a conflict's does
_BALANCE = 0.2  # between the steps of the prices and those of the values
_STEPS_IN_A_ROUND = 50


class Relaxation:
    """For rows that ask for exactly one of their groups, and rows that ask for at most one."""

    def __init__(self, exactly_one: Matrix, at_most_one: Matrix, weights: Sequence[int]) -> None:
        self._matrix = vstack([exactly_one, at_most_one], format="csr")
        self._travellers = exactly_one.shape[0]
        self._unit = sum(map(abs, weights)) // len(weights) + 1
        self._whole = np.array([(weight << _BITS) // self._unit for weight in weights])  # rounded down
        self._weights = (self._whole / 2**_BITS).astype(np.float32)
        self._values = np.zeros(len(weights), np.float32)
        self._prices = np.zeros(self._matrix.shape[0], np.float32)

    def improve(self) -> None:
        """A round of primal-dual gradient steps, each reflected, and drawn back a little to the round's start."""
        matrix, transposed = self._matrix, self._matrix.T
        pace = np.ones_like(self._prices)
        pace[: self._travellers] = _TRAVELLERS_PACE
        least_price = np.zeros_like(self._prices)
        least_price[: self._travellers] = -np.inf
        row_lengths = np.maximum(np.diff(matrix.indptr), 1).astype(np.float32)
        value_step = 1 / (_BALANCE * (transposed @ pace))
        price_step = _BALANCE * pace / row_lengths

        values = first_values = self._values
        prices = first_prices = self._prices
        for step in range(2, _STEPS_IN_A_ROUND + 2):
            losses = self._weights + transposed @ prices
            self._values = (values - value_step * losses).clip(0, 1)
            values = 2 * self._values - values
            excess = matrix @ values - 1
            self._prices = np.maximum(prices + price_step * excess, least_price)
            prices = 2 * self._prices - prices
            values += (first_values - values) / step
            prices += (first_prices - prices) / step

    def bound(self) -> int:
        """No choice weighs less: it pays each row's price at most once, and at best has every group that gains."""
        capped = np.nan_to_num(self._prices).clip(-_MOST_PRICE, _MOST_PRICE)
        prices = (capped * 2**_BITS).astype(np.int64)
        prices[self._travellers :] = prices[self._travellers :].clip(0)
        losses = self._whole + self._matrix.T.astype(np.int64, copy=False) @ prices
        gains = np.minimum(losses, 0)
        scaled: int = sum(gains.tolist()) - sum(prices.tolist())
        return -(-scaled * self._unit >> _BITS)  # rounded up, as weights are whole

    def _losses(self) -> Any:
        return self._weights + self._matrix.T @ self._prices

    def promising(self, most_loss: float) -> Flags:
        """For each group, whether it loses less than this."""
        is_promising: Flags = self._losses() < most_loss
        return is_promising

    def best_first(self, groups: Numbers) -> list[int]:
        """The places in `groups`, the most promising group's first."""
        promise = (self._values - self._losses())[groups]
        order: list[int] = np.argsort(-promise, kind="stable").tolist()
        return order

    def around(self, chosen: list[int], sure: float, most_loss: float) -> Flags:
        """The groups of a search near a choice.

        A chosen group stays if its value is above `sure`. Others may come in if they conflict with none that stays,
        and lose less than `most_loss`.
        """
        is_chosen = np.zeros(len(self._values), bool)
        is_chosen[chosen] = True
        stays = is_chosen & (self._values > sure)
        is_free = self._matrix.T @ (self._matrix @ stays.astype(np.float32)) == 0
        is_near: Flags = is_chosen | (is_free & self.promising(most_loss))
        return is_near

    def rows_among(self, groups: Numbers) -> Rows:
        """The rows over these groups alone, numbered by their places. Each choice of them is one of the whole."""
        smaller = self._matrix[:, groups]
        travellers, conflicts = smaller[: self._travellers], smaller[self._travellers :]
        conflicts = conflicts[np.diff(conflicts.indptr) > 1]
        distinct = dict.fromkeys(map(tuple, as_lists(conflicts.indices, conflicts.indptr)))
        return Rows(as_lists(travellers.indices, travellers.indptr), list(map(list, distinct)), [])

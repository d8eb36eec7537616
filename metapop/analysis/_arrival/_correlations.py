"""Correlations of days with the columns of a table that is too large to hold at once."""

import numpy as np


class Correlations:
    """Takes the table some rows at a time. `count` has the finite values of each column so far.

    Sums of products are kept about the running means (Chan, Golub and LeVeque), as plain sums
    would lose a small spread among large numbers.
    """

    def __init__(self, columns: int) -> None:
        self.count = np.zeros(columns, np.int64)
        self._means = np.zeros((2, columns))
        self._products = np.zeros((2, 2, columns))
        self._first_day: float | None = None

    def add(self, days: np.ndarray, rows: np.ndarray) -> None:
        if self._first_day is None:  # dates are large numbers, whose means round coarsely
            self._first_day = days[0]
        used = np.isfinite(rows)
        pairs = np.stack([np.where(used, rows, 0), (days - self._first_day)[:, None] * used])
        count = used.sum(axis=0)
        means = pairs.sum(axis=1) / np.maximum(count, 1)
        pairs -= means[:, None]
        pairs *= used
        shift, share = means - self._means, count / np.maximum(self.count + count, 1)
        self._products += np.einsum("irc,jrc->ijc", pairs, pairs)
        self._products += shift[:, None] * shift * (self.count * share)
        self._means += shift * share
        self.count += count

    def pearson(self, fewest: int) -> np.ndarray:
        """Return r, or NaN for a column with under `fewest` values or with no spread."""
        spread = np.sqrt(self._products[0, 0] * self._products[1, 1])
        varies = (self.count >= fewest) & (spread > 1e-9)
        return self._products[0, 1] / np.where(varies, spread, np.nan)

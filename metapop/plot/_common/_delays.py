"""How much later an alternative brings arrival, when some regions are never reached."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from metapop.plot._common._words import number


@dataclass(frozen=True)
class Delays:
    """Each region's delay in days lies between `least` and `most`. Negative is earlier.

    A region that a run does not reach may still be reached on any day after that run's end, so
    one bound is then infinite. Both are NaN where neither run reaches it.
    """

    least: np.ndarray
    most: np.ndarray

    @classmethod
    def between(cls, baseline: np.ndarray, base_end: float, other: np.ndarray, end: float) -> Self:
        """Compare arrival days, which are NaN for never, of runs with these last days."""
        base_never, never = np.isnan(baseline), np.isnan(other)
        least = np.where(never, end + 1, other) - np.where(base_never, np.inf, baseline)
        most = np.where(never, np.inf, other) - np.where(base_never, base_end + 1, baseline)
        neither = base_never & never
        return cls(np.where(neither, np.nan, least), np.where(neither, np.nan, most))

    def known(self) -> np.ndarray:
        """Return each delay, or its finite bound."""
        return np.where(np.isinf(self.least), self.most, self.least)

    def texts(self) -> list[str]:
        """Write each delay."""
        return [delay_text(*bounds) for bounds in zip(self.least, self.most, strict=True)]

    def median(self, among: np.ndarray) -> tuple[float, float]:
        """Return bounds on the median delay of the chosen regions that the baseline reaches."""
        counted = among & np.isfinite(self.least)
        if not counted.any():
            return np.nan, np.nan
        return float(np.median(self.least[counted])), float(np.median(self.most[counted]))


def delay_text(least: float, most: float) -> str:
    """Write a delay, or as much as is known of it."""
    if np.isnan(least):
        return "–"
    if least == most:
        return _signed(least)
    if np.isinf(most):
        return f"{_signed(least)} or more"
    return f"{_signed(most)} or less" if np.isinf(least) else f"{_signed(least)} to {_signed(most)}"


def _signed(days: float) -> str:
    return ("+" if days > 0 else "−" if days < 0 else "") + number(abs(days))

"""How far the model's values are from the observations."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import optimize, special

from metapop.analysis._fitting._observations import Observations

LOSSES = ("least_squares", "poisson", "negative_binomial")
LOG_DISPERSIONS = (math.log(1e-2), math.log(1e6))
# Added to each expected count, so that a case where the model has none is unlikely, not impossible.
FEWEST = 1e-9


@dataclass(frozen=True)
class Loss:
    """Least squares, or a likelihood of counts whose variance is mean + mean**2 / dispersion."""

    name: str
    observations: Observations
    dispersion: float = math.inf

    @property
    def counts(self) -> bool:
        return self.name != "least_squares"

    @cached_property
    def seen(self) -> np.ndarray:
        return self.observations.fresh(self.observations.values)

    def expected(self, predicted: np.ndarray) -> np.ndarray:
        return np.maximum(self.observations.fresh(predicted), 0.0) + FEWEST

    def variance(self, predicted: np.ndarray) -> np.ndarray:
        mean = self.expected(predicted)
        return mean + mean**2 / self.dispersion

    def residuals(self, predicted: np.ndarray) -> np.ndarray:
        """Return numbers whose squares add up to the loss: for counts, to the deviance."""
        if not self.counts:
            return predicted - self.observations.values
        seen, mean, k = self.seen, self.expected(predicted), self.dispersion
        half = special.kl_div(seen, mean)
        if k < math.inf:
            # log1p, because the logarithm of a ratio near 1 loses its digits at a large k.
            excess = (seen - mean) / (mean + k)
            with np.errstate(divide="ignore"):
                ratio = np.where(excess > -0.5, np.log1p(excess), np.log((seen + k) / (mean + k)))
            half = special.rel_entr(seen, mean) - (seen + k) * ratio
        return np.sign(mean - seen) * np.sqrt(2 * np.maximum(half, 0.0))

    def total(self, predicted: np.ndarray) -> float:
        return float(np.sum(self.residuals(predicted) ** 2))

    def slopes(self, predicted: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """Turn the slopes of the model's values into those of the residuals."""
        if not self.counts:
            return slopes
        variance, residuals = self.variance(predicted), self.residuals(predicted)
        pearson = (self.expected(predicted) - self.seen) / np.sqrt(variance)
        # Near zero the two kinds of residual are equal, and their ratio is all rounding error.
        ratio = np.divide(pearson, residuals, np.ones(len(pearson)), where=abs(residuals) > 1e-2)
        return self.observations.fresh(slopes.T).T * (ratio / np.sqrt(variance))[:, None]

    def log_likelihood(self, predicted: np.ndarray, dispersion: float) -> float:
        """For counts only, and up to a constant."""
        seen, mean, k = self.seen, self.expected(predicted), dispersion
        if k == math.inf:
            return -float(special.kl_div(seen, mean).sum())
        ways = special.gammaln(seen + k) - special.gammaln(k)
        return float(np.sum(ways - k * np.log1p(mean / k) - seen * np.log1p(k / mean)))

    def tuned(self, predicted: np.ndarray) -> Self:
        """Return the loss with the likeliest dispersion for these values, if it has one."""
        if self.name != "negative_binomial":
            return self
        best = optimize.minimize_scalar(
            lambda log_k: -self.log_likelihood(predicted, math.exp(log_k)), bounds=LOG_DISPERSIONS
        )
        return replace(self, dispersion=math.exp(best.x))

    def pattern(self, predicted: np.ndarray) -> np.ndarray:
        """Return numbers in proportion to the variance of each `fresh` observation."""
        return self.variance(predicted) if self.counts else self.likeliest_pattern(predicted)

    def likeliest_pattern(self, predicted: np.ndarray) -> np.ndarray:
        """Least squares does not say how noise grows with size, so take the likeliest power."""
        mean = self.observations.fresh(predicted)
        squares = (self.seen - mean) ** 2
        size = abs(mean) / (abs(mean).mean() or 1.0) + 0.01
        patterns = [size**power for power in np.linspace(0, 2, 9)]
        return min(patterns, key=lambda each: np.mean(squares / each) * np.exp(np.log(each).mean()))

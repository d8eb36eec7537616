"""Reasons not to take a fit at face value, each as a message."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.sparse.csgraph import connected_components

from metapop._support import listing
from metapop.analysis._fitting._free import Unknowns
from metapop.analysis._fitting._intervals import Spread
from metapop.analysis._fitting._losses import Loss
from metapop.analysis._fitting._observations import Observations
from metapop.analysis._fitting._search import Optimum
from metapop.analysis._fitting._trials import Map, Trials, moved

_MOST_NAMES = 100
_RARELY = 0.001  # how often chance alone may set off a check of the residuals


def without_effect(trials: Trials, best: Optimum, slopes: np.ndarray, each: Map) -> np.ndarray:
    """Mark the unknowns that change no fitted value, anywhere between their bounds."""
    noise = 1e-7 * (abs(best.predicted) + 1e-2 * abs(best.predicted).max())

    def is_idle(j: int) -> bool:
        changes = (trials(moved(best.point, j, u)) - best.predicted for u in (0, 1, 0.38))
        return all((abs(change) <= noise).all() for change in changes)

    idle = (abs(slopes) <= 1e4 * noise[:, None]).all(axis=0)  # the rest have a clear slope
    idle[idle] = list(each(is_idle, np.flatnonzero(idle).tolist()))
    return idle


@dataclass(frozen=True)
class Estimates:
    """A converged fit's unknowns. `idle` have no effect; a small step in `blocked` fails to run."""

    unknowns: Unknowns
    point: np.ndarray
    slopes: np.ndarray
    spread: Spread
    idle: np.ndarray
    blocked: np.ndarray

    @property
    def interval(self) -> np.ndarray:
        """Return the lower and upper ends as two points."""
        return np.clip([self.point - self.spread.reach, self.point + self.spread.reach], 0, 1)

    def doubts(self, quantity: str) -> Iterator[str]:
        if self.idle.any():
            yield (
                f"{self._names(self.idle)} {_verb(self.idle, 'has', 'have')} no effect on "
                f"{quantity!r} where it was observed, so no estimate can be made. Check that no "
                "intervention or later Free sets the value, or leave it out of the unknowns."
            )
        close = np.clip(0.02 * self.spread.reach, 1e-8, 1e-3)
        for side, distance in {"lower": self.point, "upper": 1 - self.point}.items():
            if (there := (distance <= close) & ~self.idle).any():
                yield (
                    f"{self._names(there)} {_verb(there, 'sits on its', 'sit on their')} {side} "
                    "bound. The best value may lie beyond it: widen the bounds, or check the model."
                )
        if self.blocked.any():
            yield (
                f"the model fails to run if {self._names(self.blocked)} moves any further, so the "
                "best fit may lie beyond. Check the model's rates and the populations."
            )
        yield from self._vague()

    def rivals(self, loss: Loss, ends: list[Optimum]) -> Iterator[str]:
        """Report a second optimum that the data do not rule out, and the intervals miss."""
        least, spare = loss.total(ends[0].predicted), len(loss.seen) - len(self.point)
        exact = 1e-12 * np.sum(loss.observations.values**2)
        margin = stats.chi2.ppf(0.95, 1) * (1 if loss.counts else max(least, exact) / spare)
        for end in ends[1:]:
            apart = abs(end.point - self.point) > 2 * self.spread.reach + 1e-3
            if apart.any() and loss.total(end.predicted) < least + margin:
                other = self.unknowns.describe(end.point, apart)
                yield (
                    f"another start ended at {other}, which fits about as well and lies "
                    "outside the intervals. Narrow the bounds to choose between the two."
                )
                return

    def _vague(self) -> Iterator[str]:
        low, high = self.unknowns.values(self.interval)
        anywhere = (np.ptp(self.interval, axis=0) > 0.9) & ~self.idle
        wide = anywhere | (high - low > 0.5 * abs(self.unknowns.values(self.point)))
        trading = wide & (self.spread.inflation > 5) & ~self.idle
        groups = self._groups(trading)
        if groups:
            yield (
                f"some unknowns trade off against each other: {'; '.join(map(self._names, groups))}"
                ". A change in one is made up by the others, so the data pin down only a "
                "combination. Fix one from other knowledge, or use sample() to carry the doubt on."
            )
        if (rest := anywhere & ~trading).any():
            yield (
                f"the data cannot pin down {self._names(rest)}: nearly any value within the "
                "bounds fits. Add observations, or fix the value from other knowledge."
            )

    def _groups(self, trading: np.ndarray) -> list[np.ndarray]:
        """Join each trading unknown to those with which it is most correlated."""
        covariance = self.spread.covariance
        sizes = np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
        ties = abs(covariance / sizes / sizes[:, None])
        np.fill_diagonal(ties, 0)
        linked = trading[:, None] & (ties >= 0.9 * ties.max(axis=1, keepdims=True))
        _, group = connected_components(linked, directed=False)
        return [group == each for each in np.unique(group[trading])]

    def _names(self, marked: np.ndarray) -> str:
        return listing(np.array(self.unknowns.labels)[marked], _MOST_NAMES)


def residual_doubts(loss: Loss, predicted: np.ndarray, slopes: np.ndarray) -> Iterator[str]:
    """Check what the intervals assume of the errors."""
    observations, spare = loss.observations, len(predicted) - slopes.shape[1]
    errors = loss.seen - observations.fresh(predicted)
    if np.linalg.norm(errors) <= 1e-3 * np.linalg.norm(loss.seen):
        return  # all that is left is rounding
    if loss.counts and (odd := (loss.expected(predicted) < 1e-6) & (loss.seen >= 1)).any():
        yield (
            f"the model expects no cases for {observations.describe(odd)}, where some were "
            "observed, and those pull hard on the fit. Check the initial cases and the flows."
        )
        return
    deviance = loss.total(predicted)
    if loss.name == "poisson" and deviance > max(1.5 * spare, stats.chi2.isf(_RARELY, spare)):
        yield (
            f"the counts vary {deviance / spare:,.1f} times as much as Poisson counts do, so the "
            "intervals are too narrow. Use loss='negative_binomial'."
        )
    # Take out what the estimates' own errors add: it is smooth, and the intervals allow for it.
    noise = np.sqrt(loss.pattern(predicted))
    errors, slopes = errors / noise, (observations.fresh(slopes.T) / noise).T
    errors -= slopes @ np.linalg.lstsq(slopes, errors)[0]
    pairs = (errors * np.roll(errors, 1))[observations.follows]
    correlation = pairs.sum() / np.sum(errors**2)
    if correlation > 0.3 and pairs.sum() > stats.norm.isf(_RARELY) * np.linalg.norm(pairs):
        advice = "" if observations.cumulative else " For running totals, give cumulative=True."
        yield (
            f"each residual resembles the one before (correlation {correlation:.2f}), so the model "
            f"misses some of the data's shape, and the intervals are too narrow.{advice}"
        )
    # Counts that are mostly zero have errors that follow the model's curve, in every region.
    whole = not (loss.seen % 1).any()
    judged = (observations.fresh(predicted) >= 3) | (not whole)
    errors *= noise / np.sqrt(loss.likeliest_pattern(predicted))
    if (factor := _shared_errors(errors[judged], observations.without(~judged))) > 1.3:
        yield (
            f"the regions' errors move together from day to day: their sum varies {factor:.1f} "
            "times as much as that of independent errors, so the intervals are too narrow. Fit "
            "the total over the regions, or weekly totals, or revise the model."
        )


def _shared_errors(errors: np.ndarray, observations: Observations) -> float:
    """Return how much a day's errors vary together, or 1 if chance explains it: Friedman's test."""
    ranks = np.zeros(len(errors))
    for each in (each for each in observations.series if len(each) > 1):
        centred = stats.rankdata(errors[each]) - (len(each) + 1) / 2
        ranks[each] = centred / (centred.std() or 1.0)
    regions = np.bincount(observations.rows, ranks != 0)
    sums, regions = np.bincount(observations.rows, ranks)[regions > 1], regions[regions > 1]
    if len(regions) < 2:
        return 1.0
    factor = np.mean(sums**2 / regions)
    freedom = len(regions) / np.mean(1 - 1 / regions)
    return float(factor) if stats.chi2.sf(factor * freedom, freedom) < _RARELY else 1.0


def _verb(marked: np.ndarray, one: str, several: str) -> str:
    return one if marked.sum() == 1 else several

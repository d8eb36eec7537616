"""Draw from the posterior of a fit, with emcee."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metapop._support import listing, progress, warn
from metapop.analysis._fitting._losses import LOG_DISPERSIONS, Loss
from metapop.analysis._fitting._search import Optimum
from metapop.analysis._fitting._trials import Trials

# emcee trusts its autocorrelation time from a chain 50 times as long.
_TIMES_NEEDED = 50
_MOST_DISAGREEMENT = 1.1  # Gelman and Rubin's R
_STEPS_A_CHECK = 100


@dataclass(frozen=True)
class Posterior:
    """A flat prior on points, times the likelihood. A dispersion is one more, last, unknown."""

    trials: Trials
    loss: Loss
    best: Optimum
    covariance: np.ndarray
    robust: bool
    workers: int

    def draw(self, n: int, seed: int | None, max_steps: int) -> np.ndarray:
        """Return n points. The chains run until they have converged and hold that many."""
        import emcee

        rng = np.random.default_rng(seed)
        walkers = self._walkers(rng)
        stream = np.random.RandomState(rng.integers(2**32)).get_state()
        state = emcee.State(walkers, random_state=stream)
        # A whole step between two walkers lets a third jump from one mode to another.
        moves = [(emcee.moves.DEMove(sigma=0.3), 0.9), (emcee.moves.DEMove(gamma0=1.0), 0.1)]
        with (
            self.trials.mapper(self.best.point, self.workers) as each,
            progress("Sampling", max_steps) as advance,
        ):
            sampler = emcee.EnsembleSampler(
                *walkers.shape,
                lambda points: np.array(list(each(self._log_density, points))),
                moves=moves,
                vectorize=True,
            )
            while sampler.iteration < max_steps:
                steps = max(_STEPS_A_CHECK, sampler.iteration // 5)
                steps = min(steps, max_steps - sampler.iteration)
                for _ in sampler.sample(state, iterations=steps, skip_initial_state_check=True):
                    advance()
                state = sampler.get_last_sample()
                chain = sampler.get_chain(discard=sampler.iteration // 4)
                unsettled, independent = _judge(chain)
                if not unsettled.any() and independent >= n:
                    break
        self._report(unsettled, independent, n, max_steps)
        points = chain.reshape(-1, chain.shape[2])[:, : len(self.best.point)]
        return rng.choice(points, n, replace=n > len(points))

    def _report(self, unsettled: np.ndarray, independent: float, n: int, max_steps: int) -> None:
        labels = np.array([*self.trials.unknowns.labels, "the dispersion"][: len(unsettled)])
        if unsettled.any():
            warn(
                f"the chains have not converged for {listing(labels[unsettled], 30)} in "
                f"{max_steps:,} steps, so the draws may misstate the uncertainty. Raise max_steps, "
                "narrow the bounds, or fix unknowns that trade off."
            )
        elif independent < n:
            warn(
                f"the {n:,} draws are worth only about {independent:,.0f} independent ones. "
                f"Raise max_steps above {max_steps:,}, or ask for fewer."
            )

    def _walkers(self, rng: np.random.Generator) -> np.ndarray:
        """Scatter the walkers about the best point, drawing in any that the model cannot run."""
        centre = np.clip(self.best.point, 1e-10, 1 - 1e-10)
        count = max(16, 4 * len(centre))
        offsets = rng.multivariate_normal(0 * centre, self.covariance, count, check_valid="ignore")
        offsets += 1e-10 * rng.standard_normal(offsets.shape)
        if self.loss.name == "negative_binomial":
            low, high = LOG_DISPERSIONS
            share = (math.log(self.loss.dispersion) - low) / (high - low)
            centre = np.append(centre, share)
            offsets = np.column_stack([offsets, rng.normal(0, 0.01, count)])
        # The intervals are straight lines through what may be a curved valley.
        floor = self._log_density(centre) - 5 * len(centre)
        walkers = np.empty(offsets.shape)
        for k, offset in enumerate(offsets):
            for shrink in 0.5 ** np.arange(40):
                walkers[k] = 1 - abs(1 - abs(centre + shrink * offset))  # mirrored at the bounds
                if self._log_density(walkers[k]) > floor:
                    break
        return walkers

    def _log_density(self, point: np.ndarray) -> float:
        if point.min() < 0 or point.max() > 1:
            return -math.inf
        loss, predicted = self.loss, self.trials(point[: len(self.best.point)])
        if np.isnan(predicted[0]):
            return -math.inf
        if loss.name == "negative_binomial":
            low, high = LOG_DISPERSIONS
            return loss.log_likelihood(predicted, math.exp(low + point[-1] * (high - low)))
        if loss.counts:
            return loss.log_likelihood(predicted, math.inf)
        squares = loss.total(predicted)
        if self.robust:
            squares = np.sum((loss.seen - loss.observations.fresh(predicted)) ** 2 / self._pattern)
        # Normal errors, with their size integrated out under the prior 1 / size.
        return -len(predicted) / 2 * math.log(squares + 1e-300)

    @cached_property
    def _pattern(self) -> np.ndarray:
        return self.loss.pattern(self.best.predicted)


def _judge(chain: np.ndarray) -> tuple[np.ndarray, float]:
    """Mark the unknowns that have not converged, and count the independent draws."""
    from emcee.autocorr import integrated_time

    steps, walkers, _ = chain.shape
    with np.errstate(all="ignore"):
        time = np.maximum(integrated_time(chain, tol=0), 1)
        # The time misses walkers that each keep to a place of their own.
        disagreement = np.sqrt(chain.var(axis=(0, 1)) / chain.var(axis=0).mean(axis=0))
    settled = (steps >= _TIMES_NEEDED * time) & (disagreement < _MOST_DISAGREEMENT)
    return ~settled, steps * walkers / time.max()

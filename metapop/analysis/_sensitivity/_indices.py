"""Sensitivity indices, from the inputs and outcomes of many runs."""

import numpy as np
from scipy import stats
from scipy.stats import qmc

from metapop._support import listing, warn

_RESAMPLES = 400
_BINS = 8


def partial_rank_correlations(
    inputs: np.ndarray, outcomes: np.ndarray, labels: list[str]
) -> dict[str, np.ndarray]:
    """Correlate the ranks of each input and the outcome, less what the other inputs explain."""
    ranks = stats.rankdata(np.column_stack([inputs, outcomes]), axis=0)
    ranks -= ranks.mean(axis=0)
    runs, count = inputs.shape
    prcc = np.zeros(count)
    for j in range(count):
        others, pair = np.delete(ranks, [j, count], axis=1), ranks[:, [j, count]]
        rest = pair - others @ np.linalg.lstsq(others, pair)[0]
        sizes = np.linalg.norm(rest, axis=0)
        if sizes.min() > 1e-6:  # or else the other inputs explain everything
            prcc[j] = np.clip(rest[:, 0] @ rest[:, 1] / sizes.prod(), -1, 1)
    if turning := [label for j, label in enumerate(labels) if _turns(ranks, j)]:
        warn(
            f"the outcome both rises and falls with {listing(turning)}, which a correlation "
            "understates. Use method='sobol'."
        )
    freedom = runs - count - 1
    with np.errstate(divide="ignore"):
        z, t = np.arctanh(prcc), prcc * np.sqrt(freedom / (1 - prcc**2))
    reach = stats.norm.ppf(0.975) / np.sqrt(freedom - 1)
    return {
        "prcc": prcc,
        "low": np.tanh(z - reach),
        "high": np.tanh(z + reach),
        "p_value": 2 * stats.t.sf(abs(t), freedom),
    }


def _turns(ranks: np.ndarray, j: int) -> bool:
    """Tell whether the outcome's mean rank clearly goes both up and down along one input."""
    others, outcome = np.delete(ranks, [j, -1], axis=1), ranks[:, -1]
    rest = outcome - others @ np.linalg.lstsq(others, outcome)[0]
    bins = np.array_split(rest[np.argsort(ranks[:, j])], _BINS)
    means = np.array([each.mean() for each in bins])
    error = np.sqrt(2 * np.mean([each.var(ddof=1) / len(each) for each in bins]))
    rise = (means - np.minimum.accumulate(means)).max()
    fall = (np.maximum.accumulate(means) - means).max()
    return min(rise, fall) > max(4.5 * error, 0.05 * len(ranks))


def sobol_design(inputs: int, samples: int, rng: np.random.Generator) -> np.ndarray:
    """Stack two samples, A and B, and then A with each column in turn taken from B."""
    A, B = np.hsplit(qmc.Sobol(2 * inputs, bits=64, rng=rng).random(samples), 2)
    return np.vstack([A, B, *(np.where(taken, B, A) for taken in np.eye(inputs, dtype=bool))])


def sobol_indices(
    outcomes: np.ndarray, samples: int, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """Return the indices for the outcomes of a `sobol_design`, with bootstrap intervals."""

    def indices(blocks: np.ndarray) -> np.ndarray:
        parts = {"f_A": blocks[:1], "f_B": blocks[1:2], "f_AB": blocks[2:, None]}
        found = stats.sobol_indices(func=parts, n=samples)
        return np.array([found.first_order, found.total_order])

    blocks = outcomes.reshape(-1, samples)
    # SciPy's own bootstrap of these indices takes no seed.
    again = [indices(blocks[:, rng.integers(samples, size=samples)]) for _ in range(_RESAMPLES)]
    ends = {"": indices(blocks)}
    ends["_low"], ends["_high"] = np.quantile(again, [0.025, 0.975], axis=0)
    orders = enumerate(["first_order", "total_order"])
    return {order + end: values[k] for k, order in orders for end, values in ends.items()}

"""Which inputs an outcome depends on: partial rank correlations and Sobol indices."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.stats import qmc

from metapop import engine
from metapop._support import checked_choice, checked_count, checked_seed, listing, warn
from metapop.analysis._fitting import Free, Unknowns, check_bounds
from metapop.analysis._sensitivity._indices import (
    partial_rank_correlations,
    sobol_design,
    sobol_indices,
)
from metapop.errors import ModelError, SimulationError

Outcome = Callable[[engine.Result], Any]


def sensitivity(
    sim: engine.Simulator,
    ranges: Mapping[str, Any] | Iterable[Free],
    outcome: str | Outcome,
    *,
    method: str = "prcc",
    samples: int = 1024,
    seed: int = 0,
    workers: int | None = None,
    executor: Any = None,
) -> pd.DataFrame:
    """Vary several inputs at once, and measure how much an outcome depends on each.

    Parameters
    ----------
    sim : Simulator
    ranges : mapping, or list of Free
        Each key is a parameter or an initial size, as in `Simulator.ensemble`. Each value is
        ``(low, high)``, for an even spread, or a distribution from `scipy.stats`.
    outcome : str or function
        An expression, for all regions together on the last day; or a function that turns
        a Result into one number or date.
    method : {"prcc", "sobol"}
        Partial rank correlations, or shares of the outcome's variance.
    samples : int
        "prcc" makes this many runs. "sobol" needs a power of two, and makes
        ``samples * (inputs + 2)`` runs.
    seed : int
        Chooses the inputs' values, and seeds stochastic runs.
    workers, executor : optional
        As in `Simulator.ensemble`.

    Returns
    -------
    DataFrame
        A row per input. For "prcc": ``prcc``, its 95% interval ``low`` to ``high``, and
        ``p_value``. For "sobol": ``first_order`` and ``total_order``, each followed by its
        interval (``first_order_low`` and so on).

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 10_000})
    >>> sim = mp.Simulator(G, mp.models.SIR, initial={"A": {"I": 10}}, days=100)
    >>> ranges = {"beta": (0.3, 0.6), "gamma": (0.1, 0.2)}
    >>> sensitivity(sim, ranges, "R", samples=200)["prcc"].round().to_dict()
    {'beta': 1.0, 'gamma': -1.0}
    """
    solver = engine.solver_of(sim)
    checked_choice(method, "method", ("prcc", "sobol"), SimulationError)
    labels, to_values = _varied(solver.inputs, ranges)
    samples, seed = checked_count(samples, "samples"), checked_seed(seed) or 0
    _check_design(method, samples, len(labels))
    keep, rng = (
        functools.partial(_as_number, _outcome(solver.inputs, outcome)),
        np.random.default_rng(seed),
    )
    if method == "prcc":
        points = qmc.LatinHypercube(len(labels), rng=rng).random(samples)
    else:
        points = sobol_design(len(labels), samples, rng)
    runs = engine.Overrides(solver.inputs, labels).table(to_values(points))
    found = np.array(sim.ensemble(runs, seed=seed, keep=keep, workers=workers, executor=executor))
    _check_outcomes(found, runs, solver)
    if method == "prcc":
        columns = partial_rank_correlations(runs.to_numpy(), found, labels)
    else:
        if solver.random:
            warn(
                "the runs differ by chance, and chance's share of the variance is counted into "
                "every total_order. Use method='ode' in the Simulator, or read first_order alone."
            )
        columns = sobol_indices(found, samples, rng)
    return pd.DataFrame(columns, pd.Index(labels, name="input"))


def _varied(
    inputs: engine.Inputs, ranges: Any
) -> tuple[list[str], Callable[[np.ndarray], np.ndarray]]:
    """Return the labels, and a function from rows of quantiles to rows of values."""
    if not isinstance(ranges, Mapping):
        unknowns = Unknowns(inputs, ranges)
        return unknowns.labels, unknowns.values
    if not ranges:
        raise ModelError("ranges is empty. Give some, as in {'beta': (0.2, 0.6)}.")
    quantiles = [_quantile_function(name, spread) for name, spread in ranges.items()]

    def to_values(points: np.ndarray) -> np.ndarray:
        return np.column_stack([f(column) for f, column in zip(quantiles, points.T, strict=True)])

    return engine.Overrides(inputs, ranges).labels, to_values


def _quantile_function(name: object, spread: Any) -> Callable[[np.ndarray], np.ndarray]:
    for method in ("ppf", "icdf"):  # SciPy's older and newer distributions, with their numbers
        if hasattr(spread, method) and not hasattr(spread, "freeze"):
            return getattr(spread, method)
    if not isinstance(spread, tuple | list | np.ndarray) or len(spread) != 2:
        raise ModelError(
            f"the range of {name} is {spread!r:.60}. Give (low, high), or a distribution such as "
            "scipy.stats.loguniform(0.01, 1)."
        )
    low, high = spread
    check_bounds(name, low, high)
    return stats.uniform(low, high - low).ppf


def _check_design(method: str, samples: int, inputs: int) -> None:
    if method == "sobol" and inputs == 1:
        raise SimulationError("method 'sobol' shares the variance among inputs. Give two or more.")
    fewest = max(16, 2 * inputs)
    if samples < fewest:
        raise SimulationError(f"samples is {samples}. Give at least {fewest}, and better hundreds.")
    if method == "sobol" and samples.bit_count() != 1:
        raise SimulationError(
            f"samples is {samples}, and method 'sobol' needs a power of two. "
            f"Give {2 ** samples.bit_length()}."
        )


def _outcome(inputs: engine.Inputs, outcome: Any) -> Outcome:
    if callable(outcome):
        return outcome
    engine.checked_quantity(outcome, inputs.model)
    return functools.partial(_final_total, outcome)


def _final_total(expression: str, result: engine.Result) -> float:
    return engine.checked_total(engine.record_of(result), expression, slice(-1, None))[0]


def _as_number(outcome: Outcome, result: engine.Result) -> float:
    value = outcome(result)
    if isinstance(value, pd.Series | np.ndarray) and value.size == 1:
        value = np.asarray(value).flat[0]
    if value is None or value is pd.NaT or value is pd.NA:
        return math.nan
    if isinstance(value, pd.Timestamp | np.datetime64):
        return (pd.Timestamp(value) - engine.record_of(result).calendar.rows[0]) / pd.Timedelta(
            days=1
        )
    if not isinstance(value, int | float | np.number | np.bool_):
        raise SimulationError(
            f"outcome returned a {type(value).__name__}. Return one number or date: pick a region "
            "and a day, or take a sum or a maximum."
        )
    return float(value)


def _check_outcomes(found: np.ndarray, runs: pd.DataFrame, solver: engine.Solver) -> None:
    if (missing := ~np.isfinite(found)).any():
        first = (f"{label} = {value:.4g}" for label, value in runs[missing].iloc[0].items())
        raise SimulationError(
            f"the outcome is missing or infinite in {missing.sum():,} of {len(found):,} runs, such "
            f"as that with {listing(first)}. Narrow the ranges, or have outcome return a value for "
            "them: for an arrival that never comes, a day after the end."
        )
    noise = 10 * solver.rtol if solver.method == "ode" else 1e-12
    if np.ptp(found) <= min(noise, 1e-5) * abs(found).max():
        raise SimulationError(
            f"the outcome is {found[0]:.6g} in every run, so there is nothing to explain. Check "
            "that the run has initial cases, and that no intervention sets these inputs."
        )

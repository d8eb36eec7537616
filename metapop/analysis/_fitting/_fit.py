"""Fit a model's unknowns to observations."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from metapop import _support
from metapop.analysis._fitting._doubts import Estimates, residual_doubts, without_effect
from metapop.analysis._fitting._fitted import Fit
from metapop.analysis._fitting._free import Free, Unknowns
from metapop.analysis._fitting._intervals import spread
from metapop.analysis._fitting._losses import LOSSES, Loss
from metapop.analysis._fitting._posterior import Posterior
from metapop.analysis._fitting._screening import screened
from metapop.analysis._fitting._search import Optimum, Search
from metapop.analysis._fitting._trials import Map, Trials
from metapop.engine import (
    Inputs,
    Result,
    Simulator,
    check_estimates,
    record_of,
    solver_of,
    worker_count,
)
from metapop.errors import DataError, SimulationError
from metapop.graph import doubts_held, estimates_text


def fit(
    sim: Simulator,
    observed: pd.Series | pd.DataFrame,
    quantity: str,
    free: Free | Iterable[Free],
    *,
    loss: str = "least_squares",
    cumulative: bool | None = None,
    period: int | str | None = None,
    robust: bool = True,
    starts: int = 5,
    seed: int = 0,
    max_steps: int | None = None,
    workers: int | None = None,
) -> Fit:
    """Find the parameters and initial sizes that best explain some observations.

    It warns, by name, of each unknown that the observations cannot pin down.

    Parameters
    ----------
    sim : Simulator
        With method "ode" or "daily". Its own values are the first start.
    observed : DataFrame or Series
        Days by regions, with NaN for gaps. A Series is the region that it is named after, or
        with no name all regions together.
    quantity : str
        What was observed, as an expression: ``"incidence(I)"``, ``"rho * cumulative(H)"``.
    free : Free or list of Free
    loss : {"least_squares", "poisson", "negative_binomial"}
    cumulative : bool, optional
        Whether `observed` holds running totals, each with the errors of those before it.
        Default: if `quantity` is one, or adds up compartments that nobody leaves.
    period : int or "since_previous", optional
        Each observation totals so many days, which end on its date; or the days since the row
        before. For new cases, a PeriodIndex says so itself.
    robust : bool
        Let least-squares intervals allow for errors that differ in size, or add up. False gives
        the textbook intervals, which are too narrow for most case counts.
    starts : int
        How many searches to make, each from another point.
    seed : int
        Chooses those points.
    max_steps : int, optional
        The limit on each search. Default: 200, and 10 more for each unknown.
    workers : int, optional
        The most threads to use. Default: one a core.

    Returns
    -------
    Fit

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 10_000, "B": 5_000}, [("A", "B", 50), ("B", "A", 50)])
    >>> sim = mp.Simulator(G, mp.models.SIR, initial={"A": {"I": 10}}, days=60)
    >>> cases = sim.run(params={"beta": 0.4, "gamma": 0.2})["I"]
    >>> fitted = fit(sim, cases, "I", [Free("beta", 0.1, 2), Free("gamma", 0.05, 1)])
    >>> fitted.params["estimate"].round(3).to_dict()
    {'beta': 0.4, 'gamma': 0.2}
    """
    _check_arguments(sim, loss, cumulative, robust)
    inputs = solver_of(sim).inputs
    unknowns, notes = Unknowns(inputs, free), list[str]()
    starts, seed = _support.checked_count(starts, "starts", 1000), _support.checked_seed(seed) or 0
    workers = worker_count(workers, 1024)
    max_steps = 200 + 10 * len(unknowns) if max_steps is None else max_steps
    max_steps = _support.checked_count(max_steps, "max_steps")
    used = screened(observed, quantity, inputs, cumulative, period, loss != "least_squares", notes)
    for note in notes:
        _support.warn(note)
    if len(unknowns) >= len(used):
        raise DataError(
            f"a fit needs more observations than unknowns, and this has {len(used):,} for "
            f"{len(unknowns):,}. Add observations, or share unknowns between regions or stages."
        )

    quick, given = Trials(sim, unknowns, used), unknowns.point(_given(inputs, unknowns))
    trials = quick.precise()
    with (
        # On matrices this small, BLAS's threads mostly wait for each other, and for the runs.
        threadpool_limits(1, "blas"),
        trials.mapper(given, workers) as each,
        _support.progress("Fitting", starts) as advance,
    ):
        search = Search(trials, each, max_steps, advance)
        measure, ends = search.best(Loss(loss, used), search.starts(given, starts, seed))
        estimates = _estimates(trials, measure, ends[0], given, each, robust)
    best = ends[0]
    doubts = _doubts(estimates, measure, ends, quantity, robust, max_steps)
    result = _whole_run(sim, unknowns, estimates.point)
    doubts += used.meaning.doubts(record_of(result).parameters)
    with doubts_held() as guessed:
        check_estimates(record_of(result), "the fit", used.predicted)
    doubts += [estimates_text(inputs.network, guessed)] if guessed else []
    for doubt in doubts:
        _support.warn(doubt)

    interval = estimates.interval if best.converged else np.full((2, len(unknowns)), np.nan)
    values = unknowns.values(np.vstack([estimates.point, interval]))
    labels = pd.Index(unknowns.labels, name="unknown")
    start = Optimum(estimates.point, best.predicted, best.converged)
    return Fit(
        params=pd.DataFrame(values.T, labels, ["estimate", "low", "high"]),
        rmse=math.sqrt(np.mean((best.predicted - used.values) ** 2)),
        r2=_r2(used.values, best.predicted),
        result=result,
        converged=best.converged,
        dispersion=measure.dispersion if loss == "negative_binomial" else None,
        warnings=(*notes, *doubts),
        _quantity=quantity,
        _posterior=Posterior(quick, measure, start, estimates.spread.covariance, robust, workers),
        _simulator=sim,
    )


def _check_arguments(sim: Simulator, loss: object, cumulative: object, robust: object) -> None:
    if (solver := solver_of(sim)).random:
        raise SimulationError(
            f"a fit needs the same values to give the same run, and method {solver.method!r} does "
            "not. Fit with method 'ode', then give sample() to this simulator's ensemble()."
        )
    _support.checked_choice(loss, "loss", LOSSES, SimulationError)
    _support.check_switch(robust, "robust")
    if cumulative is not None:
        _support.check_switch(cumulative, "cumulative")


def _given(inputs: Inputs, unknowns: Unknowns) -> np.ndarray:
    """Return the simulator's own value for each unknown, or NaN where it has none."""
    values = []
    shape = (len(inputs.calendar.steps), len(inputs.network.index))
    tables = {**dict(zip(inputs.model.compartments, inputs.initial, strict=True)), **inputs.tables}
    for target in unknowns.overrides.targets:
        table = np.broadcast_to(tables[target.name], shape)
        values.append(table[target.steps or slice(None), target.regions or slice(None)].mean())
    return np.array(values)


def _estimates(
    trials: Trials, loss: Loss, best: Optimum, given: np.ndarray, each: Map, robust: bool
) -> Estimates:
    slopes, blocked = trials.slopes(best.point, best.predicted, each, central=True)
    idle = without_effect(trials, best, slopes, each)
    # The search leaves such an unknown anywhere, and it may yet shape the rest of the run.
    point = np.where(idle, given, best.point)
    if not np.allclose(trials(point), best.predicted, rtol=1e-6):
        point = best.point  # each is idle only while another stays put
    slopes[:, idle] = 0
    uncertainty = spread(loss, best.predicted, slopes, robust)
    return Estimates(trials.unknowns, point, slopes, uncertainty, idle, blocked)


def _doubts(
    estimates: Estimates,
    loss: Loss,
    ends: list[Optimum],
    quantity: str,
    robust: bool,
    max_steps: int,
) -> list[str]:
    best = ends[0]
    if not best.converged:
        return [
            f"the fit did not converge in {max_steps:,} steps, so the estimates are only where it "
            "stopped, and have no intervals. Raise max_steps, narrow the bounds, or fit fewer "
            "unknowns."
        ]
    doubts = [*estimates.doubts(quantity), *estimates.rivals(loss, ends)]
    if robust or loss.counts:
        doubts += residual_doubts(loss, best.predicted, estimates.slopes)
    if (r2 := _r2(loss.observations.values, best.predicted)) < -0.5:
        doubts.append(
            f"the fit is much worse than a flat line (R2 is {r2:.3g}). Check that {quantity!r} is "
            "what was observed, and check the bounds and the initial cases."
        )
    return doubts


def _whole_run(sim: Simulator, unknowns: Unknowns, point: np.ndarray) -> Result:
    try:
        return sim.run(**unknowns.overrides.for_run(unknowns.values(point)))
    except SimulationError as error:
        raise SimulationError(
            f"the fit found {unknowns.describe(point)}, but the whole run then fails: {error}"
        ) from error


def _r2(seen: np.ndarray, predicted: np.ndarray) -> float:
    return float(1 - np.mean((predicted - seen) ** 2) / seen.var()) if np.ptp(seen) else math.nan

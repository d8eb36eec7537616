"""Drive the kernels across a run's days."""

import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError

import numpy as np

from metapop.engine._inputs import whole_people
from metapop.engine._kernels import (
    MOST_PEOPLE,
    STAGES,
    Chance,
    Stepper,
    integrate,
    iterate,
    leap,
    poisson_tables,
)
from metapop.engine._methods._faults import fault_error
from metapop.engine._methods._scipy_solvers import cross_day, function_change
from metapop.engine._methods._workspace import Run
from metapop.engine._packing import FINE, STIFF
from metapop.errors import SimulationError

# Edges and values handled in one call of a kernel. Ctrl-C is only noticed between calls.
_WORK_A_CALL = 5_000_000


def solve(run: Run, seed: np.random.SeedSequence | None, cancel: threading.Event | None) -> None:
    """Fill the run's history by its plan's method."""
    if seed is not None:
        _stochastic(run, seed, cancel)
    elif run.plan.method == "daily":
        _daily(run, cancel)
    elif run.model._derivative is None:
        _ode(run, cancel)
    else:
        stiff = False
        for day, _ in _stretches(run, cancel, longest=1):
            stiff = cross_day(run, day, stiff)


def _ode(run: Run, cancel: threading.Event | None) -> None:
    frame, elapsed = run.history.shape[1:], float(run.calendar.elapsed)
    stepper = Stepper(
        run.plan.rtol, run.atol, np.ones(1), np.empty((STAGES, *frame)), np.empty(frame)
    )
    stiff_until, patience = 0, 1
    for day, stop in _stretches(run, cancel):
        while day < stop:
            if day < stiff_until:
                _check_cancelled(cancel)
                cross_day(run, day, stiff=True)
                day += 1
                continue
            status = integrate(*run.arrays, stepper, run.history, day, stop, elapsed)
            if status != STIFF:
                _check(run, status)
                break
            # Each failed attempt is costly, so wait twice as long before the next.
            day = int(run.scratch.fault[0])
            stiff_until, patience, stepper.step[0] = day + patience, 2 * patience, 1.0


def _daily(run: Run, cancel: threading.Event | None) -> None:
    in_python, elapsed = run.model._derivative is not None, float(run.calendar.elapsed)
    extra = np.zeros((run.compartments, run.regions))
    for day, stop in _stretches(run, cancel, longest=1 if in_python else None):
        if in_python:
            extra = function_change(run, day, elapsed + day, run.history[day, : run.compartments])
        _check(run, iterate(*run.arrays, extra, run.history, day, stop, elapsed))


def _stochastic(run: Run, seed: np.random.SeedSequence, cancel: threading.Event | None) -> None:
    plan, travel, state = run.plan, run.plan.travel, run.history[0, : run.compartments]
    if max(state.max(), travel.inflow.max()) > MOST_PEOPLE:
        raise SimulationError(
            f"method 'stochastic' counts up to {MOST_PEOPLE:.0e} people. Check the populations."
        )
    words = seed.generate_state(5, np.uint64)
    state[:] = whole_people(state, plan.order, int(words[4] >> np.uint64(12)) / 2**52)
    chance = Chance(
        steps=plan.steps_per_day,
        rng=words[:4],
        tables=poisson_tables(),
        rates=np.empty(run.history.shape[1:]),
        change=np.empty(state.shape),
        arrivals=np.zeros((run.compartments, run.regions + 1)),
        rounds=np.empty(run.regions, dtype=np.int64),
        phase=np.empty(len(travel.other) + run.regions),
        sizes=np.empty(run.regions + 1),
        drawn=np.empty(run.regions),
        leaving=np.empty(run.compartments),
    )
    elapsed = float(run.calendar.elapsed)
    for day, stop in _stretches(run, cancel, steps=plan.steps_per_day):
        _check(run, leap(*run.arrays, chance, plan.order, run.history, day, stop, elapsed))


def _stretches(
    run: Run, cancel: threading.Event | None, longest: int | None = None, steps: int = 1
) -> Iterator[tuple[int, int]]:
    days = len(run.history) - 1
    work = steps * (len(run.plan.travel.other) + 10 * run.history[0].size)
    length = longest or max(1, _WORK_A_CALL // work)
    for first in range(0, days, length):
        _check_cancelled(cancel)
        yield first, min(first + length, days)


def _check_cancelled(cancel: threading.Event | None) -> None:
    if cancel is not None and cancel.is_set():
        raise CancelledError


def _check(run: Run, status: int) -> None:
    if status != FINE:
        raise fault_error(run, status)

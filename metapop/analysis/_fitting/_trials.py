"""Trial runs: the model's value for each observation, at any point."""

import copy
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Self

import numpy as np

from metapop.analysis._fitting._free import Unknowns
from metapop.analysis._fitting._influence import batches, influence
from metapop.analysis._fitting._observations import Observations
from metapop.engine import Simulator, record_of, solver_of
from metapop.errors import SimulationError
from metapop.model import equations_of

# The adaptive solver's answer jumps by about rtol where its steps change. Slopes are taken over
# a change 10,000 times as large, so that a jump cannot pass for one.
_RTOL = 1e-9
_FORWARD, _CENTRAL = 1e-5, 1e-4
# A shorter run is mostly Python, which threads only slow down.
_SECONDS_FOR_THREADS = 1e-3

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


class Trials:
    """A simulator that stops at the last observation. A run that fails gives NaN."""

    def __init__(self, sim: Simulator, unknowns: Unknowns, observations: Observations) -> None:
        self.unknowns, self.observations = unknowns, observations
        self.reached = influence(unknowns.overrides.targets, observations)
        self._batches, self._days = batches(self.reached), int(observations.rows.max())
        self.sim = self._given = sim

    def precise(self) -> Self:
        """Return trials whose runs are exact enough to take slopes of."""
        return self._with_rtol(min(solver_of(self._given).rtol, _RTOL))

    def rough(self) -> Self:
        """Return trials that are quick even at wild values, to tell good points from bad."""
        return self._with_rtol(1e-3)

    def _with_rtol(self, rtol: float) -> Self:
        twin = copy.copy(self)
        twin.sim = self._given.replace(rtol=rtol)
        return twin

    def run(self, point: np.ndarray) -> np.ndarray:
        """Return the model's values, or raise the SimulationError that says why there are none."""
        run = self.sim.start(**self.unknowns.overrides.for_run(self.unknowns.values(point)))
        run.advance(self._days)
        predicted = self.observations.predicted(record_of(run.result()))
        # The bound leaves room to square and add them.
        if not (usable := abs(predicted) < 1e100).all():
            where, quantity = self.observations.describe(~usable), self.observations.meaning.text
            raise SimulationError(f"{quantity!r} is not a finite number for {where}.")
        return predicted

    def __call__(self, point: np.ndarray) -> np.ndarray:
        try:
            return self.run(point)
        except SimulationError:
            return np.full(len(self.observations), np.nan)

    def slopes(
        self, point: np.ndarray, here: np.ndarray, each: Map, central: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return (observations, unknowns) slopes, and mark the unknowns whose step failed."""
        steps = self.unknowns.steps(point, _CENTRAL if central else _FORWARD)
        steps = np.where(point + steps <= 1, steps, -steps)
        slopes, failed = np.zeros(self.reached.shape), np.zeros(len(point), dtype=bool)

        def measure(group: list[int]) -> None:
            found: list[np.ndarray] = []
            for step in (steps[group], -steps[group]):
                shares = point[group] + step
                if shares.min() >= 0 and shares.max() <= 1 and (central or not found):
                    change = self(moved(point, group, shares)) - here
                    if np.isnan(change[0]):
                        failed[group] = True
                    else:
                        found.append(change[:, None] / step)
            if found:
                slopes[:, group] = sum(found) / len(found) * self.reached[:, group]

        list(each(measure, [[j] for j in range(len(point))] if central else self._batches))
        return slopes, failed

    @contextmanager
    def mapper(self, point: np.ndarray, workers: int) -> Iterator[Map]:
        """Yield a `map` that uses threads if a run at this point is long enough to gain."""
        seconds = []
        for _ in range(4):  # the first may compile
            began = time.perf_counter()
            self(point)
            seconds.append(time.perf_counter() - began)
        in_python = equations_of(self.observations.inputs.model).derivative is not None
        if workers == 1 or in_python or min(seconds) < _SECONDS_FOR_THREADS:
            yield map
            return
        pool = ThreadPoolExecutor(workers)
        try:
            yield pool.map
        finally:
            pool.shutdown(cancel_futures=True)


def moved(point: np.ndarray, which: int | list[int], shares: float | np.ndarray) -> np.ndarray:
    """Return a copy of the point with some unknowns elsewhere."""
    point = point.copy()
    point[which] = shares
    return point

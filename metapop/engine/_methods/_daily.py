"""Method "daily": the one-day difference equation."""

import numpy as np

from metapop.engine import _kernels
from metapop.engine._methods._faults import check_status
from metapop.engine._methods._method import Method
from metapop.engine._methods._scipy_solvers import function_change
from metapop.model import equations_of


class Daily(Method):
    def begin(self, state: np.ndarray) -> None:
        self._no_change = np.zeros(state.shape)

    def advance(self, frames: np.ndarray, day: int) -> None:
        work = self.work
        if equations_of(work.model).derivative is None:
            self._iterate(self._no_change, frames, day)
            return
        for row, step in enumerate(range(day, day + len(frames) - 1)):
            work.check_cancelled()
            state = frames[row, : work.compartments]
            change = function_change(work, step, work.elapsed + step, state)
            self._iterate(change, frames[row : row + 2], step)

    def _iterate(self, change: np.ndarray, frames: np.ndarray, day: int) -> None:
        status = _kernels.iterate(self.work.arrays, change, frames, day, self.work.elapsed)
        check_status(self.work, status, frames, day, whole_days=True)

"""Method "ode": the adaptive kernel, and SciPy for stiff days and for Python functions."""

import numpy as np

from metapop.engine import _kernels
from metapop.engine._inputs import Inputs
from metapop.engine._methods._faults import check_status
from metapop.engine._methods._method import Method
from metapop.engine._methods._scipy_solvers import cross_day
from metapop.engine._methods._stalls import switches_at
from metapop.engine._packing import STIFF, FlowOrder
from metapop.model import equations_of

# Single precision rounds arrivals by about 1e-7, so it serves no tighter tolerance than this.
_SINGLES_RTOL = 1e-6
_INSTANT = 1e-15  # of a day: enough to move a count off zero


class Ode(Method):
    @staticmethod
    def flow_order(inputs: Inputs, rtol: float, steps_per_day: int | None) -> FlowOrder:
        migrating = inputs.network.coupling != "commuting" and inputs.model.transitions
        return "blocks" if migrating and rtol >= _SINGLES_RTOL else "destination"

    def begin(self, state: np.ndarray) -> None:
        # The error allowed in a count near zero is rtol of one person, or of a smaller seed.
        self._atol = self.rtol * max(1e-12, min([1.0, *filter(None, state.sum(axis=1).tolist())]))
        frame = self.work.frame_shape
        memory = np.ones(1), np.empty((_kernels.STAGES, *frame)), np.empty(frame)
        self._stepper = _kernels.Stepper(self.rtol, self._atol, *memory)
        self._in_python = equations_of(self.work.model).derivative is not None
        self._stiff, self._stiff_until, self._patience = False, 0, 1

    def advance(self, frames: np.ndarray, day: int) -> None:
        work = self.work
        while len(frames) > 1:
            if self._in_python or day < self._stiff_until:
                work.check_cancelled()
                self._stiff = cross_day(work, frames, day, self.rtol, self._atol, self._stiff)
                frames, day = frames[1:], day + 1
                continue
            status = _kernels.integrate(work.arrays, self._stepper, frames, day, work.elapsed)
            if status != STIFF:
                check_status(work, status, frames, day)
                return
            frames, day = frames[work.day - day :], work.day
            just_after = frames[1] + _INSTANT * self._stepper.slopes[0]
            if not work.packed.compiled.ramps and switches_at(work, just_after, day):
                work.use(work.packed.with_ramps)
                self._stepper.step[0] = 1.0
                continue
            # Each failed attempt is costly, so wait twice as long before the next.
            self._stiff, self._stiff_until = True, day + self._patience
            self._patience, self._stepper.step[0] = 2 * self._patience, 1.0

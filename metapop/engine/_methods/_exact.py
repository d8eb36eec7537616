"""Method "exact": every transition and every journey is an event of its own."""

import numpy as np

from metapop.engine import _kernels
from metapop.engine._inputs import Inputs
from metapop.engine._methods._chance import RandomMethod
from metapop.engine._methods._event_limit import MOST_EVENTS, check_events
from metapop.engine._methods._faults import check_status
from metapop.engine._packing import PAUSE_AT, PAUSED, WORK, FlowOrder

# Ctrl-C is only noticed between calls of the kernel.
_EVENTS_A_CALL = 1e6


class Exact(RandomMethod):
    @staticmethod
    def flow_order(inputs: Inputs, rtol: float, steps_per_day: int | None) -> FlowOrder:
        return "origin"

    def prepare(self) -> None:
        self._events, self._look_ahead_at = self.new_events(), 2 * _EVENTS_A_CALL
        self._events.clock[PAUSE_AT] = _EVENTS_A_CALL

    def advance(self, frames: np.ndarray, day: int) -> None:
        work, clock = self.work, self._events.clock
        while (
            status := _kernels.enact(work.arrays, self._events, frames, day, work.elapsed)
        ) == PAUSED:
            frames, day = frames[work.day - day :], work.day
            work.check_cancelled()
            if clock[WORK] >= self._look_ahead_at:
                check_events(work, frames[1], day, clock[WORK])
                self._look_ahead_at = min(3 * clock[WORK], MOST_EVENTS)
            clock[PAUSE_AT] += _EVENTS_A_CALL
        check_status(work, status, frames, day)

"""Method "stochastic": whole people who move at random, in steps that it chooses or is given."""

import numpy as np

from metapop._support import day_text, warn
from metapop.engine import _kernels
from metapop.engine._inputs import Inputs
from metapop.engine._methods._chance import RandomMethod
from metapop.engine._methods._faults import check_status
from metapop.engine._packing import BLOCK, COMMUTING, PAUSED, STIFF, Chance, FlowOrder, Leaps, Pool

_STEPS_WHEN_STIFF = 24


class Stochastic(RandomMethod):
    takes_steps = True

    @staticmethod
    def flow_order(inputs: Inputs, rtol: float, steps_per_day: int | None) -> FlowOrder:
        if inputs.network.coupling == "commuting":
            return "destination"
        return "origin" if steps_per_day else "blocks"

    def prepare(self) -> None:
        if self.steps_per_day:
            self._chance = self._new_chance(self.steps_per_day)
        else:
            self._events, self._leaps = self.new_events(), self._new_leaps()

    def advance(self, frames: np.ndarray, day: int) -> None:
        if self.steps_per_day:
            self._step_evenly(frames, day)
            return
        work, status = self.work, PAUSED
        while status == PAUSED:
            work.check_cancelled()
            status = _kernels.leap(
                work.arrays, self._events, self._leaps, frames, day, work.elapsed
            )
            done = work.day - day + (status == PAUSED)
            frames, day = frames[done:], day + done
        if status != STIFF:
            check_status(work, status, frames, day)
            return
        self.steps_per_day = _STEPS_WHEN_STIFF
        self.prepare()
        self._step_evenly(frames, day)
        warn(
            f"on {day_text(work.calendar.steps[day])} the model is too fast to follow, as when "
            "many people pass through a stage of a few seconds. From then on this run takes "
            f"{_STEPS_WHEN_STIFF} fixed steps a day, which lengthen each stay by up to a step. "
            "Merge such a stage with the next, or state steps_per_day."
        )

    def _step_evenly(self, frames: np.ndarray, day: int) -> None:
        work, arrays, packed = self.work, self.work.arrays, self.work.packed
        if packed.travel.coupling != COMMUTING:
            arrays = arrays._replace(travel=packed.roads.travel)
        status = _kernels.step_evenly(arrays, self._chance, packed.order, frames, day, work.elapsed)
        check_status(work, status, frames, day)

    def _new_pool(self) -> Pool:
        signed, normal = np.zeros((2, BLOCK * (self.work.regions // 2 + 17)), np.float32)
        return Pool(self.rng, signed, normal, np.zeros(1, np.int64))

    def _new_chance(self, steps: int) -> Chance:
        compartments, regions = self.work.compartments, self.work.regions
        return Chance(
            steps=steps,
            rng=self.rng,
            pool=self._new_pool(),
            tables=_kernels.poisson_tables(),
            rates=np.empty(self.work.frame_shape),
            change=np.empty((compartments, regions)),
            arrivals=np.zeros((compartments, regions + 1)),
            rounds=np.empty(regions, dtype=np.int64),
            phase=self.phase,
            seats=np.empty(len(self.phase)),
            sizes=np.empty(regions + 1),
            drawn=np.zeros(regions + 1 + BLOCK),
            leaving=np.empty(compartments),
            going=np.empty(compartments),
        )

    def _new_leaps(self) -> Leaps:
        compartments, regions = counts = self.work.compartments, self.work.regions
        course = self.work.frame_shape[0] + compartments, regions
        with_outside = compartments, regions + 1
        return Leaps(
            flux=np.zeros((2, *counts)),
            steep=np.zeros((2, *counts)),
            driven=np.zeros((len(self.work.model.transitions), regions)),
            large=np.ones(with_outside),
            outward=np.zeros(counts),
            missed=np.zeros(with_outside),
            reserve=np.zeros(counts),
            by_trunk=np.zeros(counts, bool),
            inflow=np.zeros(regions),
            lanes=np.zeros(compartments + 1, np.int64),
            in_bulk=np.zeros(compartments, np.int64),
            ones=np.ones(regions),
            slopes=np.zeros((_kernels.STAGES, *course)),
            mean=np.zeros(course),
            trial=np.zeros(counts),
            moved=np.zeros((compartments + 1, regions + 1)),
            middle=np.zeros(counts),
            noise=np.zeros(counts),
            offer=np.zeros(counts),
            arrivals=np.zeros(with_outside),
            seats=np.zeros(len(self.phase)),
            rows=np.zeros((4, regions + 1 + BLOCK)),
            pool=self._new_pool(),
            strain=np.array([1.0, 0.0]),
        )

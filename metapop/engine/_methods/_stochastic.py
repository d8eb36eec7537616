"""Method "stochastic": whole people who move at random, in fixed steps."""

import numpy as np

from metapop.engine import _kernels
from metapop.engine._inputs import Inputs
from metapop.engine._methods._faults import check_status
from metapop.engine._methods._method import Method
from metapop.engine._packing import COUNTS, Chance, FlowOrder, Travel
from metapop.errors import SimulationError

_GENERATOR_WORDS = 4


class Stochastic(Method):
    random, default_steps = True, 24
    _begun = 0

    @staticmethod
    def flow_order(inputs: Inputs, rtol: float) -> FlowOrder:
        return "destination" if inputs.network.coupling == "commuting" else "origin"

    def begin(self, state: np.ndarray) -> None:
        packed, most = self.work.packed, _kernels.MOST_PEOPLE
        if max(state.max(), packed.travel.inflow.max()) > most:
            raise SimulationError(
                f"method 'stochastic' counts up to {most:.0e} people. Check the populations."
            )
        assert self.stream is not None
        # After those of the generator, the stream has a word to round each state with.
        self._begun += 1
        words = self.stream.generate_state(_GENERATOR_WORDS + self._begun, np.uint64)
        state[:] = _whole_people(state, packed.order, (int(words[-1]) >> 12) / 2**52)
        if self._begun > 1:
            return
        compartments, regions = state.shape
        self._chance = Chance(
            steps=self.steps_per_day,
            rng=words[:_GENERATOR_WORDS],
            tables=_kernels.poisson_tables(),
            rates=np.empty(self.work.frame_shape),
            change=np.empty(state.shape),
            arrivals=np.zeros((compartments, regions + 1)),
            rounds=np.empty(regions, dtype=np.int64),
            phase=_first_phases(packed.travel, self.stream),
            sizes=np.empty(regions + 1),
            drawn=np.empty(regions),
            leaving=np.empty(compartments),
            going=np.empty(compartments),
        )

    def advance(self, frames: np.ndarray, day: int) -> None:
        work, order = self.work, self.work.packed.order
        status = _kernels.leap(work.arrays, self._chance, order, frames, day, work.elapsed)
        check_status(work, status, frames, day)


def _first_phases(travel: Travel, stream: np.random.SeedSequence) -> np.ndarray:
    """Draw each head count's offset. Its return flow has the same, so equal flows round alike."""
    if travel.coupling != COUNTS:
        return np.empty(0)
    regions = len(travel.owner)
    draws = np.random.default_rng(stream.spawn(1)[0]).random(regions + 1)
    by_region = np.append(draws[travel.place], draws[-1])  # the last is the world outside
    origins = np.repeat(draws[:-1], np.diff(travel.starts).astype(int))
    return np.append(origins + by_region[travel.other], draws[:-1] + draws[-1]) % 1


def _whole_people(state: np.ndarray, order: np.ndarray, offset: float) -> np.ndarray:
    """Round without bias, given an offset that is uniform in [0, 1).

    Fractions are carried from one value to the next, so each region's total and the grand total
    move by less than one person, and not at all where they are whole.
    """
    listed = state[:, order].T
    whole = np.floor(listed)
    carried = np.floor(np.cumsum(listed - whole) + offset)
    rounded = np.empty_like(state)
    rounded[:, order] = (whole + np.diff(carried, prepend=0).reshape(listed.shape)).T
    return rounded

"""What the random methods share: whole people, a random stream, and the memory for events."""

import numpy as np

from metapop.engine import _kernels
from metapop.engine._methods._method import Method
from metapop.engine._packing import (
    CLOCK_SIZE,
    COMMUTING,
    COUNTS,
    NEXT_SEAT,
    NOW,
    WIDTH,
    Events,
    Travel,
)
from metapop.errors import SimulationError

_GENERATOR_WORDS = 4


class RandomMethod(Method):
    random = True
    _begun = 0

    def begin(self, state: np.ndarray) -> None:
        packed, most = self.work.packed, _kernels.MOST_PEOPLE
        if max(state.max(), packed.travel.inflow.max()) > most:
            raise SimulationError(
                f"a random run counts up to {most:.0e} people. Check the populations."
            )
        assert self.stream is not None
        # After those of the generator, the stream has a word to round each state with.
        self._begun += 1
        words = self.stream.generate_state(_GENERATOR_WORDS + self._begun, np.uint64)
        state[:] = _whole_people(state, packed.order, (int(words[-1]) >> 12) / 2**52)
        if self._begun == 1:
            counts = packed.travel.coupling == COUNTS
            self.rng = words[:_GENERATOR_WORDS]
            self.phase = _first_phases(packed.roads.travel, self.stream) if counts else np.empty(0)
            self.prepare()

    def prepare(self) -> None:
        """Make the working memory, once `rng` and `phase` are set."""

    def new_events(self) -> Events:
        work, roads, seats = self.work, self.work.packed.roads, len(self.phase)
        counts, transitions = (work.compartments, work.regions), len(work.model.transitions)
        places = work.regions if roads.travel.coupling == COMMUTING else 0
        clock = np.zeros(CLOCK_SIZE)
        clock[[NOW, WIDTH, NEXT_SEAT]] = 1.0, 1.0, np.inf
        return Events(
            rng=self.rng,
            roads=roads,
            timed=work.packed.compiled.timed,
            clock=clock,
            small=np.zeros((work.compartments, work.regions + 1), bool),
            single=np.zeros((transitions, work.regions), bool),
            reach=np.zeros(counts),
            pace=np.zeros((work.regions, transitions + work.compartments + 1)),
            batch=np.ones((work.regions, transitions)),
            tree=np.zeros(2 << (work.regions - 1).bit_length()),
            running=np.empty((work.compartments, len(roads.origin))),
            summed=np.zeros(counts, bool),
            low=np.empty(len(work.scratch.registers)),
            high=np.empty(len(work.scratch.registers)),
            phase=self.phase,
            seats=np.zeros(seats),
            alone=np.zeros(seats, bool),
            seat_tree=np.zeros(2 * seats),
            bulk_flow=np.zeros(seats),
            spare=np.zeros(seats),
            filler=np.zeros(work.regions, np.int64),
            present=np.zeros((work.compartments + transitions, places)),
            anchor=np.zeros((work.compartments + transitions, places)),
            slack=np.zeros(places),
        )


def _first_phases(travel: Travel, stream: np.random.SeedSequence) -> np.ndarray:
    """Draw each head count's offset. Its return flow has the same, so equal flows round alike."""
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

"""Index the flows by origin, in the ways that events and leaps read them."""

import numpy as np

from metapop._support import check_memory
from metapop.engine._packing._chance_arrays import Roads
from metapop.engine._packing._kernel_arrays import BLOCK, COMMUTING, Travel
from metapop.errors import SimulationError


def new_roads(travel: Travel, for_leaps: bool) -> Roads:
    starts = travel.starts.astype(int)
    ends = travel.other[: None if travel.coupling == COMMUTING else 0]
    into = np.argsort(ends, kind="stable")
    into_starts = np.searchsorted(ends[into], range(len(starts)))
    live = _live(travel, starts, travel.flow[: None if for_leaps else 0])
    return Roads(travel, np.repeat(travel.owner, np.diff(starts)), into_starts, into, *live)


def _live(travel: Travel, starts: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, ...]:
    size, done = int(np.count_nonzero(rows)), 0
    advice = "Run fewer days at a time, or merge regions with aggregate()."
    check_memory(8.0 * size, "the flows", advice, SimulationError)
    flow, other = np.zeros(size + BLOCK, np.float32), np.zeros(size, np.uint32)
    live_starts = np.empty((len(rows), len(starts)), np.int64)
    trunk = np.empty((len(rows), len(starts) - 1, 2))
    group = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    for row, flows in enumerate(rows):
        slots = np.flatnonzero(flows)
        at = live_starts[row] = done + np.searchsorted(slots, starts)
        with np.errstate(over="ignore"):
            singles = flows[slots].astype(np.float32)
        # By origin, and then busiest first: the bits of positive numbers are in their order.
        falling = np.argsort((group[slots] << 32) - singles.view(np.int32), kind="stable")
        flow[done : at[-1]], other[done : at[-1]] = singles[falling], travel.other[slots[falling]]
        first = at[:-1, None] + np.arange(BLOCK)
        heads, inside = flow[first].astype(float), first < at[1:, None]
        trunk[row, :, 0] = heads.sum(axis=1, where=inside)
        trunk[row, :, 1] = heads.min(axis=1, where=inside, initial=np.inf)
        done = at[-1]
    return live_starts, flow, other, trunk

"""Journeys along the edges out of one region."""

import numpy as np

from metapop.engine._kernels._compiling import as_int, branching, inlined, kernel, total
from metapop.engine._kernels._draws import uniform
from metapop.engine._packing import COUNTS, Events, Program, Roads, Travel


@inlined
def slots_of(travel: Travel, origin: int) -> tuple[int, int]:
    """An origin's first slot, and the one after its last, which is its outflow."""
    group = travel.place[origin]
    return as_int(travel.starts[group]), as_int(travel.starts[group + 1])


@branching
def sum_reach(events: Events, day: int, c: int, origin: int) -> float:
    """Add up the flow along which people of a count leave one by one, and return it."""
    travel, small, total = events.roads.travel, events.small[c], 0.0
    first, stop = slots_of(travel, origin)
    flows = events.bulk_flow if travel.coupling == COUNTS else travel.flow[travel.flow_row[day]]
    flow, other, running = (
        flows[first:stop],
        travel.other[first:stop],
        events.running[c, first:stop],
    )
    everywhere = small[origin]
    for j in range(len(flow)):
        total += flow[j] * (everywhere | small[other[j]])
        running[j] = total
    events.summed[c, origin] = True
    return total


@inlined
def pick_slot(events: Events, day: int, c: int, origin: int) -> int:
    """Draw the edge that one person takes."""
    if not events.summed[c, origin]:
        sum_reach(events, day, c, origin)
    first, stop = slots_of(events.roads.travel, origin)
    running, size = events.running[c], stop - first
    mark = uniform(events.rng) * running[stop - 1]
    while size > 1:
        half = size >> 1
        first += half * (running[first + half - 1] < mark)
        size -= half
    return first


@inlined
def move(program: Program, frame: np.ndarray, c: int, origin: int, destination: int) -> None:
    """Move one person. Either end may be the world outside."""
    if origin < frame.shape[1]:
        frame[c, origin] -= 1.0
    if destination < frame.shape[1]:
        frame[c, destination] += 1.0
        if origin < frame.shape[1]:
            frame[len(frame) - 1, destination] += program.infected[c]


@inlined
def live_edges(roads: Roads, day: int, group: int) -> tuple[np.ndarray, np.ndarray]:
    """The flows and destinations of an origin's edges that carry anyone today."""
    starts = roads.live_starts[roads.travel.flow_row[day]]
    first, stop = starts[group], starts[group + 1]
    return roads.live_flow[first:stop], roads.live_other[first:stop]


@kernel
def set_out(going: np.ndarray, other: np.ndarray, people: float, arrivals: np.ndarray) -> float:
    """Send those who were drawn, as far as there are people. Return how many went."""
    gone = total(going)
    if gone > people:
        gone = 0.0
        for j in range(len(going)):
            going[j] = min(going[j], people - gone)
            gone += going[j]
    for j in range(len(going)):
        arrivals[other[j]] += going[j]
    return gone

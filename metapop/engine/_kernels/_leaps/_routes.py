"""Split a step's travel into the journeys that are events, and those that move in bulk."""

import math

import numpy as np

from metapop.engine._kernels._compiling import as_int, copy, fill, inlined, kernel, summing, total
from metapop.engine._kernels._draws import uniform
from metapop.engine._kernels._events import live_edges, slots_of, sum_reach, travelling
from metapop.engine._kernels._leaps._expectation import NOWHERE, SCATTERED, WIDESPREAD
from metapop.engine._kernels._leaps._sizes import FEW, HELD_BACK
from metapop.engine._packing import COUNTS, NOW, Arrays, Events, Leaps, Program

# An edge's seats are all events if more than this share of them could change a small count.
_RARE = 0.02
# Arrivals and departures below this share of a count change its variance by under 1% in a step,
# and get no second draw.
_SLOW = 0.02
# From this share of the edges on, a product with all flows is quicker than one origin at a time.
_MANY_EDGES = 0.04
# The least share of a count's travel that its busiest edges must carry, to answer for all.
_TRUNK = 0.1
_GOLDEN = (math.sqrt(5) - 1) / 2


@kernel
def route(arrays: Arrays, events: Events, leaps: Leaps, frame: np.ndarray, end: float) -> None:
    program, travel, day = arrays.program, events.roads.travel, arrays.scratch.fault[0]
    regions, h, counts = frame.shape[1], end - events.clock[NOW], travel.coupling == COUNTS
    departures = leaps.rows[1, :regions]
    copy(travel.departures[travel.region_row[day]], departures)
    for i in range(regions):
        leaps.inflow[i] = travel.inflow[travel.region_row[day], i] * leaps.large[0, i]
    if counts:
        _sort_seats(program, events, leaps, frame)
        take_seats(events.rng, events.seats, h / (1.0 - events.clock[NOW]), leaps.seats)
        for seat in range(len(events.seats)):
            if events.alone[seat]:
                events.seats[seat] += leaps.seats[seat]
                leaps.seats[seat] = 0.0
            events.spare[seat], events.bulk_flow[seat] = leaps.seats[seat], leaps.seats[seat] / h
        for group in range(regions):
            i = travel.owner[group]
            departures[i] = total(events.bulk_flow[travel.starts[group] : travel.starts[group + 1]])
            leaps.inflow[i] = events.bulk_flow[len(travel.other) + group]
    leaps.lanes[len(program.weight)] = 0
    for c in program.movers:
        large, edges = leaps.large[c], 0
        mixed = total(large) <= regions
        fill(leaps.missed[c], 0.0)
        for group in range(regions):
            i = as_int(travel.owner[group])
            events.summed[c, i], reach = False, departures[i]
            if large[i] and counts:
                reach = sum_reach(events, day, c, i) if mixed else 0.0
                _miss(events, leaps, day, c, i, program.weight[c] * leaps.offer[c, i])
            elif large[i]:
                flow, other = live_edges(events.roads, day, group)
                reach = _flow_to_small(flow, other, large) if mixed else 0.0
            edges += (travel.starts[group + 1] - travel.starts[group]) * large[i]
            events.reach[c, i], leaps.outward[c, i] = reach, max(0.0, departures[i] - reach)
        if counts:
            fill(leaps.reserve[c], HELD_BACK)
        else:
            _hold_back(arrays, events, leaps, frame, c, h)
        leaps.in_bulk[c] = SCATTERED if edges else NOWHERE
        if edges > _MANY_EDGES * len(travel.other):
            leaps.lanes[leaps.lanes[len(program.weight)]] = c
            leaps.lanes[len(program.weight)] += 1
            leaps.in_bulk[c] = WIDESPREAD


@inlined
def _hold_back(
    arrays: Arrays, events: Events, leaps: Leaps, frame: np.ndarray, c: int, h: float
) -> None:
    """Turn `reserve` from a count's travel into the share that waits for the second draw."""
    reserve, large, travel = leaps.reserve[c], leaps.large[c], events.roads.travel
    trunks = events.roads.trunk[travel.flow_row[arrays.scratch.fault[0]]]
    for group in range(len(trunks)):
        i, trunk, least = travel.owner[group], trunks[group, 0], trunks[group, 1]
        moving, reserve[i], leaps.by_trunk[c, i] = reserve[i] * h * large[i], 0.0, False
        if moving <= _SLOW * frame[c, i]:
            continue
        # Two standard deviations of what the second draw has to answer.
        share = math.sqrt(moving) / frame[c, i]
        leaps.by_trunk[c, i] = (
            events.reach[c, i] == 0.0
            and least * arrays.program.weight[c] * leaps.offer[c, i] * h > FEW
            and trunk > max(_TRUNK, 50.0 * share) * leaps.outward[c, i]
        )
        reserve[i] = 0.0 if leaps.by_trunk[c, i] else min(HELD_BACK, share)


@summing
def _flow_to_small(flow: np.ndarray, other: np.ndarray, large: np.ndarray) -> float:
    reach = 0.0
    for j in range(len(flow)):
        reach += flow[j] * (1.0 - large[other[j]])
    return reach


@inlined
def _sort_seats(program: Program, events: Events, leaps: Leaps, frame: np.ndarray) -> None:
    """Choose each region's filler, and the edges on which each seat is an event."""
    travel, weight, small = events.roads.travel, program.weight, events.small
    for group in range(frame.shape[1]):
        i, filler, few = as_int(travel.owner[group]), 0, 0.0
        first, stop = slots_of(travel, i)
        other, risk, pool = travel.other[first:stop], leaps.rows[0], travelling(weight, frame, i)
        for c in range(len(weight)):
            few += weight[c] * frame[c, i] * small[c, i]
            filler = c if weight[c] * frame[c, i] > weight[filler] * frame[filler, i] else filler
        crowded = pool > 0.0 and not small[filler, i]
        # Small counts may grow a little within the step.
        fill(risk[: len(other)], (few + 0.25 * FEW * weight[filler]) / pool if crowded else 1.0)
        for c in program.movers:
            share = 1.0 if c == filler else weight[c] * frame[c, i] / pool
            for j in range(len(other) if crowded and not small[c, i] else 0):
                risk[j] += share * small[c, other[j]]
        for j in range(len(other)):
            events.alone[first + j] = risk[j] > _RARE
        events.filler[i], events.alone[len(travel.other) + group] = filler, small[0, i]


@kernel
def take_seats(rng: np.ndarray, seats: np.ndarray, part: float, taken: np.ndarray) -> None:
    """Take a part of each number of seats, rounded up or down without bias."""
    start = uniform(rng)
    for j in range(len(seats)):
        offset = start + _GOLDEN * j
        taken[j] = min(seats[j], np.floor(seats[j] * part + (offset - np.floor(offset))))
        seats[j] -= taken[j]


@inlined
def _miss(events: Events, leaps: Leaps, day: int, c: int, origin: int, offer: float) -> None:
    """Note how far a product with the day's flows would overstate the arrivals in bulk."""
    travel, missed = events.roads.travel, leaps.missed[c]
    first, stop = slots_of(travel, origin)
    flow, other = travel.flow[travel.flow_row[day], first:stop], travel.other[first:stop]
    in_bulk = events.bulk_flow[first:stop]
    for j in range(len(flow)):
        missed[other[j]] += offer * (flow[j] - in_bulk[j])

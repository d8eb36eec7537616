"""Draw every event that changes a small count, in order of time, over one *phase* of a day.

This is Gillespie's direct method with the regions in a sum tree. An event changes the paces of
one or two regions, so its cost grows with the logarithm of their number.
"""

import math

import numpy as np

from metapop.engine._kernels._compiling import as_int, branching, fill, inlined, kernel, start_day
from metapop.engine._kernels._draws import uniform
from metapop.engine._kernels._events._channels import (
    evaluate_in,
    narrow_window,
    part_at_risk,
    set_paces,
)
from metapop.engine._kernels._events._commuters import (
    add_residents,
    count_present,
    has_strayed,
    pick_home,
)
from metapop.engine._kernels._events._journeys import move, pick_slot, slots_of
from metapop.engine._kernels._events._seats import (
    book_seats,
    ends_of,
    fill_seat,
    issue_seats,
    next_seat,
)
from metapop.engine._kernels._events._sum_tree import find_leaf, set_leaf, sum_leaves
from metapop.engine._kernels._rates import execute, load_day, load_state, settled_rate
from metapop.engine._packing import (
    BAD_RATE,
    COMMUTING,
    COUNTS,
    END,
    FINE,
    MISSES,
    NEXT_SEAT,
    NOW,
    PAUSE_AT,
    PAUSED,
    WIDTH,
    WINDOW_END,
    WINDOWS,
    WORK,
    Arrays,
    Events,
)


@branching
def open_day(
    arrays: Arrays, events: Events, before: np.ndarray, frame: np.ndarray, day: int
) -> None:
    load_day(arrays, day)
    start_day(before, len(arrays.program.weight), frame)
    issue_seats(events.roads.travel, events.phase, day, events.seats)
    events.clock[NOW] = events.clock[WINDOWS] = 0.0


@kernel
def draw_everything(events: Events, day: int) -> None:
    """Treat every count as small."""
    travel = events.roads.travel
    departures, regions = travel.departures[travel.region_row[day]], len(travel.owner)
    for c in range(len(events.small)):
        for i in range(regions):
            events.small[c, i], events.summed[c, i] = True, False
            events.reach[c, i] = 0.0 if travel.coupling == COUNTS else departures[i]
    fill(events.single.reshape(events.single.size), True)
    fill(events.alone, True)


@branching
def open_phase(arrays: Arrays, events: Events, frame: np.ndarray, end: float) -> None:
    clock, coupling = events.clock, events.roads.travel.coupling
    clock[END], clock[WINDOW_END], clock[NEXT_SEAT] = end, clock[NOW], np.inf
    if coupling == COUNTS:
        book_seats(events)
    elif coupling == COMMUTING:
        count_present(arrays, events, frame)


@branching
def cross_phase(arrays: Arrays, events: Events, frame: np.ndarray, midnight: float) -> int:
    """Go on to the phase's end. After PAUSED, another call goes on as if nothing had happened."""
    clock, tree, rng, travel = events.clock, events.tree, events.rng, events.roads.travel
    regions = frame.shape[1]
    while clock[NOW] < clock[END] or clock[NEXT_SEAT] < np.inf:
        if clock[WORK] >= clock[PAUSE_AT]:
            return PAUSED
        if clock[NOW] >= clock[WINDOW_END]:
            if not _open_window(arrays, events, frame, midnight):
                return BAD_RATE
            if clock[WINDOW_END] <= clock[NOW] < clock[END]:
                continue
        when = clock[NOW] - math.log(uniform(rng)) / tree[1]
        if clock[NEXT_SEAT] <= min(when, clock[WINDOW_END]):
            clock[NOW] = clock[NEXT_SEAT]
            seat = next_seat(events)
            fill_seat(arrays.program, events, frame, seat)
            here, there = ends_of(events.roads, seat)
        elif when < clock[WINDOW_END]:
            clock[NOW] = when
            group, mark = find_leaf(tree, uniform(rng) * tree[1])
            if not tree[len(tree) // 2 + group] > 0.0:
                continue
            here, there = _fire(arrays, events, frame, as_int(travel.owner[group]), mark, midnight)
        else:
            clock[NOW] = clock[WINDOW_END]
            continue
        clock[WORK] += 1.0
        for i in (here, there):
            if i < regions and (i < 0 or not _update(arrays, events, frame, i, midnight)):
                return BAD_RATE
        if travel.coupling == COMMUTING and here < regions:
            first, stop = slots_of(travel, here)
            for slot in range(first, stop - 1):
                i = as_int(travel.other[slot])
                if has_strayed(events, i) and not _update(arrays, events, frame, i, midnight):
                    return BAD_RATE
    return FINE


@branching
def _open_window(arrays: Arrays, events: Events, frame: np.ndarray, midnight: float) -> bool:
    """Set every pace, for as long a time as the bounds on `t` have lately been tight enough."""
    clock, order = events.clock, events.roads.travel.owner
    clock[WIDTH] = min(1.0, 2.0 * clock[WIDTH])
    clock[WINDOW_END] = min(clock[END], clock[NOW] + clock[WIDTH])
    clock[WINDOWS], clock[MISSES] = clock[WINDOWS] + 1.0, 0.0
    load_state(arrays.program, arrays.scratch.registers, frame, midnight)
    execute(arrays.program.every_time, arrays.scratch.registers)
    for group in range(len(order)):
        total = set_paces(arrays, events, frame, as_int(order[group]), midnight, True)
        if total < 0.0:
            return False
        events.tree[len(events.tree) // 2 + group] = total
    sum_leaves(events.tree)
    return True


@inlined
def _update(arrays: Arrays, events: Events, frame: np.ndarray, i: int, midnight: float) -> bool:
    total = set_paces(arrays, events, frame, i, midnight, False)
    set_leaf(events.tree, as_int(events.roads.travel.place[i]), total)
    return total >= 0.0


@inlined
def _fire(
    arrays: Arrays, events: Events, frame: np.ndarray, i: int, mark: float, midnight: float
) -> tuple[int, int]:
    """Fire the channel that holds the mark. Return the regions that changed: n is none, -1 bad."""
    program, pace, channel, nowhere = arrays.program, events.pace[i], 0, frame.shape[1]
    for each in range(len(pace)):
        channel = each if (mark >= 0.0) & (pace[each] > 0.0) else channel
        mark -= pace[each]
    c = channel - len(program.rate)
    if c < 0:
        return _transit(arrays, events, frame, channel, i, midnight), nowhere
    if c == len(program.weight):
        frame[0, i] += 1.0
        return i, nowhere
    slot = pick_slot(events, arrays.scratch.fault[0], c, i)
    destination = as_int(events.roads.travel.other[slot])
    if events.roads.travel.coupling == COUNTS:
        # The traveller takes a seat that moves in bulk, so one of its fillers stays behind.
        filler = events.filler[i]
        if events.spare[slot] < 1.0 or (destination < nowhere and frame[filler, destination] < 1.0):
            return nowhere, nowhere
        events.spare[slot] -= 1.0
        frame[filler, i] += 1.0
        if destination < nowhere:
            frame[filler, destination] -= 1.0
            frame[len(frame) - 1, destination] -= program.infected[filler]
    move(program, frame, c, i, destination)
    return i, destination


@inlined
def _transit(
    arrays: Arrays, events: Events, frame: np.ndarray, k: int, i: int, midnight: float
) -> int:
    program, clock, people, nowhere = (
        arrays.program,
        events.clock,
        events.batch[i, k],
        frame.shape[1],
    )
    source, mixing = program.source[k], program.mixes[k]
    if mixing or events.timed:
        evaluate_in(arrays, events, frame, i, midnight, mixing)
        rate = settled_rate(program, arrays.scratch.registers, k, i)
        if rate < 0.0:
            arrays.scratch.fault[1], arrays.scratch.fault[2] = k, i
            return -1
        rate *= part_at_risk(program, events, frame, k, i)
        if uniform(events.rng) * events.pace[i, k] * people >= rate:
            clock[MISSES] += 1.0
            if events.timed and clock[MISSES] > 32 + nowhere:
                narrow_window(clock)
            return nowhere
        clock[MISSES] = max(0.0, clock[MISSES] - 2.0)
        if mixing and source >= 0:
            i = pick_home(arrays, events, frame, k, i)
            if i < 0:
                return nowhere
    frame[len(program.weight) + k, i] += people
    for c, change in ((source, -people), (program.target[k], people)):
        if c >= 0:
            frame[c, i] += change
            if events.roads.travel.coupling == COMMUTING:
                add_residents(arrays, events, frame, c, i, change)
    return i

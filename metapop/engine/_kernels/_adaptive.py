"""Steps of the kernel's own choosing: events where counts are small, and leaps for the rest.

Each step draws the events of its first half, then the leap, then the events of its second half.
"""

import numpy as np

from metapop.engine._kernels._compiling import by_reference, entry, inlined
from metapop.engine._kernels._events import cross_phase, fill_waiting_seats, open_day, open_phase
from metapop.engine._kernels._leaps import move_in_bulk, plan, route
from metapop.engine._packing import (
    BATCH,
    COMMUTING,
    FINE,
    NOW,
    PAUSE_AT,
    PAUSED,
    STIFF,
    WORK,
    Arrays,
    Events,
    Leaps,
)

# A day that needs more steps than this, or more events than that and so many a region, is stiff.
_MOST_STEPS, _MOST_EVENTS, _MOST_EVENTS_A_REGION = 20_000, 5e6, 5e4
# A channel that would fire more often than this in a phase moves several people at a time.
_MOST_FIRINGS = 16_384.0


@entry
def leap(
    given: Arrays, memory: Events, bulk: Leaps, days: np.ndarray, first: int, elapsed: float
) -> int:
    """Fill the frames after that of day `first`. PAUSED comes at the end of day `fault[0]`."""
    arrays, events, leaps, work = by_reference(given), by_reference(memory), by_reference(bulk), 0.0
    frames = by_reference(days)
    for day in range(first, first + len(frames) - 1):
        if work > _MOST_EVENTS:
            return PAUSED
        frame = frames[day - first + 1]
        open_day(arrays, events, frames[day - first], frame, day)
        status, steps = _cross_day(arrays, events, leaps, frame, elapsed + day)
        if status != FINE:
            return status
        work += events.clock[WORK] + steps * (100.0 + frame.size)
    return FINE


@inlined
def _cross_day(
    arrays: Arrays, events: Events, leaps: Leaps, frame: np.ndarray, midnight: float
) -> tuple[int, int]:
    clock = events.clock
    clock[WORK], clock[PAUSE_AT] = 0.0, _MOST_EVENTS + _MOST_EVENTS_A_REGION * frame.shape[1]
    leaps.strain[1] = 0.0
    for step in range(1, _MOST_STEPS):
        start = clock[NOW]
        status, end, in_bulk = plan(arrays, events, leaps, frame, midnight)
        if status == FINE and not start < end:
            status = STIFF
        if status == FINE and in_bulk and arrays.travel.coupling != COMMUTING:
            route(arrays, events, leaps, frame, end)
        clock[BATCH] = (end - start) / _MOST_FIRINGS
        for half in range(0 if in_bulk else 1, 2):
            if status == FINE and half and in_bulk:
                status = move_in_bulk(arrays, events, leaps, frame, (midnight, start, end))
            if status == FINE:
                open_phase(arrays, events, frame, end if half else 0.5 * (start + end))
                status = cross_phase(arrays, events, frame, midnight)
        if status != FINE:
            return STIFF if status == PAUSED else status, step
        if end == 1.0:
            return fill_waiting_seats(arrays, events, frame), step
    return STIFF, _MOST_STEPS

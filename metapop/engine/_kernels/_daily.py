"""The one-day difference equation: everything at once, from yesterday's state."""

import math

import numpy as np

from metapop.engine._kernels._compiling import by_reference, entry, inlined
from metapop.engine._kernels._rates import derivative, load_day
from metapop.engine._packing import COMMUTING, COUNTS, EMPTIED, FINE, OVERDRAWN, OVERFLOW, Arrays

_ROUNDING = 1e-12


@entry
def iterate(
    given: Arrays, outside: np.ndarray, days: np.ndarray, first: int, elapsed: float
) -> int:
    """Fill the frames after that of day `first`. `outside` is change from outside the program."""
    arrays = by_reference(given)
    program, travel, scratch = arrays.program, arrays.travel, arrays.scratch
    frames, extra = by_reference(days), by_reference(outside)
    for day in range(first, first + len(frames) - 1):
        load_day(arrays, day)
        before, frame = frames[day - first], frames[day - first + 1]
        status = derivative(arrays, day, before, elapsed + day, frame)
        if status == FINE and travel.coupling != COMMUTING:
            status = _check_departures(arrays, day, before)
        if status != FINE:
            return status
        for c in range(len(program.weight)):
            for i in range(frame.shape[1]):
                people = before[c, i] + frame[c, i] + extra[c, i]
                if not -_ROUNDING * before[c, i] <= people < np.inf:
                    scratch.fault[1], scratch.fault[2] = c, i
                    return OVERDRAWN if math.isfinite(people) else OVERFLOW
                frame[c, i] = max(0.0, people)
    return FINE


@inlined
def _check_departures(arrays: Arrays, day: int, state: np.ndarray) -> int:
    """Arrivals must not hide that more would leave a compartment than it held yesterday."""
    program, travel, scratch = arrays.program, arrays.travel, arrays.scratch
    departures = travel.departures[travel.region_row[day]]
    share = scratch.share if travel.coupling == COUNTS else travel.per_person
    for c in program.movers:
        for i in range(len(share)):
            if state[c, i] > 0.0 and program.weight[c] * share[i] * departures[i] > 1 + _ROUNDING:
                scratch.fault[1], scratch.fault[2] = c, i
                return EMPTIED
    return FINE

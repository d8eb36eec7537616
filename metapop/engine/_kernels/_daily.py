"""The one-day difference equation: everything at once, from yesterday's state."""

import math

import numpy as np

from metapop.engine._kernels._derivative import derivative
from metapop.engine._kernels._interpreter import load_day
from metapop.engine._kernels._jit import entry, inlined
from metapop.engine._packing import (
    COMMUTING,
    COUNTS,
    EMPTIED,
    FINE,
    OVERDRAWN,
    OVERFLOW,
    Parameters,
    Program,
    Scratch,
    Travel,
)

_ROUNDING = 1e-12


@entry
def iterate(
    program: Program,
    parameters: Parameters,
    travel: Travel,
    scratch: Scratch,
    extra: np.ndarray,
    history: np.ndarray,
    first: int,
    stop: int,
    elapsed: float,
) -> int:
    """Fill the history for days `first` to `stop`. `extra` is change from outside the program."""
    for day in range(first, stop):
        scratch.fault[0] = day
        load_day(program, parameters, scratch.registers, day)
        before, frame = history[day], history[day + 1]
        status = derivative(program, travel, scratch, day, before, elapsed + day, frame)
        if status == FINE and travel.coupling != COMMUTING:
            status = _check_departures(program, travel, scratch, day, before)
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
def _check_departures(
    program: Program, travel: Travel, scratch: Scratch, day: int, state: np.ndarray
) -> int:
    """Arrivals must not hide that more would leave a compartment than it held yesterday."""
    departures = travel.departures[travel.region_row[day]]
    share = scratch.share if travel.coupling == COUNTS else travel.per_person
    for c in program.movers:
        for i in range(len(share)):
            if state[c, i] > 0.0 and program.weight[c] * share[i] * departures[i] > 1 + _ROUNDING:
                scratch.fault[1], scratch.fault[2] = c, i
                return EMPTIED
    return FINE

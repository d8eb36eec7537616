"""How fast each of a region's channels fires.

A rate that changes between its region's own events, with `t` or with the commuters who are
there, is replaced by a bound. An event that is drawn at the bound then happens with the chance
rate / bound, which is exact (Lewis and Shedler, 1979; Thanh and others, 2014).
"""

import math

import numpy as np

from metapop.engine._kernels._compiling import branching, inlined
from metapop.engine._kernels._rates import bound, execute_in, inside_day, settled_rate
from metapop.engine._packing import (
    BATCH,
    COMMUTING,
    COUNTS,
    NOW,
    WIDTH,
    WINDOW_END,
    WINDOWS,
    Arrays,
    Events,
    Program,
)

# A place's bounds hold until one of its counts has changed by this share.
_SLACK = 0.05
# A batch is at most one in so many of the people who have taken its transition today.
_EVENTS_BEFORE_A_BATCH = 2048.0


@branching
def set_paces(
    arrays: Arrays, events: Events, frame: np.ndarray, i: int, midnight: float, evaluated: bool
) -> float:
    """Work out region i's channels, and return their sum, or -1 if a rate is bad.

    `evaluated` says that the registers are up to date.
    """
    program, travel, pace = arrays.program, events.roads.travel, events.pace[i]
    weight, transitions, total = program.weight, len(program.rate), -1.0
    if not (events.timed or travel.coupling == COMMUTING):
        total = _set_plain(arrays, events, frame, i, evaluated)
    if not 0.0 <= total * events.clock[BATCH] < 2.0 or total < 0.0:
        total = _set_with_care(arrays, events, frame, i, midnight)
    if total < 0.0 or travel.coupling == COMMUTING:
        return total
    share, inflow = travel.per_person[i], 0.0
    if travel.coupling == COUNTS:
        share = 1.0 / max(travelling(weight, frame, i), 1e-300)
    elif events.small[0, i]:
        inflow = travel.inflow[travel.region_row[arrays.scratch.fault[0]], i]
    for c in range(len(weight)):
        leaving = pace[transitions + c] = weight[c] * frame[c, i] * share * events.reach[c, i]
        total += leaving
    pace[transitions + len(weight)] = inflow
    return total + inflow


@inlined
def _set_plain(arrays: Arrays, events: Events, frame: np.ndarray, i: int, evaluated: bool) -> float:
    """The usual case: the rates hold until the next event. Return -1 if one is in doubt."""
    program, registers, any_single = arrays.program, arrays.scratch.registers, False
    for k in range(len(program.rate)):
        any_single |= events.single[k, i]
        events.pace[i, k], events.batch[i, k] = 0.0, 1.0
    if not any_single:
        return 0.0
    if not evaluated:
        for c in range(len(program.weight)):
            registers[c, i] = frame[c, i]
        execute_in(program.every_time, registers, i)
    total, least = 0.0, 0.0
    for k in range(len(program.rate)):
        source, rate = program.source[k], registers[program.rate[k], i]
        if events.single[k, i] and (source < 0 or frame[source, i] > 0.0):
            events.pace[i, k], total = rate, total + rate
        least = rate if rate < least else least
    return total if least == 0.0 else -1.0


@branching
def _set_with_care(
    arrays: Arrays, events: Events, frame: np.ndarray, i: int, midnight: float
) -> float:
    commuting, total = events.roads.travel.coupling == COMMUTING, 0.0
    if commuting:
        events.slack[i] = _SLACK
        for row in range(len(events.present)):
            events.anchor[row, i] = events.present[row, i]
    for mixing in range(2 if commuting else 1):
        if not _set_transitions(arrays, events, frame, i, midnight, mixing == 1):
            return -1.0
    for k in range(len(arrays.program.rate)):
        total += events.pace[i, k]
    return total


@inlined
def travelling(weight: np.ndarray, frame: np.ndarray, i: int) -> float:
    """A region's people, each counted by their travel weight."""
    pool = 0.0
    for c in range(len(weight)):
        pool += weight[c] * frame[c, i]
    return pool


@inlined
def _set_transitions(
    arrays: Arrays, events: Events, frame: np.ndarray, i: int, midnight: float, mixing: bool
) -> bool:
    program, registers, pace = arrays.program, arrays.scratch.registers, events.pace[i]
    bounded, evaluated = mixing or events.timed, False
    for k in range(len(program.rate)):
        if program.mixes[k] != mixing:
            continue
        if not (mixing or events.single[k, i]):
            pace[k] = 0.0
            continue
        if not evaluated:
            evaluate_in(arrays, events, frame, i, midnight, mixing)
            evaluated = True
            if bounded:
                _bound_in(arrays, events, i, midnight, events.slack[i] if mixing else 0.0)
        rate, source = settled_rate(program, registers, k, i), program.source[k]
        if rate < 0.0:
            arrays.scratch.fault[1], arrays.scratch.fault[2] = k, i
            return False
        part = part_at_risk(program, events, frame, k, i)
        if bounded and part > 0.0 and math.isfinite(registers[program.rate[k], i]):
            if events.high[program.rate[k]] < np.inf:
                rate = max(0.0, events.high[program.rate[k]])
            else:
                _tighten(events, i, mixing)
            if mixing and source >= 0:
                part = min(1.0, part * (1.0 + _SLACK) / (1.0 - _SLACK))
        pace[k], events.batch[i, k] = rate * part, 1.0
        if pace[k] * events.clock[BATCH] >= 2.0 and not (mixing and source >= 0):
            # The flow has burst out since the step was planned, and waits for the next plan.
            most = frame[len(program.weight) + k, i] / _EVENTS_BEFORE_A_BATCH
            most = min(most, 0.5 * frame[source, i]) if source >= 0 else most
            events.batch[i, k] = max(1.0, np.floor(min(most, pace[k] * events.clock[BATCH])))
            pace[k] /= events.batch[i, k]
    return True


@inlined
def evaluate_in(
    arrays: Arrays, events: Events, frame: np.ndarray, i: int, midnight: float, mixing: bool
) -> None:
    """Run the program now, on a region's residents or on those who are present."""
    program, registers = arrays.program, arrays.scratch.registers
    state = events.present if mixing else frame
    for c in range(len(program.weight)):
        registers[c, i] = max(0.0, state[c, i])
    registers[len(program.weight), i] = midnight + inside_day(events.clock[NOW])
    execute_in(program.every_time, registers, i)


@inlined
def part_at_risk(program: Program, events: Events, frame: np.ndarray, k: int, i: int) -> float:
    """The part of a rate in place i that falls on people whose events are drawn."""
    source = program.source[k]
    if source < 0:
        return 1.0 if events.single[k, i] else 0.0
    if not program.mixes[k]:
        return 1.0 if frame[source, i] > 0.0 else 0.0
    present, exposed = events.present[source, i], events.present[len(program.weight) + k, i]
    return min(1.0, exposed / present) if min(present, exposed) > 0.0 else 0.0


@branching
def _bound_in(arrays: Arrays, events: Events, i: int, midnight: float, slack: float) -> None:
    """Bound the registers from now to the window's end, once they have been evaluated."""
    registers, low, high = arrays.scratch.registers, events.low, events.high
    time = len(arrays.program.weight)
    for register in range(len(low)):
        spread = slack * registers[register, i] if register < time else 0.0
        low[register] = registers[register, i] - spread
        high[register] = registers[register, i] + spread
    high[time] = midnight + inside_day(events.clock[WINDOW_END])
    bound(arrays.program.every_time, low, high)


@inlined
def _tighten(events: Events, i: int, mixing: bool) -> None:
    """A rate has no bound. Its present value serves, for no change of state and next to no time."""
    if mixing:
        events.slack[i] = 0.0
    if events.timed:
        narrow_window(events.clock)


@branching
def narrow_window(clock: np.ndarray) -> None:
    """Close the window in which the bounds hold, for a shorter one, unless it is the shortest."""
    # The shortest grows with the number of windows today, so that every day comes to an end.
    shortest = 1e-12 * clock[WINDOWS] ** 2
    if clock[WINDOW_END] > clock[NOW] and clock[WIDTH] > shortest:
        clock[WIDTH], clock[WINDOW_END] = clock[WIDTH] / 8.0, clock[NOW]

"""Choose a step's length, and which counts are small in it.

A count is small if it is below FEW, or if fewer than FEW of its people would change a rate by as
much as the rate itself. That is found by trying, so it also sees a rate that hangs on a
difference of large counts, or is near a threshold.
"""

import math

import numpy as np

from metapop.engine._kernels._compiling import add, copy, fill, inlined, kernel, total
from metapop.engine._kernels._events import draw_everything
from metapop.engine._kernels._leaps._expectation import find_offers
from metapop.engine._kernels._leaps._sizes import FEW, SHORTEST_AT_A_JUMP
from metapop.engine._kernels._rates import (
    add_travel,
    execute,
    inside_day,
    load_state,
    transition_rates,
)
from metapop.engine._packing import COMMUTING, COUNTS, FINE, NOW, Arrays, Events, Leaps, Program

# In a step, no large count loses or gains more than this share of itself.
_TURNOVER = 0.5
# Under "counts" each person's chance of a seat follows the region's size, so a count's net change
# in a step is held to this share.
_DRIFT = 0.2
# Above so many events a day, a large count stays in bulk however steep a rate is.
_BUSY = 4096.0
# The people that a small count may gain in a step.
_GROWTH = 2.0 * FEW
# The share of a large count that events may move in a day.
_SWING = 0.05
_NO_RATE = 0.01  # people a day


@kernel
def plan(
    arrays: Arrays, events: Events, leaps: Leaps, frame: np.ndarray, midnight: float
) -> tuple[int, float, bool]:
    """Return a status, the step's end, and whether anything moves in bulk."""
    day, now, rates = arrays.scratch.fault[0], events.clock[NOW], leaps.slopes[0]
    status = transition_rates(arrays, day, frame, midnight + inside_day(now), rates)
    if status != FINE:
        return status, now, False
    everything = _find_flux(arrays, leaps, frame, rates)
    _find_steepness(arrays, leaps, frame, midnight + inside_day(now))
    # What a step in bulk costs, in events.
    cost = 200.0 + 4.0 * frame.shape[1] + 0.03 * len(events.roads.origin)
    h = min(1.0 - now, 1.0 / _sort_counts(arrays.program, events, leaps, frame, cost))
    in_bulk = everything * h > cost
    if not in_bulk:
        draw_everything(events, day)
        h = min(1.0 - now, cost / everything)
    while events.timed and h > 1e-7 and _bursts(arrays, events, leaps, frame, midnight, h):
        h *= 0.5
    steps = np.ceil((1.0 - now) / h - 1e-9)
    return FINE, now + (1.0 - now) / steps if steps > 1.0 else 1.0, in_bulk


@inlined
def _find_flux(arrays: Arrays, leaps: Leaps, frame: np.ndarray, rates: np.ndarray) -> float:
    """Fill `flux`, and `reserve` with the part of it that is travel. Return all events a day."""
    program, travel, day = arrays.program, arrays.travel, arrays.scratch.fault[0]
    compartments, gain, loss, everything = len(program.weight), leaps.flux[0], leaps.flux[1], 0.0
    fill(leaps.flux.reshape(leaps.flux.size), 0.0)
    if travel.coupling != COMMUTING:
        departures = travel.departures[travel.region_row[day]]
        find_offers(arrays, frame, leaps.offer)
        add_travel(
            arrays, day, program.movers, leaps.offer, leaps.ones, gain, leaps.moved[compartments]
        )
        add(travel.inflow[travel.region_row[day]], 1.0, gain[0])
        for c in range(compartments):
            for i in range(len(departures)):
                loss[c, i] = program.weight[c] * leaps.offer[c, i] * departures[i]
                gain[c, i] = max(0.0, gain[c, i] + loss[c, i])
                leaps.reserve[c, i] = gain[c, i] + loss[c, i]
            everything += max(total(gain[c]), total(loss[c]))
    for k in range(len(program.rate)):
        everything += total(rates[compartments + k])
        if program.source[k] >= 0:
            add(rates[compartments + k], 1.0, loss[program.source[k]])
        if program.target[k] >= 0:
            add(rates[compartments + k], 1.0, gain[program.target[k]])
    return everything


@inlined
def _find_steepness(arrays: Arrays, leaps: Leaps, frame: np.ndarray, t: float) -> None:
    """Move each count up and down by a day's noise, and see how each rate answers.

    `steep[0]` has the gentler of the two sides, and `steep[1]` the other, which may hold a jump.
    """
    program, registers, regions = arrays.program, arrays.scratch.registers, frame.shape[1]
    usual, raised, nudge, turnover = leaps.slopes[1], leaps.slopes[2], leaps.rows[0], leaps.rows[1]
    load_state(program, registers, frame, t)
    execute(program.every_time, registers)
    fill(leaps.steep.reshape(leaps.steep.size), 0.0)
    for k in range(len(program.rate)):
        copy(registers[program.rate[k]], usual[k])
        fill(leaps.driven[k], 0.0)
    for c in range(len(program.weight)):
        people, register, gain, loss = frame[c], registers[c], leaps.flux[0, c], leaps.flux[1, c]
        gentle, sharp = leaps.steep[0, c], leaps.steep[1, c]
        for i in range(regions):
            flux = max(gain[i], loss[i])
            nudge[i], turnover[i] = 1.0 + math.sqrt(flux), flux / max(1.0, people[i])
            register[i] = people[i] + nudge[i]
        execute(program.every_time, registers)
        for k in range(len(program.rate)):
            copy(registers[program.rate[k]], raised[k])
        for i in range(regions):
            register[i] = max(0.0, people[i] - nudge[i])
        execute(program.every_time, registers)
        for k in range(len(program.rate)):
            rate, up, down, driven = (
                usual[k],
                raised[k],
                registers[program.rate[k]],
                leaps.driven[k],
            )
            for i in range(regions):
                scale = 1.0 / ((abs(rate[i]) + _NO_RATE) * nudge[i])
                above, below = abs(up[i] - rate[i]) * scale, abs(down[i] - rate[i]) * scale
                # An undefined rate fails each of these comparisons, and so changes nothing.
                least, most = (above, below) if above < below else (below, above)
                gentle[i] = least if least > gentle[i] else gentle[i]
                sharp[i] = most if most > sharp[i] else sharp[i]
                driven[i] = max(driven[i], turnover[i] if most > 1.0 / FEW else 0.0)
        copy(people, register)


@inlined
def _sort_counts(
    program: Program, events: Events, leaps: Leaps, frame: np.ndarray, cost: float
) -> float:
    """Mark the small counts and their transitions. Return the steps a day that the rest need."""
    flux, needed, hasty = leaps.moved, leaps.trial, leaps.noise
    drift = 1.0 / _DRIFT if events.roads.travel.coupling == COUNTS else 0.0
    for c in range(len(program.weight)):
        people, gain, loss = frame[c], leaps.flux[0, c], leaps.flux[1, c]
        gentle, sharp = leaps.steep[0, c], leaps.steep[1, c]
        for i in range(len(people)):
            busy = flux[c, i] = max(gain[i], loss[i])
            small = (people[i] < FEW) | ((sharp[i] > 1.0 / FEW) & (busy < _BUSY))
            smooth = busy * max(1.0 / max(FEW, people[i]), gentle[i]) / _TURNOVER
            smooth = max(smooth, drift * abs(gain[i] - loss[i]) / max(FEW, people[i]))
            jumpy = min(busy * sharp[i] / _TURNOVER, 1.0 / SHORTEST_AT_A_JUMP)
            needed[c, i], events.small[c, i] = max(smooth, jumpy), small
            hasty[c, i] = 0.0 if small | (needed[c, i] <= 1.0) | (busy > 0.125 * cost) else busy
    # A few quiet counts are quicker to follow event by event than with more steps for all.
    if total(hasty.reshape(hasty.size)) < cost:
        for c in range(len(hasty)):
            for i in range(hasty.shape[1]):
                events.small[c, i] |= hasty[c, i] > 0.0
    while _spread_smallness(program, events, leaps, frame):
        pass
    most = leaps.rows[0, : frame.shape[1]]
    fill(most, 1.0)
    for c in range(len(program.weight)):
        for i in range(len(most)):
            growing = (leaps.flux[0, c, i] - leaps.flux[1, c, i]) / _GROWTH
            most[i] = max(most[i], growing if events.small[c, i] else needed[c, i])
            leaps.large[c, i] = not events.small[c, i]
    for k in range(len(program.rate)):
        for i in range(len(most)):
            driven = min(leaps.driven[k, i] / _TURNOVER, 1.0 / SHORTEST_AT_A_JUMP)
            most[i] = max(most[i], 0.0 if events.single[k, i] else driven)
    steps = 1.0
    for each in most:
        steps = max(steps, each)
    return steps


@inlined
def _spread_smallness(program: Program, events: Events, leaps: Leaps, frame: np.ndarray) -> bool:
    """Mark the single transitions, and the counts that they stir too much. Return if there are any.

    A count that events drain and leaps refill would swing within each step, and bias both.
    """
    stirred, flux, small, found = leaps.middle, leaps.moved, events.small, 0
    fill(stirred.reshape(stirred.size), 0.0)
    for k in range(len(program.rate)):
        one, other = (
            max(program.source[k], program.target[k]),
            min(program.source[k], program.target[k]),
        )
        other, single, rate = (
            one if other < 0 else other,
            events.single[k],
            leaps.slopes[0, len(small) + k],
        )
        for i in range(len(single)):
            single[i] = small[one, i] | small[other, i]
        for c in (one, other):
            for i in range(len(single)):
                stirred[c, i] += rate[i] if single[i] else 0.0
    for c in range(len(small)):
        for i in range(frame.shape[1]):
            swings = (stirred[c, i] > _SWING * frame[c, i]) & (stirred[c, i] > _SWING * flux[c, i])
            found += swings & (not small[c, i])
            small[c, i] |= swings
    return found > 0


@inlined
def _bursts(
    arrays: Arrays, events: Events, leaps: Leaps, frame: np.ndarray, midnight: float, h: float
) -> bool:
    """Whether time alone would bring a small count far more events than was planned for."""
    t, later = midnight + inside_day(events.clock[NOW] + h), leaps.slopes[1]
    if transition_rates(arrays, arrays.scratch.fault[0], frame, t, later) != FINE:
        return False  # the events will meet the fault, if the state still leads to it
    first, burst = len(arrays.program.weight), False
    for k in range(len(events.single)):
        for i in range(frame.shape[1]):
            more = later[first + k, i] - 2.0 * leaps.slopes[0, first + k, i]
            burst |= events.single[k, i] & (more * h > 8.0 * FEW)
    return burst

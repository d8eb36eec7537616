"""What moves in bulk on average: the differential equation, with the small counts held still."""

import math

import numpy as np

from metapop.engine._kernels._compiling import add, as_int, copy, fill, kernel
from metapop.engine._kernels._events import live_edges
from metapop.engine._kernels._rates import (
    ERROR,
    FIFTH,
    STAGES,
    WHEN,
    add_travel,
    inside_day,
    net_change,
    transition_rates,
    trial_state,
)
from metapop.engine._packing import COMMUTING, COUNTS, FINE, Arrays, Events, Leaps

# A leap's error in an expected number of people may be this part of that number's noise.
_TOLERANCE = 0.02
# Where a compartment's large counts are.
NOWHERE, SCATTERED, WIDESPREAD = range(3)


@kernel
def find_offers(arrays: Arrays, state: np.ndarray, offer: np.ndarray) -> None:
    program, share = arrays.program, arrays.travel.per_person
    if arrays.travel.coupling == COUNTS:
        share = arrays.scratch.share
        fill(share, 0.0)
        for c in program.movers:
            add(state[c], program.weight[c], share)
        for i in range(len(share)):
            share[i] = 1.0 / share[i] if share[i] > 0.0 else 0.0
    for c in range(len(program.weight)):
        people, part = state[c], offer[c]
        for i in range(len(share)):
            part[i] = people[i] * share[i]


@kernel
def add_bulk_travel(
    arrays: Arrays, events: Events, leaps: Leaps, offer: np.ndarray, time: float, change: np.ndarray
) -> None:
    """Add arrivals less departures. `offer` is a total over `time`; its small counts are zeroed."""
    program, travel, day, moved = (
        arrays.program,
        events.roads.travel,
        arrays.scratch.fault[0],
        leaps.moved,
    )
    departures, lanes = travel.departures[travel.region_row[day]], leaps.lanes
    for c in program.movers:
        if leaps.in_bulk[c] == NOWHERE:
            continue
        part, large, net, outward = offer[c], leaps.large[c], moved[c], leaps.outward[c]
        weight, undone = program.weight[c], 0.0 if leaps.in_bulk[c] == SCATTERED else 1.0
        for i in range(len(part)):
            part[i] *= large[i]
            net[i] = weight * part[i] * (undone * departures[i] - outward[i])
        for group in range(len(part) if leaps.in_bulk[c] == SCATTERED else 0):
            sent = weight * part[travel.owner[group]]
            if sent:
                flow, other = live_edges(events.roads, day, group)
                for j in range(len(flow)):
                    net[other[j]] += sent * flow[j]
    widespread = lanes[: lanes[len(lanes) - 1]]
    add_travel(arrays, day, widespread, offer, leaps.ones, moved, moved[len(moved) - 1])
    for c in program.movers:
        large, net, missed, changed = leaps.large[c], moved[c], leaps.missed[c], change[c]
        for i in range(0 if leaps.in_bulk[c] == NOWHERE else len(changed)):
            changed[i] += large[i] * (net[i] - time * missed[i])
    add(leaps.inflow, time, change[0])


@kernel
def bulk_transitions(
    arrays: Arrays, events: Events, state: np.ndarray, t: float, course: np.ndarray
) -> int:
    """Fill a course's transitions with their rates in bulk, and its counts with their sum."""
    program, compartments = arrays.program, len(arrays.program.weight)
    status = transition_rates(arrays, arrays.scratch.fault[0], state, t, course)
    for k in range(len(program.rate)):
        rate, single = course[compartments + k], events.single[k]
        for i in range(len(rate)):
            rate[i] = 0.0 if single[i] else rate[i]
    net_change(program, course)
    return status


@kernel
def expect(
    arrays: Arrays,
    events: Events,
    leaps: Leaps,
    frame: np.ndarray,
    times: tuple[float, float, float],
) -> tuple[int, float]:
    """Fill `mean` and `middle`, by a step of Runge and Kutta. `times`: midnight, start, length.

    Return a status, and the largest error as a share of its tolerance.
    """
    (midnight, start, span), program, slopes, mean = times, arrays.program, leaps.slopes, leaps.mean
    compartments, people = len(program.weight), leaps.trial.size
    offers, flat = compartments + len(program.rate), slopes.reshape(STAGES, mean.size)
    for stage in range(STAGES):
        trial_state(
            frame.reshape(frame.size)[:people], flat, stage, span, leaps.trial.reshape(people)
        )
        t, slope = midnight + inside_day(start + WHEN[stage] * span), slopes[stage]
        state = leaps.trial if stage else frame
        status = bulk_transitions(arrays, events, state, t, slope)
        if status != FINE:
            return status, np.inf
        if arrays.travel.coupling != COMMUTING:
            find_offers(arrays, state, slope[offers:])
            if stage < STAGES - 1:  # only the totals are wanted, and no later stage
                add_bulk_travel(arrays, events, leaps, slope[offers:], 1.0, slope)
    worst, b, e = as_int(0), FIFTH, ERROR
    for row in range(compartments, len(mean) - 1):
        k0, k2, k3 = slopes[0, row], slopes[2, row], slopes[3, row]
        k4, k5, whole = slopes[4, row], slopes[5, row], mean[row]
        # The people for each unit of the row.
        units = leaps.outward[row - offers] if row >= offers else leaps.ones
        weight = program.weight[row - offers] if row >= offers else 1.0
        for i in range(len(whole)):
            whole[i] = span * (b[0] * k0[i] + b[2] * k2[i] + b[3] * k3[i] + b[5] * k5[i])
            error = e[0] * k0[i] + e[2] * k2[i] + e[3] * k3[i] + e[4] * k4[i] + e[5] * k5[i]
            unit = weight * units[i]
            share = (span * error * unit) ** 2 / (1.0 + abs(whole[i] * unit))
            # As integers these keep their order, NaN is largest, and the loop can be vectorised.
            worst = max(worst, np.float64(abs(share)).view(np.int64))
    for c in range(compartments):
        copy(frame[c], leaps.middle[c])
        add(slopes[2, c], 0.5 * span, leaps.middle[c])
    return FINE, math.sqrt(np.int64(worst).view(np.float64)) / _TOLERANCE

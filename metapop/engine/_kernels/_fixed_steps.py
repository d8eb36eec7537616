"""Whole people who move at random, in fixed steps."""

import math

import numpy as np

from metapop.engine._kernels._compiling import (
    add,
    by_reference,
    entry,
    fill,
    inlined,
    kernel,
    start_day,
)
from metapop.engine._kernels._draws import MOST_PEOPLE, binomial, poisson
from metapop.engine._kernels._events import issue_seats
from metapop.engine._kernels._rates import load_day, transition_rates
from metapop.engine._kernels._travellers import depart_at_rates, depart_in_counts
from metapop.engine._packing import (
    COMMUTING,
    COUNTS,
    EMPTIED,
    FINE,
    OVERFLOW,
    Arrays,
    Chance,
    Program,
    Travel,
)

# Travel is drawn at least every so many steps, and more often where it is fast.
_MOST_STEPS_A_ROUND = 12


@entry
def step_evenly(
    given: Arrays,
    memory: Chance,
    regions: np.ndarray,
    days: np.ndarray,
    first: int,
    elapsed: float,
) -> int:
    """Fill the frames after that of day `first`, drawing for the regions in that order."""
    arrays = by_reference(given)
    chance = by_reference(memory)
    order, frames = by_reference(regions), by_reference(days)
    program, travel, scratch = arrays.program, arrays.travel, arrays.scratch
    dt, last = 1.0 / chance.steps, frames.shape[1] - 1
    for day in range(first, first + len(frames) - 1):
        load_day(arrays, day)
        frame = frames[day - first + 1]
        start_day(frames[day - first], len(program.weight), frame)
        if travel.coupling != COMMUTING:
            _plan_travel(arrays, chance, frame, day)
        for step in range(chance.steps):
            t = elapsed + day + (step + 0.5) * dt
            status = transition_rates(arrays, day, frame, t, chance.rates)
            if status == FINE:
                status = _draw_transitions(program, chance, order, frame, scratch.fault)
            if status == FINE and travel.coupling != COMMUTING:
                status = _draw_travel(arrays, chance, frame, day, step)
            if status != FINE:
                return status
            add(chance.rates[last], dt, frame[last])
        if travel.coupling == COUNTS:
            issue_seats(travel, chance.phase, day, chance.seats)
    return FINE


@kernel
def _draw_transitions(
    program: Program, chance: Chance, order: np.ndarray, frame: np.ndarray, fault: np.ndarray
) -> int:
    compartments, dt = len(program.weight), 1.0 / chance.steps
    rng, change = chance.rng, chance.change
    rates, events = chance.rates[compartments:], frame[compartments:]
    for c in range(compartments):
        fill(change[c], 0.0)
    for k in range(len(program.rate)):
        if program.source[k] < 0:
            for i in order:
                born = poisson(rng, min(rates[k, i] * dt, 2 * MOST_PEOPLE))
                events[k, i] += born
                change[program.target[k], i] += born
    for c in range(compartments):
        _draw_exits(program, chance, order, c, frame)
    for c in range(compartments):
        add(change[c], 1.0, frame[c])
        for i in range(frame.shape[1]):
            if frame[c, i] > MOST_PEOPLE:
                fault[1], fault[2] = c, i
                return OVERFLOW
    return FINE


@inlined
def _draw_exits(
    program: Program, chance: Chance, order: np.ndarray, c: int, frame: np.ndarray
) -> None:
    """Draw all who leave compartment c at once, then share them among its exits."""
    source, target, rng, change = program.source, program.target, chance.rng, chance.change
    people, dt = frame[c], 1.0 / chance.steps
    rates, events = chance.rates[len(change) :], frame[len(change) :]
    for i in order:
        if people[i] == 0.0:
            continue
        total, last = 0.0, 0
        for k in range(len(source)):
            if source[k] == c and rates[k, i] > 0.0:
                total, last = total + rates[k, i], k
        if total == 0.0:
            continue
        leaving = binomial(rng, people[i], -math.expm1(-total / people[i] * dt))
        change[c, i] -= leaving
        for k in range(last + 1 if leaving else 0):
            if source[k] == c and rates[k, i] > 0.0:
                going = leaving if k == last else binomial(rng, leaving, rates[k, i] / total)
                leaving, total = leaving - going, max(0.0, total - rates[k, i])
                events[k, i] += going
                if target[k] >= 0:
                    change[target[k], i] += going


@kernel
def _plan_travel(arrays: Arrays, chance: Chance, frame: np.ndarray, day: int) -> None:
    """Choose each region's rounds, so that at most 1 in 2 * steps of its people leave in one."""
    program, travel = arrays.program, arrays.travel
    departures = travel.departures[travel.region_row[day]]
    fewest = math.ceil(chance.steps / _MOST_STEPS_A_ROUND)
    for i in range(len(departures)):
        heaviest, pool = 0.0, 0.0
        for c in program.movers:
            heaviest = max(heaviest, program.weight[c])
            pool += program.weight[c] * frame[c, i]
        share = 1.0 / max(pool, 1e-9) if travel.coupling == COUNTS else travel.per_person[i]
        pace = min(1.0, 2.0 * heaviest * share * departures[i])
        chance.rounds[i] = max(fewest, math.ceil(pace * chance.steps))
    if travel.coupling == COUNTS:
        _keep_up(travel, chance, day, fewest)


@inlined
def _keep_up(travel: Travel, chance: Chance, day: int, fewest: int) -> None:
    """Send people to a busy region as often as it sends its own, or it would run dry between."""
    flows, rounds, own = travel.flow[travel.flow_row[day]], chance.rounds, chance.drawn
    busiest = 0
    for i in range(len(rounds)):
        own[i], busiest = rounds[i], max(busiest, rounds[i])
    for group in range(len(travel.owner) if busiest > fewest else 0):
        i = travel.owner[group]
        for slot in range(np.int64(travel.starts[group]), np.int64(travel.starts[group + 1]) - 1):
            if flows[slot] > 0.0:
                rounds[i] = max(rounds[i], int(own[travel.other[slot]]))


@kernel
def _draw_travel(arrays: Arrays, chance: Chance, frame: np.ndarray, day: int, step: int) -> int:
    program, travel, scratch = arrays.program, arrays.travel, arrays.scratch
    flows, row, steps = travel.flow[travel.flow_row[day]], travel.region_row[day], chance.steps
    slots, arrivals = len(travel.other), chance.arrivals
    for group in range(len(travel.owner)):
        i, first, stop = travel.owner[group], travel.starts[group], travel.starts[group + 1]
        # Rounds fall in the middle of equal parts of the day.
        rounds = chance.rounds[i]
        done = int(step * rounds / steps + 0.5)
        if int((step + 1) * rounds / steps + 0.5) == done:
            continue
        flow, destination = flows[first:stop], travel.other[first:stop]
        if travel.coupling == COUNTS:
            seats, phase = chance.sizes[: len(flow)], chance.phase[first:stop]
            for j in range(len(flow)):
                seats[j] = _whole_part(flow[j], phase[j], done, rounds)
            if not depart_in_counts(chance, program.weight, frame, i, seats, destination):
                scratch.fault[2] = i
                return EMPTIED
            frame[0, i] += _whole_part(
                travel.inflow[row, i], chance.phase[slots + group], done, rounds
            )
        else:
            hazard = travel.departures[row, i] * travel.per_person[i] / rounds
            depart_at_rates(chance, program.weight, frame, i, flow, destination, hazard)
            frame[0, i] += poisson(chance.rng, travel.inflow[row, i] / rounds)
    regions = frame.shape[1]
    for c in range(len(program.weight)):
        add(arrivals[c, :regions], 1.0, frame[c])
        add(arrivals[c, :regions], program.infected[c], frame[len(frame) - 1])
        fill(arrivals[c], 0.0)
    return FINE


@inlined
def _whole_part(flow: float, phase: float, done: int, rounds: int) -> float:
    """One round's people. The day's add up to the flow, rounded up or down without bias."""
    return np.floor(flow * ((done + 1) / rounds) + phase) - np.floor(flow * (done / rounds) + phase)

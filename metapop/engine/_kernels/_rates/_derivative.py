"""The rate of change of every compartment in every region."""

import numpy as np

from metapop.engine._kernels._compiling import (
    add,
    by_reference,
    copy,
    entry,
    fill,
    inlined,
    kernel,
    summing,
)
from metapop.engine._kernels._rates._interpreter import evaluate_rates, load_day
from metapop.engine._kernels._rates._product import gather, gather_blocks, gather_one, scatter
from metapop.engine._packing import BLOCK, COMMUTING, COUNTS, EMPTIED, FINE, LANES, Arrays, Program

_SINGLE_ROUNDING = 1e-5


@entry
def derivative_on(given: Arrays, day: int, state: np.ndarray, t: float, frame: np.ndarray) -> int:
    """`derivative`, for solvers that are driven from Python."""
    arrays = by_reference(given)
    load_day(arrays, day)
    return derivative(arrays, day, by_reference(state), t, by_reference(frame))


@kernel
def derivative(arrays: Arrays, day: int, state: np.ndarray, t: float, frame: np.ndarray) -> int:
    """Fill the frame with rates of change, once the day is loaded."""
    status = transition_rates(arrays, day, state, t, frame)
    if status != FINE:
        return status
    net_change(arrays.program, frame)
    return FINE if arrays.travel.coupling == COMMUTING else _migrate(arrays, day, state, frame)


@inlined
def net_change(program: Program, frame: np.ndarray) -> None:
    """Fill the frame's compartments with what its transitions bring, less what they take."""
    compartments = len(program.weight)
    for c in range(compartments):
        fill(frame[c], 0.0)
    for k in range(len(program.rate)):
        rate = frame[compartments + k]
        source, target = frame[max(0, program.source[k])], frame[max(0, program.target[k])]
        if program.source[k] < 0:
            add(rate, 1.0, target)
        elif program.target[k] < 0:
            add(rate, -1.0, source)
        else:
            for i in range(len(rate)):
                source[i] -= rate[i]
                target[i] += rate[i]


@kernel
def transition_rates(
    arrays: Arrays, day: int, state: np.ndarray, t: float, frame: np.ndarray
) -> int:
    """Fill the frame's transitions with the people per day among each region's residents."""
    fill(frame[len(frame) - 1], 0.0)
    status = evaluate_rates(arrays.program, arrays.scratch, state, t, False, frame)
    if status != FINE or arrays.travel.coupling != COMMUTING:
        return status
    return _commute(arrays, day, state, t, frame)


@inlined
def _migrate(arrays: Arrays, day: int, state: np.ndarray, frame: np.ndarray) -> int:
    program, travel, scratch = arrays.program, arrays.travel, arrays.scratch
    departures, share = travel.departures[travel.region_row[day]], travel.per_person
    if travel.coupling == COUNTS:
        share = scratch.share
        fill(share, 0.0)
        for c in program.movers:
            add(state[c], program.weight[c], share)
        for i in range(len(share)):
            if departures[i] > 0.0 and not share[i] > 0.0:
                scratch.fault[2] = i
                return EMPTIED
            share[i] = 1.0 / share[i] if departures[i] > 0.0 else 0.0
    add_travel(arrays, day, program.movers, state, share, frame, frame[len(frame) - 1])
    add(travel.inflow[travel.region_row[day]], 1.0, frame[0])
    return FINE


@kernel
def add_travel(
    arrays: Arrays,
    day: int,
    travellers: np.ndarray,
    state: np.ndarray,
    share: np.ndarray,
    change: np.ndarray,
    imports: np.ndarray,
) -> None:
    """Add some compartments' net travel to `change`, and their infected arrivals to `imports`."""
    program, travel, scratch = arrays.program, arrays.travel, arrays.scratch
    row, region_row, received = travel.flow_row[day], travel.region_row[day], scratch.received
    departures, along_edges = travel.departures[region_row], travel.along_edges[region_row]
    edges, in_blocks = (travel.starts, travel.owner, travel.other), travel.block_flow.size > 0
    offered, regions = received[0], len(share)  # free until the product
    for first in range(0, len(travellers), LANES):
        movers = travellers[first : first + LANES]
        for lane in range(len(movers)):
            c = movers[lane]
            scratch.left[lane] = _depart(
                program.weight[c], state[c], share, departures, along_edges, offered, change[c]
            )
            if in_blocks:
                _lay_out(offered, travel.place, scratch.block_sent[BLOCK * lane :])
            else:
                _lay_out(offered, travel.place, scratch.sent[lane:])
        if in_blocks and len(movers) == 1:
            gather_one(edges, travel.block_flow[row], scratch.block_sent, received[0])
        elif in_blocks:
            gather_blocks(edges, travel.block_flow[row], scratch.block_sent, received)
        else:
            gather(edges, travel.flow[row], scratch.sent, received)
        for lane in range(len(movers)):
            mend = (
                _conserving(scratch.left[lane], received[lane, received.shape[1] - 1])
                if in_blocks
                else 1.0
            )
            add(received[lane, :regions], mend, change[movers[lane]])
            if program.infected[movers[lane]]:
                add(received[lane, :regions], mend, imports)


@summing
def _depart(
    weight: float,
    people: np.ndarray,
    share: np.ndarray,
    departures: np.ndarray,
    along_edges: np.ndarray,
    offered: np.ndarray,
    change: np.ndarray,
) -> float:
    """Work out this compartment's part of each traveller. Return how many take an edge."""
    left = 0.0
    for i in range(len(share)):
        part = offered[i] = weight * people[i] * share[i]
        change[i] -= part * departures[i]
        left += part * along_edges[i]
    return left


@inlined
def _lay_out(offered: np.ndarray, place: np.ndarray, sent: np.ndarray) -> None:
    for i in range(len(place)):
        sent[place[i]] = offered[i]


@inlined
def _conserving(left: float, arrived: float) -> float:
    """The factor that undoes the rounding of singles in a total, so that nobody is lost."""
    return left / arrived if abs(left - arrived) < _SINGLE_ROUNDING * abs(arrived) else 1.0


@kernel
def _commute(arrays: Arrays, day: int, state: np.ndarray, t: float, frame: np.ndarray) -> int:
    program, travel, scratch = arrays.program, arrays.travel, arrays.scratch
    compartments, present, imports = len(program.weight), scratch.present, frame[len(frame) - 1]
    for c in range(compartments):
        copy(state[c], present[c])
    add_travel(arrays, day, program.movers, state, travel.per_person, present, imports)
    add(travel.inflow[travel.region_row[day]], travel.time_away, present[0])
    if travel.time_away > 0.0:
        for i in range(len(imports)):
            imports[i] /= travel.time_away  # from infected people present to their trips
    status = evaluate_rates(program, scratch, present, t, True, frame)
    if status != FINE:
        return status
    for k in range(len(program.rate)):
        if program.mixes[k] and program.source[k] >= 0:
            _bring_home(arrays, day, program.source[k], state, frame[compartments + k])
    return FINE


@inlined
def _bring_home(arrays: Arrays, day: int, c: int, state: np.ndarray, rate: np.ndarray) -> None:
    """Turn a rate among those present in c into the rate among its residents, wherever they go."""
    program, travel, scratch = arrays.program, arrays.travel, arrays.scratch
    weight, residents, present = program.weight[c], state[c], scratch.present[c]
    flow, departures = travel.flow[travel.flow_row[day]], travel.departures[travel.region_row[day]]
    felt_away, per_person_there = scratch.sent, scratch.received[0]
    for i in range(len(rate)):
        per_person_there[i] = rate[i] / present[i] if present[i] > 0.0 else 0.0
    fill(felt_away, 0.0)
    scatter((travel.starts, travel.owner, travel.other), flow, felt_away, per_person_there)
    for i in range(len(rate)):
        share = weight * travel.per_person[i]
        felt = max(0.0, 1.0 - share * departures[i]) * per_person_there[i]
        rate[i] = max(0.0, residents[i]) * (felt + share * felt_away[travel.place[i]])

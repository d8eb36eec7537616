"""Keep track of who is in each place, while residents change compartment one by one."""

import numpy as np

from metapop.engine._kernels._compiling import add, as_int, branching, fill, inlined
from metapop.engine._kernels._draws import uniform
from metapop.engine._kernels._events._journeys import slots_of
from metapop.engine._packing import END, NOW, Arrays, Events


@branching
def count_present(arrays: Arrays, events: Events, frame: np.ndarray) -> None:
    travel, present = events.roads.travel, events.present
    for row in range(len(present)):
        fill(present[row], 0.0)
    add(travel.inflow[travel.region_row[arrays.scratch.fault[0]]], travel.time_away, present[0])
    for home in travel.owner:
        for c in range(len(arrays.program.weight)):
            if frame[c, home] > 0.0:
                add_residents(arrays, events, frame, c, as_int(home), frame[c, home])


@branching
def add_residents(
    arrays: Arrays, events: Events, frame: np.ndarray, c: int, home: int, people: float
) -> None:
    """Share their time among places, and count their trips from now to the phase's end."""
    program, travel, compartments = arrays.program, events.roads.travel, len(arrays.program.weight)
    day, share = arrays.scratch.fault[0], program.weight[c] * travel.per_person[home]
    first, stop = slots_of(travel, home)
    flow, other = travel.flow[travel.flow_row[day]], travel.other
    staying = max(0.0, 1.0 - share * travel.departures[travel.region_row[day], home])
    # One pass for the compartment, one for each transition out of it, and one for the trips.
    for k in range(-1, len(program.rate) + 1):
        if k == len(program.rate):
            if not (program.infected[c] and travel.time_away > 0.0):
                continue
            row = frame[len(frame) - 1]
            people *= (events.clock[END] - events.clock[NOW]) / travel.time_away
        elif k < 0 or (program.mixes[k] and program.source[k] == c and events.single[k, home]):
            row = events.present[c if k < 0 else compartments + k]
            row[home] += people * staying
        else:
            continue
        for slot in range(first, stop - 1 if share else first):
            row[other[slot]] += people * share * flow[slot]


@inlined
def has_strayed(events: Events, place: int) -> bool:
    """Whether those who are present have left the range of the place's bounds."""
    present, anchor, slack = events.present, events.anchor, events.slack[place]
    strayed = False
    for row in range(len(present)):
        strayed |= abs(present[row, place] - anchor[row, place]) > slack * abs(anchor[row, place])
    return strayed


@branching
def pick_home(arrays: Arrays, events: Events, frame: np.ndarray, k: int, place: int) -> int:
    """Draw where someone lives who meets transition k in a place. Return -1 if nobody is there."""
    program, roads, day = arrays.program, events.roads, arrays.scratch.fault[0]
    travel, single, c = roads.travel, events.single[k], program.source[k]
    flow, people, weight = travel.flow[travel.flow_row[day]], frame[c], program.weight[c]
    mark = uniform(events.rng) * events.present[len(program.weight) + k, place]
    away = weight * travel.per_person[place] * travel.departures[travel.region_row[day], place]
    mark -= single[place] * people[place] * max(0.0, 1.0 - away)
    if mark < 0.0:
        return place
    for at in range(roads.into_starts[place], roads.into_starts[place + 1]):
        home = roads.origin[roads.into[at]]
        mark -= (
            single[home] * people[home] * weight * travel.per_person[home] * flow[roads.into[at]]
        )
        if mark < 0.0:
            return as_int(home)
    return -1

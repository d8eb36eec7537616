"""Head counts: each of a day's seats is filled at a random moment of the day."""

import math

import numpy as np

from metapop.engine._kernels._compiling import as_int, branching, inlined
from metapop.engine._kernels._draws import binomial, uniform
from metapop.engine._kernels._events._channels import travelling
from metapop.engine._kernels._events._journeys import move
from metapop.engine._kernels._events._sum_tree import find_leaf, set_leaf, sum_leaves
from metapop.engine._packing import (
    EMPTIED,
    END,
    FINE,
    NEXT_SEAT,
    NOW,
    Arrays,
    Events,
    Program,
    Roads,
    Travel,
)


@inlined
def seat_flow(travel: Travel, day: int, seat: int) -> float:
    slots = len(travel.other)
    if seat < slots:
        return travel.flow[travel.flow_row[day], seat]
    return travel.inflow[travel.region_row[day], travel.owner[seat - slots]]


@branching
def issue_seats(travel: Travel, phase: np.ndarray, day: int, seats: np.ndarray) -> None:
    """Round the day's flows. What is left goes to the next day, so that errors never add up."""
    for seat in range(len(phase)):
        due = phase[seat] + seat_flow(travel, day, seat)
        seats[seat] = np.floor(due)
        phase[seat] = due - seats[seat]


@branching
def book_seats(events: Events) -> None:
    """Draw which of the seats that are events fall in this phase."""
    seats, clock, due = events.seats, events.clock, events.seat_tree[len(events.seats) :]
    chance = (clock[END] - clock[NOW]) / (1.0 - clock[NOW])
    for seat in range(len(seats)):
        due[seat] = binomial(events.rng, seats[seat], chance) if events.alone[seat] else 0.0
        seats[seat] -= due[seat]
    sum_leaves(events.seat_tree)
    _time_next_seat(events)


@inlined
def _time_next_seat(events: Events) -> None:
    """The earliest of so many uniform moments before the phase ends."""
    clock, due = events.clock, events.seat_tree[1]
    clock[NEXT_SEAT] = np.inf
    if due > 0.0:
        part = -math.expm1(math.log(uniform(events.rng)) / due)
        clock[NEXT_SEAT] = min(clock[END], clock[NOW] + (clock[END] - clock[NOW]) * part)


@inlined
def next_seat(events: Events) -> int:
    tree = events.seat_tree
    seat, _ = find_leaf(tree, uniform(events.rng) * tree[1])
    set_leaf(tree, seat, tree[len(events.seats) + seat] - 1.0)
    _time_next_seat(events)
    return seat


@inlined
def ends_of(roads: Roads, seat: int) -> tuple[int, int]:
    travel, slots = roads.travel, len(roads.origin)
    if seat < slots:
        return as_int(roads.origin[seat]), as_int(travel.other[seat])
    return len(travel.owner), as_int(travel.owner[seat - slots])


@branching
def fill_seat(program: Program, events: Events, frame: np.ndarray, seat: int) -> bool:
    """Move someone, drawn by travel weight. If nobody is there, the seat waits: return False."""
    origin, destination = ends_of(events.roads, seat)
    weight, chosen = program.weight, 0
    if origin < frame.shape[1]:
        mark, chosen = uniform(events.rng) * travelling(weight, frame, origin), -1
        for c in range(len(weight)):
            if mark > 0.0 and weight[c] * frame[c, origin] > 0.0:
                mark, chosen = mark - weight[c] * frame[c, origin], c
    if chosen < 0:
        events.seats[seat] += 1.0
        return False
    move(program, frame, chosen, origin, destination)
    return True


@branching
def fill_waiting_seats(arrays: Arrays, events: Events, frame: np.ndarray) -> int:
    """At midnight, those who have come since take the seats that found a region empty."""
    seats, moved, waiting = events.seats, True, -1
    while moved:
        moved, waiting = False, -1
        for seat in range(len(seats)):
            while seats[seat] > 0.0:
                seats[seat] -= 1.0
                if not fill_seat(arrays.program, events, frame, seat):
                    waiting = seat
                    break
                moved = True
    if waiting < 0:
        return FINE
    arrays.scratch.fault[2] = events.roads.origin[waiting]
    return EMPTIED

"""Draw the travellers between large counts, for each edge, twice in a leap as transitions are.

Under "rates" the second draw only has to answer the noise of travel itself, so it is given just
enough people for that. A count so large that the answer is a trifle beside its busiest edges
holds nobody back, and sends that many more or fewer along those edges.
"""

import math

import numpy as np

from metapop.engine._kernels._compiling import add, as_int, copy, fill, inlined, kernel, total
from metapop.engine._kernels._draws import draw_counts, uniform
from metapop.engine._kernels._events import live_edges, set_out, slots_of
from metapop.engine._kernels._leaps._expectation import add_bulk_travel, find_offers
from metapop.engine._kernels._leaps._routes import take_seats
from metapop.engine._kernels._leaps._sizes import FEW, HELD_BACK
from metapop.engine._packing import BLOCK, COUNTS, Arrays, Events, Leaps, Program

# Up to so many people an edge are quicker to draw one at a time.
_QUIET = 0.2


@kernel
def send_in_bulk(
    arrays: Arrays,
    events: Events,
    leaps: Leaps,
    frame: np.ndarray,
    leap: tuple[float, float],
    second: bool,
) -> bool:
    """`leap` is its length, and its part of the rest of the step. False: a region is short."""
    program, travel, arrivals, expected = (
        arrays.program,
        events.roads.travel,
        leaps.arrivals,
        leaps.trial,
    )
    (span, part), regions, share = leap, frame.shape[1], HELD_BACK if second else 1.0 - HELD_BACK
    _set_offers(arrays, leaps, span, second)
    if not second:
        for c in range(len(expected)):
            copy(frame[c], expected[c])
        add_bulk_travel(arrays, events, leaps, leaps.offer, share * span, expected)
    newcomers = leaps.rows[3, :regions]
    if travel.coupling == COUNTS:
        part = share * part / (1.0 - (1.0 - share) * part if second else 1.0)
        for i in travel.owner:
            if not _fill_seats(program, events, leaps, frame, as_int(i), (share * span, part)):
                return False
        take_seats(events.rng, leaps.seats[len(travel.other) :], part, newcomers)
    else:
        for c in program.movers:
            _send_at_rates(arrays, events, leaps, frame, c, second)
        for group in range(regions):
            newcomers[group] = share * span * leaps.inflow[travel.owner[group]]
        draw_counts(leaps.pool, 1.0, newcomers, 0.0, newcomers)
    for group in range(regions):
        frame[0, travel.owner[group]] += newcomers[group]
    for c in range(len(expected)):
        add(arrivals[c, :regions], 1.0, frame[c])
        add(arrivals[c, :regions], program.infected[c], frame[len(frame) - 1])
        fill(arrivals[c], 0.0)
        noise, people, usual, reserve = leaps.noise[c], frame[c], expected[c], leaps.reserve[c]
        for i in range(0 if second else regions):
            noise[i] += (people[i] - usual[i]) / (1.0 - reserve[i])
    return True


@inlined
def _set_offers(arrays: Arrays, leaps: Leaps, span: float, second: bool) -> None:
    """Offer what is expected and what the noise so far adds, less what is held back or gone."""
    program, trial, calm, stirred = arrays.program, leaps.trial, leaps.slopes[3], leaps.slopes[4]
    for c in range(len(trial)):
        middle, noise, loss, state = leaps.middle[c], leaps.noise[c], leaps.flux[1, c], trial[c]
        for i in range(len(state)):
            fading = min(1.0, span * loss[i] / (3.0 * max(FEW, middle[i])))
            state[i] = middle[i] + noise[i] * (1.0 - fading)
    if not second:
        find_offers(arrays, leaps.middle, calm)
    find_offers(arrays, trial, stirred)
    for c in program.movers:
        expected, offer = leaps.mean[len(trial) + len(program.rate) + c], leaps.offer[c]
        more, usual, large, reserve = stirred[c], calm[c], leaps.large[c], leaps.reserve[c]
        for i in range(len(offer)):
            whole = expected[i] + 0.5 * span * (more[i] - usual[i])
            due = whole - offer[i] if second else max(0.0, whole) * (1.0 - reserve[i])
            offer[i] = large[i] * due


@inlined
def _send_at_rates(
    arrays: Arrays, events: Events, leaps: Leaps, frame: np.ndarray, c: int, second: bool
) -> None:
    roads, rng, weight = events.roads, events.rng, arrays.program.weight[c]
    order, large, arrivals, people = roads.travel.owner, leaps.large[c], leaps.arrivals[c], frame[c]
    day = arrays.scratch.fault[0]
    wait = -math.log(uniform(rng))
    for group in range(len(order)):
        i, offer = order[group], weight * leaps.offer[c, order[group]]
        if offer == 0.0 or (second and leaps.reserve[c, i] == 0.0 and not leaps.by_trunk[c, i]):
            continue
        flow, other = live_edges(roads, day, group)
        if second and leaps.by_trunk[c, i]:
            scale = offer * leaps.outward[c, i] / roads.trunk[roads.travel.flow_row[day], group, 0]
            due = uniform(rng)
            for j in range(min(BLOCK, len(flow))):
                due += scale * flow[j]
                going = np.floor(due)
                due, people[i] = due - going, people[i] - going
                arrivals[other[j]] += going
            continue
        # The quiet edges at the end of the row are laid end to end under one Poisson process.
        busy = len(flow) if offer > 0.0 else 0
        while busy > 0:
            first = (busy - 1) // BLOCK * BLOCK
            mean = offer * _sum_of_block(flow[first:busy])
            if mean > _QUIET * (busy - first):
                break
            if mean < wait:
                wait -= mean
            else:
                for j in range(first, busy):
                    wait -= offer * flow[j]
                    while wait < 0.0:
                        going = min(people[i], large[other[j]])
                        people[i], wait = people[i] - going, wait - math.log(uniform(rng))
                        arrivals[other[j]] += going
            busy = first
        if busy:
            drawn = leaps.rows[0, :busy]
            draw_counts(leaps.pool, offer, flow[:busy], 0.0, drawn)
            for j in range(busy if events.reach[c, i] else 0):
                drawn[j] *= large[other[j]]
            people[i] -= set_out(drawn, other, people[i], arrivals)


@inlined
def _sum_of_block(f: np.ndarray) -> float:
    if len(f) == BLOCK:
        return ((f[0] + f[1]) + (f[2] + f[3])) + ((f[4] + f[5]) + (f[6] + f[7]))
    flow = 0.0
    for each in f:
        flow += each
    return flow


@inlined
def _fill_seats(
    program: Program,
    events: Events,
    leaps: Leaps,
    frame: np.ndarray,
    i: int,
    draw: tuple[float, float],
) -> bool:
    """Share out a draw's seats, one compartment after another. The filler has all the rest."""
    (time, part), travel, filler = draw, events.roads.travel, events.filler[i]
    first, stop = slots_of(travel, i)
    other, edges, rest = travel.other[first:stop], stop - first, 1.0
    seats, undecided, going = leaps.rows[0, :edges], leaps.rows[1, :edges], leaps.rows[2, :edges]
    take_seats(events.rng, leaps.seats[first:stop], part, seats)
    if total(seats) == 0.0:
        return True
    copy(seats, undecided)
    for c in program.movers:
        share = program.weight[c] * leaps.offer[c, i] / time
        if c == filler or share <= 0.0:
            continue
        chance, large = min(1.0, share / max(share, rest)), leaps.large[c]
        rest, rarer = rest - share, min(chance, 1.0 - chance)
        draw_counts(leaps.pool, rarer, undecided, rarer, going)
        for j in range(edges):
            picked = min(going[j], undecided[j])
            picked = picked if chance <= 0.5 else undecided[j] - picked
            going[j], undecided[j] = picked * large[other[j]], undecided[j] - picked
        frame[c, i] -= set_out(going, other, frame[c, i], leaps.arrivals[c])
        add(going, -1.0, seats)
    if total(seats) > frame[filler, i]:
        return False
    frame[filler, i] -= set_out(seats, other, frame[filler, i], leaps.arrivals[filler])
    return True

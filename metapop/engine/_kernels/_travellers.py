"""Draw who leaves one region, and where each of them goes.

A region's choices are its edges, busiest first, and last of all the world outside the graph.
`arrivals` has one more column than there are regions, which stands for that world.
"""

import math

import numpy as np

from metapop.engine._kernels._compiling import add, copy, inlined, kernel, total
from metapop.engine._kernels._draws import (
    binomial,
    draw_counts,
    hypergeometric,
    spread,
    sum_from_end,
    uniform,
)
from metapop.engine._kernels._events import set_out
from metapop.engine._packing import Chance

_ONE_BY_ONE = 20.0
# Below this chance of leaving, Poisson counts for each edge serve: their variance is within 2%.
_RARELY = 0.02


@kernel
def depart_at_rates(
    chance: Chance,
    weight: np.ndarray,
    frame: np.ndarray,
    region: int,
    flow: np.ndarray,
    destination: np.ndarray,
    hazard: float,
) -> None:
    """Each person leaves with chance 1 - exp(-weight * hazard), and picks a choice by its flow."""
    rng, beyond, summed = chance.rng, chance.sizes, False
    for c in range(len(weight)):
        if frame[c, region] == 0.0:
            continue
        share = -math.expm1(-weight[c] * hazard)
        if share < _RARELY and frame[c, region] * share > 8.0 + 0.1 * len(flow):
            drawn = chance.drawn[: len(flow)]
            copy(flow, drawn)
            draw_counts(chance.pool, frame[c, region] * share / total(flow), drawn, 0.0, drawn)
            frame[c, region] -= set_out(drawn, destination, frame[c, region], chance.arrivals[c])
            continue
        people = binomial(rng, frame[c, region], share)
        if people == 0.0:
            continue
        if not summed:
            sum_from_end(flow, beyond)
            summed = True
        frame[c, region] -= people
        spread(chance, c, people, flow, destination)


@kernel
def depart_in_counts(
    chance: Chance,
    weight: np.ndarray,
    frame: np.ndarray,
    region: int,
    seats: np.ndarray,
    destination: np.ndarray,
) -> bool:
    """Fill exactly `seats` for each choice. Return False if there are too few people."""
    leaving, free = chance.leaving, 0.0
    for count in seats:
        free += count
    if free == 0.0:
        return True
    if not _choose_leavers(chance, weight, frame, region, free):
        return False
    most = 0
    for c in range(len(weight)):
        frame[c, region] -= leaving[c]
        if leaving[c] > leaving[most]:
            most = c
    for c in range(len(weight)):
        if c != most:
            _seat(chance, c, seats, free, destination)
            free -= leaving[c]
    for j in range(len(seats)):
        chance.arrivals[most, destination[j]] += seats[j]
    return True


@inlined
def _choose_leavers(
    chance: Chance, weight: np.ndarray, frame: np.ndarray, region: int, wanted: float
) -> bool:
    """Draw without replacement, each person with a chance in proportion to their weight."""
    rng, leaving, lightest, heaviest, pool = chance.rng, chance.leaving, np.inf, 0.0, 0.0
    for c in range(len(weight)):
        leaving[c] = 0.0
        if weight[c] * frame[c, region] > 0.0:
            lightest, heaviest = min(lightest, weight[c]), max(heaviest, weight[c])
            pool += frame[c, region]
    if pool < wanted:
        return False
    if lightest < heaviest and wanted < pool:
        _race(chance, weight, frame, region, wanted)
        return True
    for c in range(len(weight)):
        if weight[c] > 0.0:
            leaving[c] = hypergeometric(rng, frame[c, region], pool, wanted)
            pool, wanted = pool - frame[c, region], wanted - leaving[c]
    return True


@kernel
def _race(
    chance: Chance, weight: np.ndarray, frame: np.ndarray, region: int, wanted: float
) -> None:
    """Everyone sets out at a rate of their weight, and the first `wanted` get the seats."""
    rng, leaving, going = chance.rng, chance.leaving, chance.going
    while wanted > 0.0:
        pace = 0.0
        for c in range(len(weight)):
            pace += weight[c] * (frame[c, region] - leaving[c])
        if wanted <= _ONE_BY_ONE:
            mark, chosen = uniform(rng) * pace, 0
            for c in range(len(weight)):
                part = weight[c] * (frame[c, region] - leaving[c])
                if mark > 0.0 and part > 0.0:
                    mark, chosen = mark - part, c
            leaving[chosen] += 1.0
            wanted -= 1.0
            continue
        # All who set out within a time that is short enough to overshoot once in 700 tries.
        time, started = (wanted - 3.0 * math.sqrt(wanted)) / pace, 0.0
        for c in range(len(weight)):
            going[c] = binomial(rng, frame[c, region] - leaving[c], -math.expm1(-weight[c] * time))
            started += going[c]
        if started <= wanted:
            add(going, 1.0, leaving)
            wanted -= started


@inlined
def _seat(chance: Chance, c: int, seats: np.ndarray, free: float, destination: np.ndarray) -> None:
    """Give those who leave compartment c free seats at random."""
    rng, people, arrivals, first = chance.rng, chance.leaving[c], chance.arrivals[c], 0
    while people > len(seats) - first:
        going = hypergeometric(rng, people, free, seats[first])
        arrivals[destination[first]] += going
        people, free = people - going, free - seats[first]
        seats[first] -= going
        first += 1
    for taken in range(int(people)):
        seat, j = np.floor(uniform(rng) * (free - taken)), first
        while seat >= seats[j]:
            seat -= seats[j]
            j += 1
        seats[j] -= 1.0
        arrivals[destination[j]] += 1.0

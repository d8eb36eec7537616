"""Draw who leaves one region, and where each of them goes.

A region's choices are its edges, busiest first, and last of all the world outside the graph.
`arrivals` has one more column than there are regions, which stands for that world.
"""

import math

import numpy as np

from metapop.engine._kernels._jit import inlined, kernel
from metapop.engine._kernels._multinomial import spread, sum_from_end
from metapop.engine._kernels._random import binomial, hypergeometric, uniform
from metapop.engine._packing import Chance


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
        people = binomial(rng, frame[c, region], -math.expm1(-weight[c] * hazard))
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
    """Thin each compartment by its weight, then draw from the rest without replacement."""
    rng, leaving, heaviest, pool = chance.rng, chance.leaving, 0.0, 0.0
    for c in range(len(weight)):
        if frame[c, region] > 0.0:
            heaviest = max(heaviest, weight[c])
    if heaviest == 0.0:
        return False
    for c in range(len(weight)):
        leaving[c] = binomial(rng, frame[c, region], weight[c] / heaviest)
        pool += leaving[c]
    if pool < wanted:
        return False
    for c in range(len(weight)):
        willing = leaving[c]
        leaving[c] = hypergeometric(rng, willing, pool, wanted)
        pool, wanted = pool - willing, wanted - leaving[c]
    return True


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

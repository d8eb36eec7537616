"""Share people among choices in proportion to their flows: one exact multinomial draw."""

import math

import numpy as np

from metapop.engine._kernels._compiling import inlined, kernel
from metapop.engine._kernels._draws._random import binomial, poisson, uniform
from metapop.engine._kernels._draws._tabulated import GRAIN, TABULATED_BELOW, tabulated_poisson
from metapop.engine._packing import Chance

# A Poisson round aims this many standard deviations short, and so overshoots one time in five.
_MARGIN = 0.85


@inlined
def sum_from_end(flow: np.ndarray, beyond: np.ndarray) -> None:
    """Set beyond[j] to the flow of choices j and later, which then needs no subtraction."""
    total = beyond[len(flow)] = 0.0
    for j in range(len(flow) - 1, -1, -1):
        total += flow[j]
        beyond[j] = total


@kernel
def spread(
    chance: Chance, c: int, people: float, flow: np.ndarray, destination: np.ndarray
) -> None:
    """Add the people to c's arrivals, once `sizes` is summed. Put the busiest choices first."""
    rng, tables, beyond, drawn = chance.rng, chance.tables, chance.sizes, chance.drawn
    arrivals = chance.arrivals[c]
    first, left = 0, len(flow)
    while people > 0.0 and (
        left == 1
        or people > 4.0 * left * left
        or people * flow[first] > TABULATED_BELOW * beyond[first]
    ):
        going = binomial(rng, people, flow[first] / beyond[first])
        arrivals[destination[first]] += going
        people, first, left = people - going, first + 1, left - 1
    flow, beyond, destination = flow[first:], beyond[first:], destination[first:]
    while people > 8.0 + left:
        # Given their total, independent Poisson counts are multinomial.
        scale = (people - _MARGIN * math.sqrt(people)) / beyond[0]
        total = _poisson_counts(rng, tables, flow, scale, drawn)
        if total <= people:
            people -= total
            for j in range(len(flow)):
                arrivals[destination[j]] += drawn[j]
    for _ in range(int(people)):
        arrivals[destination[_choice(uniform(rng) * beyond[0], beyond, left)]] += 1.0


@inlined
def _poisson_counts(
    rng: np.ndarray, tables: np.ndarray, flow: np.ndarray, scale: float, drawn: np.ndarray
) -> float:
    """Draw a count with mean scale * flow for each choice, and return their total."""
    total, wait = 0.0, -math.log(uniform(rng))
    for j in range(len(flow)):
        mean = scale * flow[j]
        if mean < TABULATED_BELOW:
            grains = int(mean * (1 / GRAIN))
            count = tabulated_poisson(rng, tables, grains)
            # What the tables leave of each mean is laid end to end under one Poisson process.
            wait -= mean - grains * GRAIN
            while wait < 0.0:
                count, wait = count + 1.0, wait - math.log(uniform(rng))
        else:
            count = poisson(rng, mean)
        drawn[j] = count
        total += count
    return total


@inlined
def _choice(mark: float, beyond: np.ndarray, choices: int) -> np.uint64:
    """The last choice whose `beyond` reaches the mark, by a search without branches."""
    low, size = np.uint64(0), np.uint64(choices)
    while size > np.uint64(1):
        half = size >> np.uint64(1)
        low += half * np.uint64(beyond[low + half] >= mark)
        size -= half
    return low

"""Poisson draws with no branch and no logarithm, from Walker's alias tables.

A sum of Poisson counts is Poisson. So a mean is split into a multiple of 4, a multiple of 1/32
and a small rest: two tables give the first two, and the caller covers the rest. The tables leave
out tails of less than 1e-16, which a uniform double cannot tell from none.
"""

import functools
import math

import numpy as np

from metapop.engine._kernels._compiling import inlined
from metapop.engine._kernels._draws._random import random_bits

TABULATED_BELOW = 192.0
GRAIN = 1 / 32
_FINE_ROWS, _FINE_WIDTH, _COARSE_WIDTH = 128, 32, 256
_COARSE_ROWS = int(TABULATED_BELOW / GRAIN) // _FINE_ROWS
_COARSE_FROM = _FINE_ROWS * _FINE_WIDTH
# An entry holds a threshold, and in its low bits the counts that it stands between.
_COUNT_BITS, _COUNT_MASK = np.uint64(9), np.uint64(511)


@functools.cache
def poisson_tables() -> np.ndarray:
    """Return the fine rows and then the coarse ones, as (threshold, counts) pairs."""
    fine = [_alias_row(k * GRAIN, _FINE_WIDTH) for k in range(_FINE_ROWS)]
    coarse = [_alias_row(k * GRAIN * _FINE_ROWS, _COARSE_WIDTH) for k in range(_COARSE_ROWS)]
    return np.concatenate(fine + coarse)


@inlined
def tabulated_poisson(rng: np.ndarray, tables: np.ndarray, grains: int) -> float:
    """Draw with the mean grains * GRAIN, which must be below TABULATED_BELOW."""
    coarse, fine = np.uint64(grains) // np.uint64(_FINE_ROWS), np.uint64(grains & _FINE_ROWS - 1)
    few = _pick(rng, tables, fine * np.uint64(_FINE_WIDTH), _FINE_WIDTH)
    row = np.uint64(_COARSE_FROM) + coarse * np.uint64(_COARSE_WIDTH)
    return float(few + _pick(rng, tables, row, _COARSE_WIDTH))


@inlined
def _pick(rng: np.ndarray, tables: np.ndarray, row: np.uint64, width: int) -> np.int64:
    bits = random_bits(rng)
    entry = tables[row + (bits & np.uint64(width - 1))]
    shift = _COUNT_BITS * np.uint64(bits >= entry)
    return np.int64((entry >> shift) & _COUNT_MASK)


def _alias_row(mean: float, width: int) -> np.ndarray:
    """Each column gives its own count below its threshold, and another's count above it."""
    first = max(0, int(mean) - 110)
    counts = range(first, first + width)
    chances = [math.exp(k * math.log(mean or 1e-300) - mean - math.lgamma(k + 1)) for k in counts]
    level = (width * np.array(chances) / math.fsum(chances)).tolist()
    short = [column for column in range(width) if level[column] < 1]
    tall = [column for column in range(width) if level[column] >= 1]
    entries = [(count << 9) | count for count in counts]
    while short and tall:
        column, donor = short.pop(), tall[-1]
        threshold = int(level[column] * 2**46)
        own = counts[column if threshold else donor]
        entries[column] = (threshold << 18) | (counts[donor] << 9) | own
        level[donor] -= 1 - level[column]
        if level[donor] < 1:
            short.append(tall.pop())
    return np.array(entries, dtype=np.uint64)

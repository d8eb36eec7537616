"""Loops over 1-D arrays. Numba's slice assignment allocates, which kernels may not."""

from typing import Any

import numpy as np

from metapop.engine._kernels._compiling._jit import inlined, summing

# Numba would make a float of a signed index plus an unsigned one.
as_int: Any = np.int64


@inlined
def fill(values: np.ndarray, value: float) -> None:
    for i in range(len(values)):
        values[i] = value


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inlined
def add(values: np.ndarray, factor: float, total: np.ndarray) -> None:
    for i in range(len(values)):
        total[i] += factor * values[i]


@inlined
def start_day(before: np.ndarray, compartments: int, frame: np.ndarray) -> None:
    """Give a day's frame the state before it, and no events yet."""
    for row in range(len(frame)):
        if row < compartments:
            copy(before[row], frame[row])
        else:
            fill(frame[row], 0.0)


@summing
def total(values: np.ndarray) -> float:
    result = 0.0
    for i in range(len(values)):
        result += values[i]
    return result

"""Bound a model's rates over ranges of time and state, by interval arithmetic."""

import math

import numpy as np

from metapop.engine._kernels._compiling import branching, inlined
from metapop.engine._kernels._rates._interpreter import (
    COS,
    DIVIDE,
    EQUAL,
    EXP,
    POWER,
    SIN,
    UNEQUAL,
    WHERE,
    operate,
)


@branching
def bound(steps: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
    """Run the steps on registers that each hold a range. What is undefined is left out of it."""
    for step in range(len(steps)):
        opcode, a, b, c = steps[step, 0], steps[step, 2], steps[step, 3], steps[step, 4]
        if opcode == WHERE:
            yes, no = low[a] != 0.0 or high[a] != 0.0, low[a] <= 0.0 <= high[a]
            least = min(low[b] if yes else np.inf, low[c] if no else np.inf)
            most = max(high[b] if yes else -np.inf, high[c] if no else -np.inf)
        else:
            other = a if opcode >= EXP else b
            least, most = _range_of(opcode, low[a], high[a], low[other], high[other])
        if not least <= most:
            least, most = -np.inf, np.inf
        low[steps[step, 1]], high[steps[step, 1]] = least, most


@inlined
def _range_of(opcode: int, a0: float, a1: float, b0: float, b1: float) -> tuple[float, float]:
    if (opcode == DIVIDE and b0 < 0.0 <= b1) or (opcode == POWER and b0 < 0.0 and a0 < 0.0 <= a1):
        return -np.inf, np.inf
    if EQUAL <= opcode <= UNEQUAL and (a0 < a1 or b0 < b1) and a0 <= b1 and b0 <= a1:
        return 0.0, 1.0
    # Otherwise the extremes lie at the corners, or where the first argument passes zero.
    least, most = np.inf, -np.inf
    for a in (a0, a1, min(max(a0, 0.0), a1)):
        for b in (b0, b1):
            value = operate(opcode, a, b, 0.0)
            least, most = value if value < least else least, value if value > most else most
    if SIN <= opcode <= COS:
        crest = 0.25 if opcode == SIN else 0.0
        first, last = a0 / math.tau - crest, a1 / math.tau - crest
        most = 1.0 if np.ceil(first) <= last else most
        least = -1.0 if np.ceil(first - 0.5) <= last - 0.5 else least
    return least, most

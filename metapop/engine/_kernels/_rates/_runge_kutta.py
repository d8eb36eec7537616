"""Cash and Karp's 5(4) pair, from ACM Trans. Math. Softw. 16 (1990), 201-222.

It needs six derivatives a step. Dormand and Prince's pair needs a seventh, which a restart
cannot reuse.
"""

import numpy as np

from metapop.engine._kernels._compiling import inlined, kernel

STAGES = 6
WHEN = np.array([0, 1 / 5, 3 / 10, 3 / 5, 1, 7 / 8])
_STAGE = np.array(
    [
        [0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0],
        [3 / 10, -9 / 10, 6 / 5, 0, 0],
        [-11 / 54, 5 / 2, -70 / 27, 35 / 27, 0],
        [1631 / 55296, 175 / 512, 575 / 13824, 44275 / 110592, 253 / 4096],
    ]
)
FIFTH = np.array([37 / 378, 0, 250 / 621, 125 / 594, 0, 512 / 1771])
ERROR = FIFTH - np.array([2825 / 27648, 0, 18575 / 48384, 13525 / 55296, 277 / 14336, 1 / 4])

# `t` stays this far inside its day, so that a switch at midnight is not felt on both sides.
INSIDE_DAY = 1e-10


@inlined
def inside_day(time: float) -> float:
    return min(max(time, INSIDE_DAY), 1.0 - INSIDE_DAY)


@kernel
def trial_state(
    now: np.ndarray, slopes: np.ndarray, stage: int, h: float, trial: np.ndarray
) -> None:
    # One pass for every stage: slopes not yet computed have no weight, and repeat the first.
    w = _STAGE[stage]
    a, b, c, d, e = h * w[0], h * w[1], h * w[2], h * w[3], h * w[4]
    k0, k1, k2 = slopes[0], slopes[1 if stage > 1 else 0], slopes[2 if stage > 2 else 0]
    k3, k4 = slopes[3 if stage > 3 else 0], slopes[4 if stage > 4 else 0]
    for i in range(len(now)):
        trial[i] = now[i] + (a * k0[i] + b * k1[i] + c * k2[i] + d * k3[i] + e * k4[i])

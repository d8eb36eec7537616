"""Infected commuters' trips, which follow the large counts all through a leap.

The events on either side count trips as if the whole leap happened in the middle of its step.
"""

import numpy as np

from metapop.engine._kernels._compiling import add, fill, kernel
from metapop.engine._kernels._draws import draw_counts
from metapop.engine._kernels._rates import FIFTH, STAGES, add_travel
from metapop.engine._packing import Arrays, Events, Leaps


@kernel
def mend_trips(
    arrays: Arrays, events: Events, leaps: Leaps, frame: np.ndarray, span: float, late: float
) -> None:
    """Call it after `expect`. The leap ends `late` days after the middle of its step."""
    program, travel, order = arrays.program, arrays.travel, events.roads.travel.owner
    trips, last, strayed = frame[len(frame) - 1], len(leaps.mean) - 1, leaps.trial
    for stage in range(STAGES):
        add(leaps.slopes[stage, last], span * FIFTH[stage], trips)
    add(leaps.slopes[0, last], -span, trips)
    drawn = leaps.rows[0, : len(order)]
    fill(strayed.reshape(strayed.size), 0.0)
    for k in range(len(program.rate)):
        expected = leaps.mean[len(strayed) + k]
        for group in range(len(order)):
            drawn[group] = max(0.0, expected[order[group]] / 12.0)
        # Given their number, the moments of the events still add a twelfth of its variance.
        draw_counts(leaps.pool, 1.0, drawn, 0.0, drawn)
        for c, sign in ((program.source[k], -1.0), (program.target[k], 1.0)):
            for group in range(len(order) if c >= 0 else 0):
                i = order[group]
                days = span * (drawn[group] - max(0.0, expected[i] / 12.0)) - late * expected[i]
                strayed[c, i] += sign * days / travel.time_away
    day = arrays.scratch.fault[0]
    add_travel(arrays, day, program.movers, strayed, travel.per_person, leaps.moved, trips)

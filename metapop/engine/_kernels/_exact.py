"""Every transition and every journey as an event of its own."""

import numpy as np

from metapop.engine._kernels._compiling import by_reference, entry
from metapop.engine._kernels._events import (
    cross_phase,
    draw_everything,
    fill_waiting_seats,
    open_day,
    open_phase,
)
from metapop.engine._packing import FINE, NEXT_SEAT, NOW, Arrays, Events


@entry
def enact(given: Arrays, memory: Events, days: np.ndarray, first: int, elapsed: float) -> int:
    """Fill the frames after that of day `first`. After PAUSED, call it again for `fault[0]`."""
    arrays, events = by_reference(given), by_reference(memory)
    frames = by_reference(days)
    for day in range(first, first + len(frames) - 1):
        frame = frames[day - first + 1]
        if events.clock[NOW] == 1.0 and events.clock[NEXT_SEAT] == np.inf:
            open_day(arrays, events, frames[day - first], frame, day)
            draw_everything(events, day)
            open_phase(arrays, events, frame, 1.0)
        status = cross_phase(arrays, events, frame, elapsed + day)
        if status == FINE:
            status = fill_waiting_seats(arrays, events, frame)
        if status != FINE:
            return status
    return FINE

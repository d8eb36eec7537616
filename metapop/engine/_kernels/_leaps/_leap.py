"""Move whole people in bulk, with the mean of the differential equation and the right noise.

Each transition is drawn twice. The first draw is Poisson about three quarters of its expected
total. The second is Poisson about the rest, plus what the noise of all first draws would have
added within the leap. With a quarter held back, the variance is right up to the square of the
leap's length. The idea is that of Anderson, Koyama and Mattingly's trapezoidal leap (2012).
"""

import numpy as np

from metapop.engine._kernels._compiling import add, copy, fill, inlined, kernel, total
from metapop.engine._kernels._draws import MOST_PEOPLE, draw_counts
from metapop.engine._kernels._leaps._bulk_travel import send_in_bulk
from metapop.engine._kernels._leaps._expectation import bulk_transitions, expect
from metapop.engine._kernels._leaps._sizes import HELD_BACK, SHORTEST_AT_A_JUMP
from metapop.engine._kernels._leaps._trips import mend_trips
from metapop.engine._packing import COMMUTING, FINE, OVERFLOW, STIFF, Arrays, Events, Leaps, Program

# After so many tries in a day, a leap that fails its tolerance is taken to be at a jump.
_TRIES_A_DAY = 100.0


@kernel
def move_in_bulk(
    arrays: Arrays,
    events: Events,
    leaps: Leaps,
    frame: np.ndarray,
    times: tuple[float, float, float],
) -> int:
    """Cross a step in one leap, or in as many as accuracy needs. `times`: midnight, start, end."""
    (midnight, now, end), strain = times, leaps.strain
    while now < end:
        shortest = 1e-9 if strain[1] < _TRIES_A_DAY else SHORTEST_AT_A_JUMP
        parts = np.ceil((end - now) / max(strain[0], shortest))
        span, strain[1] = (end - now) / parts, strain[1] + 1.0
        status, error = expect(arrays, events, leaps, frame, (midnight, now, span))
        if span > shortest and not (error <= 1.0 and _is_covered(arrays.program, leaps, frame)):
            strain[0] = 0.5 * span
            continue
        if status == FINE and not error < np.inf:
            status = STIFF
        if status == FINE and arrays.travel.coupling == COMMUTING and arrays.travel.time_away:
            mend_trips(arrays, events, leaps, frame, span, now + span - 0.5 * (times[1] + end))
        if status == FINE:
            status = _draw(
                arrays, events, leaps, frame, midnight + now + 0.5 * span, span, 1.0 / parts
            )
        if status != FINE:
            return status
        strain[0] = min(1.0, max(strain[0], span * (2.0 if error < 0.05 else 1.1)))
        now = end if parts == 1.0 else now + span
    return FINE


@inlined
def _is_covered(program: Program, leaps: Leaps, frame: np.ndarray) -> bool:
    """Whether each count holds all whom a transition is expected to take from it."""
    short = 0
    for k in range(len(program.rate)):
        taken, people = leaps.mean[len(program.weight) + k], frame[max(0, program.source[k])]
        for i in range(len(taken) if program.source[k] >= 0 else 0):
            short += taken[i] > people[i] + 1.0
    return short == 0


@inlined
def _draw(
    arrays: Arrays,
    events: Events,
    leaps: Leaps,
    frame: np.ndarray,
    t: float,
    span: float,
    part: float,
) -> int:
    """Draw a leap whose middle is at t, and which is a part of what is left of its step."""
    program, compartments, extra = arrays.program, len(arrays.program.weight), leaps.slopes[2]
    for c in range(compartments):
        fill(leaps.noise[c], 0.0)
    for draw in range(2):
        if draw:
            _answer_noise(arrays, events, leaps, t, span)
        for k in range(len(program.rate)):
            _draw_transition(program, events, leaps, frame, k, extra[compartments + k], draw == 1)
        if arrays.travel.coupling != COMMUTING and not send_in_bulk(
            arrays, events, leaps, frame, (span, part), draw == 1
        ):
            return STIFF
    for c in range(compartments):
        for i in range(frame.shape[1] if total(frame[c]) > MOST_PEOPLE else 0):
            if frame[c, i] > MOST_PEOPLE:
                arrays.scratch.fault[1], arrays.scratch.fault[2] = c, i
                return OVERFLOW
    return FINE


@inlined
def _draw_transition(
    program: Program,
    events: Events,
    leaps: Leaps,
    frame: np.ndarray,
    k: int,
    extra: np.ndarray,
    second: bool,
) -> None:
    order, source, target = events.roads.travel.owner, program.source[k], program.target[k]
    expected, counted = leaps.mean[len(program.weight) + k], frame[len(program.weight) + k]
    drawn = leaps.rows[0, : len(order)]
    for group in range(len(order)):
        i = order[group]
        mean = HELD_BACK * expected[i] + extra[i] if second else (1.0 - HELD_BACK) * expected[i]
        drawn[group] = min(max(0.0, mean), 2.0 * MOST_PEOPLE)
    if total(drawn) == 0.0:
        return
    draw_counts(leaps.pool, 1.0, drawn, 0.0, drawn)
    for group in range(len(order)):
        i, people = order[group], drawn[group]
        # The first draw's noise stands for that of both.
        noise = 0.0 if second else people / (1.0 - HELD_BACK) - expected[i]
        if source >= 0:
            people = min(people, frame[source, i])
            frame[source, i] -= people
            leaps.noise[source, i] -= noise
        if target >= 0:
            frame[target, i] += people
            leaps.noise[target, i] += noise
        counted[i] += people


@inlined
def _answer_noise(arrays: Arrays, events: Events, leaps: Leaps, t: float, span: float) -> None:
    """Put into `slopes[2]` how many more people the noise sends along each transition.

    Noise builds up evenly, so it acts for half the leap. The first of the two rounds finds how
    it grows or fades meanwhile.
    """
    program, calm, stirred, trial = arrays.program, leaps.slopes[1], leaps.slopes[2], leaps.trial
    status = bulk_transitions(arrays, events, leaps.middle, t, calm)
    for again in range(2):
        for c in range(len(trial)):
            copy(leaps.middle[c], trial[c])
            add(leaps.noise[c], 1.0, trial[c])
            if again:
                add(stirred[c], span / 3.0, trial[c])
                add(calm[c], -span / 3.0, trial[c])
        status = max(status, bulk_transitions(arrays, events, trial, t, stirred))
    for row in range(len(trial), len(trial) + len(program.rate)):
        for i in range(trial.shape[1]):
            # Noise may lead where a rate is undefined. If the run goes there, it will be told.
            stirred[row, i] = (
                0.5 * span * (stirred[row, i] - calm[row, i]) if status == FINE else 0.0
            )

"""The adaptive solver, restarted each day."""

import math
from typing import NamedTuple

import numpy as np

from metapop.engine._kernels._compiling import by_reference, copy, entry, inlined, kernel, start_day
from metapop.engine._kernels._rates import (
    ERROR,
    FIFTH,
    STAGES,
    WHEN,
    derivative,
    inside_day,
    load_day,
    trial_state,
)
from metapop.engine._packing import FINE, OVERDRAWN, STIFF, Arrays

MAX_STEPS_A_DAY = 2000
_SMALLEST_STEP = 1e-13


class Stepper(NamedTuple):
    """The solver's settings and memory."""

    rtol: float
    atol: float
    step: np.ndarray  # (1,) the next step size, kept from day to day
    slopes: np.ndarray  # (STAGES, C + T + 1, n)
    trial: np.ndarray  # a frame


@entry
def integrate(given: Arrays, memory: Stepper, days: np.ndarray, first: int, elapsed: float) -> int:
    """Fill the frames after that of day `first`. After a fault, `fault[0]` is its day."""
    arrays = by_reference(given)
    stepper = by_reference(memory)
    frames = by_reference(days)
    for day in range(first, first + len(frames) - 1):
        load_day(arrays, day)
        frame = frames[day - first + 1]
        start_day(frames[day - first], len(arrays.program.weight), frame)
        status = _cross_day(arrays, stepper, frame, day, elapsed + day)
        if status != FINE:
            return status
    return FINE


@inlined
def _cross_day(
    arrays: Arrays, stepper: Stepper, frame: np.ndarray, day: int, midnight: float
) -> int:
    compartments, fault = len(arrays.program.weight), arrays.scratch.fault
    done, first_stage = 0.0, 0
    now, trial = frame.reshape(frame.size), stepper.trial.reshape(frame.size)
    slopes, people = stepper.slopes.reshape(STAGES, len(now)), compartments * frame.shape[1]
    for _ in range(MAX_STEPS_A_DAY):
        steps_left = math.ceil((1.0 - done) / stepper.step[0])
        h, status = (1.0 - done) / steps_left, FINE
        for stage in range(first_stage, STAGES):
            if stage:
                trial_state(now[:people], slopes, stage, h, trial)
            t = midnight + inside_day(done + WHEN[stage] * h)
            state = stepper.trial if stage else frame
            status = derivative(arrays, day, state, t, stepper.slopes[stage])
            if status != FINE:
                if stage == 0:
                    return status
                break
        error = np.inf
        if status == FINE:
            error, status = _trial_end(now, slopes, h, stepper.rtol, stepper.atol, trial), STIFF
        if error <= 1.0 and not _mend_negatives(stepper, frame, compartments, fault):
            error, status = np.inf, OVERDRAWN
            c, i = fault[1], fault[2]
            if frame[c, i] == 0.0 and stepper.slopes[0, c, i] < 0.0:
                return OVERDRAWN
        stepper.step[0] = h * _step_factor(error)
        if error <= 1.0:
            copy(trial, now)
            if steps_left == 1:
                return FINE
            done, first_stage = done + h, 0
        elif h < _SMALLEST_STEP:
            return status
        else:
            first_stage = 1
    return STIFF


@inlined
def _step_factor(error: float) -> float:
    if error <= 1.0:
        # A step that passed is not shortened: fitting the day could then halve it.
        return min(5.0, max(1.0 + 1e-9, 0.95 * (error + 1e-10) ** -0.2))
    return max(0.2, 0.85 * error**-0.2) if error < np.inf else 0.3


@kernel
def _trial_end(
    now: np.ndarray, slopes: np.ndarray, h: float, rtol: float, atol: float, trial: np.ndarray
) -> float:
    """Write the step's end, and return the largest error as a share of its tolerance."""
    k0, k2, k3, k4, k5 = slopes[0], slopes[2], slopes[3], slopes[4], slopes[5]
    b, e, worst = FIFTH, ERROR, np.int64(0)
    for i in range(len(now)):
        end = now[i] + h * (b[0] * k0[i] + b[2] * k2[i] + b[3] * k3[i] + b[5] * k5[i])
        error = h * (e[0] * k0[i] + e[2] * k2[i] + e[3] * k3[i] + e[4] * k4[i] + e[5] * k5[i])
        share = abs(error / (atol + rtol * 0.5 * (abs(end) + abs(now[i])))) + 0.0 * abs(end)
        trial[i] = end
        # As integers these keep their order, NaN is largest, and the loop can be vectorised.
        worst = max(worst, np.float64(abs(share)).view(np.int64))
    return np.int64(worst).view(np.float64)


@kernel
def _mend_negatives(
    stepper: Stepper, before: np.ndarray, compartments: int, fault: np.ndarray
) -> bool:
    """Lift values that are below zero within tolerance. Return False if one is further below."""
    after = stepper.trial
    for c in range(compartments):
        people, negatives = after[c], 0
        for i in range(len(people)):
            negatives += people[i] < 0.0
        for i in range(len(people) if negatives else 0):
            if people[i] < -(stepper.atol + stepper.rtol * before[c, i]):
                fault[1], fault[2] = c, i
                return False
            if people[i] < 0.0:
                largest = c
                for other in range(compartments):
                    if after[other, i] > after[largest, i]:
                        largest = other
                # The region's largest compartment pays, so that its total stays.
                after[largest, i] = max(0.0, after[largest, i] + people[i])
                people[i] = 0.0
    return True

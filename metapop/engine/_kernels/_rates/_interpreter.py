"""Run a model's program over all regions."""

import math

import numpy as np

from metapop.engine._kernels._compiling import copy, fill, kernel
from metapop.engine._packing import BAD_RATE, FINE, OPCODES, Arrays, Program, Scratch

(
    _TIMES, _PLUS, _DIVIDE, _MINUS, _POWER, _MIN, _MAX, _LESS, _AT_MOST, _EQUAL, _UNEQUAL,
    _EXP, _LOG, _SQRT, _SIN, _COS, _WHERE,
) = range(len(OPCODES))  # fmt: skip

# A rate this far below zero, per person in the region, is rounding and not a fault.
_ROUNDING = 1e-13


@kernel
def load_day(arrays: Arrays, day: int) -> None:
    """Note the day, in case of a fault. Set its parameters, and what follows from them alone."""
    program, parameters, registers = arrays.program, arrays.parameters, arrays.scratch.registers
    arrays.scratch.fault[0] = day
    first = len(program.weight) + 1
    for p in range(len(parameters.place)):
        at = parameters.place[p, 0] + day * parameters.place[p, 1]
        if parameters.place[p, 2]:
            copy(parameters.values[at : at + registers.shape[1]], registers[first + p])
        else:
            fill(registers[first + p], parameters.values[at])
    _execute(program.once_a_day, registers)


@kernel
def evaluate_rates(
    program: Program, scratch: Scratch, state: np.ndarray, t: float, mixing: bool, frame: np.ndarray
) -> int:
    """Write people per day into the frame, for the transitions whose `mixes` is `mixing`."""
    compartments, registers, fault = len(program.weight), scratch.registers, scratch.fault
    for c in range(compartments):
        people, register = state[c], registers[c]
        for i in range(len(people)):
            # A solver's trial state may dip below zero.
            register[i] = 0.0 if people[i] < 0.0 else people[i]
    fill(registers[compartments], t)
    _execute(program.every_time, registers)
    for k in range(len(program.rate)):
        if program.mixes[k] != mixing:
            continue
        computed, rate, doubtful = registers[program.rate[k]], frame[compartments + k], 0
        for i in range(len(rate)):
            rate[i] = computed[i]
            doubtful += not ((computed[i] >= 0.0) & (computed[i] < np.inf))
        if doubtful:
            region = _settle(rate, registers[:compartments], program.source[k])
            if region >= 0:
                fault[1], fault[2] = k, region
                return BAD_RATE
    return FINE


@kernel
def _settle(rate: np.ndarray, state: np.ndarray, source: int) -> int:
    """Zero the rates that are undefined only for want of people. Return a bad region, or -1."""
    for i in range(len(rate)):
        if 0.0 <= rate[i] < np.inf:
            continue
        everyone = 0.0
        for c in range(len(state)):
            everyone += state[c, i]
        if math.isfinite(rate[i]):
            harmless = rate[i] >= -_ROUNDING * everyone
        else:
            harmless = (state[source, i] if source >= 0 else everyone) == 0.0
        if not harmless:
            return i
        rate[i] = 0.0
    return -1


@kernel
def _execute(steps: np.ndarray, registers: np.ndarray) -> None:
    for step in range(len(steps)):
        opcode, result = steps[step, 0], registers[steps[step, 1]]
        a, b = registers[steps[step, 2]], registers[steps[step, 3]]
        # Arithmetic gets loops of its own, which the compiler turns into vector code.
        if opcode == _TIMES:
            for i in range(len(result)):
                result[i] = a[i] * b[i]
        elif opcode == _PLUS:
            for i in range(len(result)):
                result[i] = a[i] + b[i]
        elif opcode == _DIVIDE:
            for i in range(len(result)):
                result[i] = a[i] / b[i]
        elif opcode == _MINUS:
            for i in range(len(result)):
                result[i] = a[i] - b[i]
        else:
            c = registers[steps[step, 4]]
            for i in range(len(result)):
                result[i] = _function(opcode, a[i], b[i], c[i])


@kernel
def _function(opcode: int, a: float, b: float, c: float) -> float:
    if opcode == _EXP:
        return np.exp(a)
    if opcode == _LOG:
        return np.log(a)
    if opcode == _SQRT:
        return np.sqrt(a)
    if opcode == _SIN:
        return np.sin(a)
    if opcode == _COS:
        return np.cos(a)
    if opcode == _POWER:
        return a**b
    if opcode == _WHERE:
        return a if math.isnan(a) else b if a != 0.0 else c
    return _compare(opcode, a, b)


@kernel
def _compare(opcode: int, a: float, b: float) -> float:
    if math.isnan(a) or math.isnan(b):
        return np.nan
    if opcode == _MIN:
        return min(a, b)
    if opcode == _MAX:
        return max(a, b)
    if opcode == _LESS:
        return 1.0 if a < b else 0.0
    if opcode == _AT_MOST:
        return 1.0 if a <= b else 0.0
    return 1.0 if (a == b) == (opcode == _EQUAL) else 0.0

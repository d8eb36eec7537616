"""Run a model's program over all regions, or in one."""

import math

import numpy as np

from metapop.engine._kernels._compiling import branching, copy, fill, inlined, kernel
from metapop.engine._packing import BAD_RATE, FINE, OPCODES, Arrays, Program, Scratch

(
    TIMES, PLUS, DIVIDE, MINUS, POWER, MIN, MAX, LESS, AT_MOST, EQUAL, UNEQUAL,
    EXP, LOG, SQRT, SIN, COS, WHERE,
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
    execute(program.once_a_day, registers)


@kernel
def evaluate_rates(
    program: Program, scratch: Scratch, state: np.ndarray, t: float, mixing: bool, frame: np.ndarray
) -> int:
    """Write people per day into the frame, for the transitions whose `mixes` is `mixing`."""
    compartments, registers, fault = len(program.weight), scratch.registers, scratch.fault
    load_state(program, registers, state, t)
    execute(program.every_time, registers)
    for k in range(len(program.rate)):
        if program.mixes[k] != mixing:
            continue
        computed, rate, doubtful = registers[program.rate[k]], frame[compartments + k], 0
        for i in range(len(rate)):
            rate[i] = computed[i]
            doubtful += not ((computed[i] >= 0.0) & (computed[i] < np.inf))
        for i in range(len(rate) if doubtful else 0):
            rate[i] = settled_rate(program, registers, k, i)
            if rate[i] < 0.0:
                fault[1], fault[2] = k, i
                return BAD_RATE
    return FINE


@kernel
def load_state(program: Program, registers: np.ndarray, state: np.ndarray, t: float) -> None:
    for c in range(len(program.weight)):
        people, register = state[c], registers[c]
        for i in range(len(people)):
            # A solver's trial state may dip below zero.
            register[i] = 0.0 if people[i] < 0.0 else people[i]
    fill(registers[len(program.weight)], t)


@inlined
def settled_rate(program: Program, registers: np.ndarray, k: int, i: int) -> float:
    """Return a rate, or zero if it is undefined only for want of people, or -1 if it is bad."""
    rate, everyone, source = registers[program.rate[k], i], 0.0, program.source[k]
    if 0.0 <= rate < np.inf:
        return rate
    for c in range(len(program.weight)):
        everyone += registers[c, i]
    if math.isfinite(rate):
        return 0.0 if rate >= -_ROUNDING * everyone else -1.0
    return 0.0 if (registers[source, i] if source >= 0 else everyone) == 0.0 else -1.0


@inlined
def execute_in(steps: np.ndarray, registers: np.ndarray, i: int) -> None:
    """`execute`, for one region."""
    for step in range(len(steps)):
        a, b = registers[steps[step, 2], i], registers[steps[step, 3], i]
        c = registers[steps[step, 4], i]
        registers[steps[step, 1], i] = operate(steps[step, 0], a, b, c)


@inlined
def operate(opcode: int, a: float, b: float, c: float) -> float:
    if opcode == TIMES:
        return a * b
    if opcode == PLUS:
        return a + b
    if opcode == DIVIDE:
        return a / b
    if opcode == MINUS:
        return a - b
    return _function(opcode, a, b, c)


@kernel
def execute(steps: np.ndarray, registers: np.ndarray) -> None:
    for step in range(len(steps)):
        opcode, result = steps[step, 0], registers[steps[step, 1]]
        a, b = registers[steps[step, 2]], registers[steps[step, 3]]
        # Arithmetic gets loops of its own, which the compiler turns into vector code.
        if opcode == TIMES:
            for i in range(len(result)):
                result[i] = a[i] * b[i]
        elif opcode == PLUS:
            for i in range(len(result)):
                result[i] = a[i] + b[i]
        elif opcode == DIVIDE:
            for i in range(len(result)):
                result[i] = a[i] / b[i]
        elif opcode == MINUS:
            for i in range(len(result)):
                result[i] = a[i] - b[i]
        else:
            c = registers[steps[step, 4]]
            for i in range(len(result)):
                result[i] = _function(opcode, a[i], b[i], c[i])


@branching
def _function(opcode: int, a: float, b: float, c: float) -> float:
    if opcode == EXP:
        return np.exp(a)
    if opcode == LOG:
        return np.log(a)
    if opcode == SQRT:
        return np.sqrt(a)
    if opcode == SIN:
        return np.sin(a)
    if opcode == COS:
        return np.cos(a)
    if opcode == POWER:
        return a**b
    if opcode == WHERE:
        return a if math.isnan(a) else b if a != 0.0 else c
    return _compare(opcode, a, b)


@branching
def _compare(opcode: int, a: float, b: float) -> float:
    if math.isnan(a) or math.isnan(b):
        return np.nan
    if opcode == MIN:
        return min(a, b)
    if opcode == MAX:
        return max(a, b)
    if opcode == LESS:
        return 1.0 if a < b else 0.0
    if opcode == AT_MOST:
        return 1.0 if a <= b else 0.0
    return 1.0 if (a == b) == (opcode == EQUAL) else 0.0

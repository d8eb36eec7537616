"""Compile a model into steps for the kernel's interpreter."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from metapop.engine._packing._kernel_arrays import OPCODES, Program
from metapop.model import OPERATIONS, Model, acts_where_people_are, equations_of, evaluate, ramped


@dataclass(frozen=True)
class CompiledModel:
    program: Program
    registers: int
    constants: dict[int, float]  # by register
    ramps: bool  # in place of thresholds on the state
    timed: bool  # whether a rate depends on t


def compile_model(model: Model, commuting: bool, ramps: bool = False) -> CompiledModel:
    """Compile the rates. A shared part is computed once, and a part without state once a day."""
    equations, names = equations_of(model), model.compartments
    mixes = [commuting and acts_where_people_are(model, each) for each in equations.transitions]
    equations = ramped(equations) if ramps else equations
    compiler = _Compiler([*names, "t", *model.params], changing=len(names) + 1)
    operations = {name: functools.partial(compiler.apply, name) for name in OPERATIONS}
    operations["blend"] = functools.partial(_blend, compiler)
    value_of = equations.lookup(compiler.inputs.__getitem__, operations)
    transitions = equations.transitions
    rates = [compiler.register(evaluate(each.rate, value_of, operations)) for each in transitions]
    number: dict[str | None, int] = {None: -1, **{name: c for c, name in enumerate(names)}}
    travel = model.travel
    program = Program(
        once_a_day=_integers(compiler.once_a_day).reshape(-1, 5),
        every_time=_integers(compiler.every_time).reshape(-1, 5),
        rate=_integers(rates),
        source=_integers([number[each.source] for each in transitions]),
        target=_integers([number[each.target] for each in transitions]),
        mixes=np.array(mixes, bool),
        weight=np.array([travel.get(name, 0.0) for name in names]),
        infected=np.array([name in model.infected for name in names], float),
        movers=_integers([number[name] for name in travel]),
    )
    timed = any("t" in equations.inputs(each.rate) for each in transitions)
    return CompiledModel(program, len(compiler.changes), compiler.constants, ramps, timed)


class _Compiler:
    """Evaluates expressions on register numbers (ints) and constants (floats)."""

    def __init__(self, inputs: list[str], changing: int) -> None:
        self.inputs = {name: register for register, name in enumerate(inputs)}
        self.changes = [register < changing for register in range(len(inputs))]
        self.constants: dict[int, float] = {}
        self.once_a_day: list[list[int]] = []
        self.every_time: list[list[int]] = []
        self._known: dict[object, int] = {}

    def register(self, value: int | float) -> int:
        if isinstance(value, int):
            return value
        if value not in self._known:
            self.constants[self._new(value, changes=False)] = value
        return self._known[value]

    def apply(self, operation: str, *values: int | float) -> int:
        if operation == "negate":
            return self.apply("-", 0.0, *values)
        if operation in {">", ">="}:
            return self.apply(operation.replace(">", "<"), *reversed(values))
        arguments = [self.register(value) for value in values]
        key = (operation, *arguments)
        if key not in self._known:
            changes = any(self.changes[register] for register in arguments)
            step = [OPCODES.index(operation), self._new(key, changes), *arguments, 0, 0]
            (self.every_time if changes else self.once_a_day).append(step[:5])
        return self._known[key]

    def _new(self, key: object, changes: bool) -> int:
        self._known[key] = len(self.changes)
        self.changes.append(changes)
        return self._known[key]


def _blend(compiler: _Compiler, share: int | float, yes: int | float, no: int | float) -> int:
    """A `where` whose condition lies between 0 and 1. A side with no share may be undefined."""
    apply = compiler.apply
    share = apply("min", 1.0, apply("max", share, apply("negate", share)))
    sides = (share, yes), (apply("-", 1.0, share), no)
    return apply("+", *(apply("where", part, apply("*", part, side), 0.0) for part, side in sides))


def _integers(values: list[Any]) -> np.ndarray:
    return np.array(values, dtype=np.int64)

"""Vectors of 32 bytes: LANES doubles or BLOCK singles.

LLVM splits them up on processors with narrower registers, or none. Each function's Python body
is its plain meaning, and is what runs when Numba is switched off.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

from metapop.engine._packing import BLOCK, LANES

_BYTES = 8 * LANES
_INT32 = ir.IntType(32)
# Callers leave out an intrinsic's first argument, which Numba's annotations do not say.
intrinsic: Any = extending.intrinsic


class _VectorType(types.Type):
    def __init__(self, suffix: str) -> None:
        super().__init__(name=f"metapop.{suffix}")
        self.suffix = suffix

    @property
    def llvm(self) -> Any:
        if self.suffix.endswith("f64"):
            return ir.VectorType(ir.DoubleType(), LANES)
        return ir.VectorType(ir.FloatType(), BLOCK)


_DOUBLES = _VectorType(f"v{LANES}f64")
_VECTOR_OF = {types.float64: _DOUBLES, types.float32: _VectorType(f"v{BLOCK}f32")}


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.llvm)


def zeros_like(array: np.ndarray) -> Any:
    return np.zeros(_BYTES // array.itemsize, array.dtype)


def load(array: np.ndarray, at: Any) -> Any:
    return array[int(at) : int(at) + _BYTES // array.itemsize].copy()


def store_column(table: np.ndarray, column: Any, vector: Any) -> None:
    table[:, column] = vector


def lane(vector: Any, number: Any) -> Any:
    return vector[number]


def multiply_add(total: Any, factor: Any, vector: Any) -> Any:
    """`factor` is a vector, or one double for every lane."""
    return total + factor * vector


def totals(a: Any, b: Any, c: Any, d: Any) -> Any:
    """Add up each of four vectors of singles, into one vector of doubles."""
    return np.sum([a, b, c, d], axis=1).astype(float)


def _pick(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(_INT32, len(lanes)), lanes)
    return builder.shuffle_vector(first, second, mask)


@intrinsic
def _zeros_like(typing: Any, array: Any) -> Any:
    vector = _VECTOR_OF[array.dtype]
    return vector(array), lambda *_: ir.Constant(vector.llvm, None)


@intrinsic
def _load(typing: Any, array: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = builder.extract_value(args[0], 0)
        first = builder.gep(data, [context.cast(builder, args[1], at, types.uintp)])
        return builder.load(builder.bitcast(first, vector.llvm.as_pointer()), align=4)

    vector = _VECTOR_OF[array.dtype]
    return vector(array, at), generate


@intrinsic
def _lane(typing: Any, vector: Any, row: Any) -> Any:
    return types.float64(vector, row), lambda _, builder, __, args: builder.extract_element(*args)


def _store_column(table: np.ndarray, column: Any, vector: Any) -> None:
    for row in range(LANES):
        table[row, column] = _lane(vector, row)


@intrinsic
def _multiply_add(typing: Any, total: Any, factor: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        factors = args[1]
        if factor != vector:
            lone = builder.insert_element(ir.Constant(vector.llvm, None), factors, _INT32(0))
            factors = _pick(builder, lone, lone, [0] * LANES)
        prototype = ir.FunctionType(vector.llvm, [vector.llvm] * 3)
        name = f"llvm.fmuladd.{vector.suffix}"
        fused = builder.module.globals.get(name) or ir.Function(builder.module, prototype, name)
        return builder.call(fused, [factors, args[2], args[0]])

    return vector(total, factor, vector), generate


@intrinsic
def _totals(typing: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def fold(first: Any, second: Any, lanes: list[int], partner: int) -> Any:
            others = [each + partner for each in lanes]
            return builder.fadd(*(_pick(builder, first, second, each) for each in (lanes, others)))

        # Neighbours are added within each half, which is the cheap way on x86.
        pairs = [0, 2, 8, 10, 4, 6, 12, 14]
        halves = fold(fold(args[0], args[1], pairs, 1), fold(args[2], args[3], pairs, 1), pairs, 1)
        return builder.fpext(fold(halves, halves, [0, 1, 2, 3], 4), _DOUBLES.llvm)

    return _DOUBLES(a, b, c, d), generate


def _compile_as(plain: Callable[..., Any], compiled: Callable[..., Any]) -> None:
    options: Any = {"_nrt": False, "forceinline": True}
    overload(plain, jit_options=options, strict=False)(lambda *_: compiled)


_compile_as(zeros_like, lambda array: _zeros_like(array))
_compile_as(load, lambda array, at: _load(array, at))
_compile_as(store_column, _store_column)
_compile_as(multiply_add, lambda total, factor, vector: _multiply_add(total, factor, vector))
_compile_as(totals, lambda a, b, c, d: _totals(a, b, c, d))
_compile_as(lane, lambda vector, number: _lane(vector, number))

"""Write a formula once, for NumPy and for vector code.

A formula takes a *dialect* first, and otherwise uses plain arithmetic. With `Plain` it runs on
NumPy arrays. With `Vectors` it writes LLVM's instructions for BLOCK values at a time.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from metapop.engine._kernels._compiling._views import View
from metapop.engine._packing import BLOCK

_ELEMENTS = {
    np.float32: ir.FloatType(),
    np.float64: ir.DoubleType(),
    np.int32: ir.IntType(32),
}


class Plain:
    sqrt, floor, where, copysign = np.sqrt, np.floor, staticmethod(np.where), np.copysign

    @staticmethod
    def convert(values: Any, dtype: Any) -> Any:
        return np.asarray(values, dtype)

    @staticmethod
    def view(values: Any, dtype: Any) -> Any:
        return values.view(dtype)

    @staticmethod
    def where_needed(wanted: Any, compute: Callable[[], Any], otherwise: Any) -> Any:
        return np.where(wanted, compute(), otherwise)


def _operator(floating: str, whole: str, swapped: bool = False) -> Any:
    def apply(self: "Lanes", other: Any) -> "Lanes":
        pair = (self.value, self.like(other).value)[:: -1 if swapped else 1]
        if self.whole:
            return Lanes(self.builder, getattr(self.builder, whole)(*pair))
        return Lanes(self.builder, getattr(self.builder, floating)(*pair, flags=["contract"]))

    return apply


def _comparison(sign: str) -> Any:
    def apply(self: "Lanes", other: Any) -> "Lanes":
        compare = self.builder.icmp_signed if self.whole else self.builder.fcmp_ordered
        return Lanes(self.builder, compare(sign, self.value, self.like(other).value))

    return apply


class Lanes:
    """BLOCK values that are being compiled."""

    __array_ufunc__ = None  # so that a NumPy number on the left leaves the operation to this

    def __init__(self, builder: Any, value: Any) -> None:
        if not isinstance(value.type, ir.VectorType):
            lone = ir.VectorType(value.type, BLOCK)(ir.Undefined)
            lone = builder.insert_element(lone, value, ir.IntType(32)(0))
            value = builder.shuffle_vector(lone, lone, ir.VectorType(ir.IntType(32), BLOCK)(None))
        self.builder, self.value = builder, value
        self.whole = isinstance(value.type.element, ir.IntType)

    @property
    def dtype(self) -> Any:
        return next(dtype for dtype, kind in _ELEMENTS.items() if kind == self.value.type.element)

    def like(self, other: Any) -> "Lanes":
        if isinstance(other, Lanes):
            return other
        return Lanes(self.builder, self.value.type([np.asarray(other).item()] * BLOCK))

    def call(self, name: str, *others: Any) -> "Lanes":
        kind, module = self.value.type, self.builder.module
        name = f"llvm.{name}.v{BLOCK}{kind.element.intrinsic_name}"
        arguments = [self.like(each).value for each in (self, *others)]
        prototype = ir.FunctionType(kind, [kind] * len(arguments))
        function = module.globals.get(name) or ir.Function(module, prototype, name)
        return Lanes(self.builder, self.builder.call(function, arguments))

    def __abs__(self) -> "Lanes":
        return self.call("fabs")

    __add__ = __radd__ = _operator("fadd", "add")
    __mul__ = __rmul__ = _operator("fmul", "mul")
    __sub__, __rsub__ = _operator("fsub", "sub"), _operator("fsub", "sub", swapped=True)
    __truediv__ = _operator("fdiv", "")
    __and__, __xor__ = _operator("", "and_"), _operator("", "xor")
    __lshift__, __rshift__ = _operator("", "shl"), _operator("", "ashr")
    __lt__, __gt__, __ge__ = _comparison("<"), _comparison(">"), _comparison(">=")


class Vectors:
    @staticmethod
    def sqrt(x: Lanes) -> Lanes:
        return x.call("sqrt")

    @staticmethod
    def floor(x: Lanes) -> Lanes:
        return x.call("floor")

    @staticmethod
    def copysign(x: Lanes, sign: Lanes) -> Lanes:
        return x.call("copysign", sign)

    @staticmethod
    def where(mask: Lanes, yes: Lanes, no: Any) -> Lanes:
        return Lanes(mask.builder, mask.builder.select(mask.value, yes.value, yes.like(no).value))

    @staticmethod
    def convert(x: Lanes, dtype: Any) -> Lanes:
        """From a mask to whole numbers, from those to singles, or between singles and doubles."""
        how = {
            np.int32: "zext",
            np.float64: "fpext",
            np.float32: "sitofp" if x.whole else "fptrunc",
        }
        kind = ir.VectorType(_ELEMENTS[dtype], BLOCK)
        return Lanes(x.builder, getattr(x.builder, how[dtype])(x.value, kind))

    @staticmethod
    def view(x: Lanes, dtype: Any) -> Lanes:
        return Lanes(x.builder, x.builder.bitcast(x.value, ir.VectorType(_ELEMENTS[dtype], BLOCK)))

    @staticmethod
    def where_needed(wanted: Lanes, compute: Callable[[], Lanes], otherwise: Lanes) -> Lanes:
        """`where`, which skips the work if no lane wants it."""
        builder, before = wanted.builder, wanted.builder.block
        bits = builder.bitcast(wanted.value, ir.IntType(BLOCK))
        with builder.if_then(builder.icmp_unsigned("!=", bits, bits.type(0))):
            computed, after = Vectors.where(wanted, compute(), otherwise), builder.block
        merged = builder.phi(computed.value.type)
        merged.add_incoming(otherwise.value, before)
        merged.add_incoming(computed.value, after)
        return Lanes(builder, merged)


def elementwise(formula: Callable[..., Any]) -> Callable[..., None]:
    """Turn formula(dialect, positions, *values) into a kernel (length, result, *values).

    Values are arrays or numbers. Compiled, it works on whole blocks, past `length` if need be.
    """

    def plain(length: int, result: np.ndarray, *values: Any) -> None:
        parts = [each[:length] if np.ndim(each) else each for each in values]
        with np.errstate(all="ignore"):
            result[:length] = formula(Plain, np.arange(length, dtype=np.int32), *parts)

    def compiled(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def block(view: Any, at: Any) -> Any:
            first = builder.gep(builder.extract_value(view, 0), [at])
            return builder.bitcast(first, ir.VectorType(first.type.pointee, BLOCK).as_pointer())

        whole, index = ir.IntType(32), args[0].type
        with cgutils.for_range_slice(builder, index(0), args[0], index(BLOCK)) as (at, _):
            values = [
                builder.load(block(each, at), align=4) if isinstance(kind, View) else each
                for kind, each in zip(signature.args[2:], args[2:], strict=True)
            ]
            lanes = ir.VectorType(whole, BLOCK)(list(range(BLOCK)))
            positions = Lanes(builder, lanes) + Lanes(builder, builder.trunc(at, whole))
            result = formula(Vectors, positions, *(Lanes(builder, each) for each in values))
            builder.store(result.value, block(args[1], at), align=4)

    class Typing(AbstractTemplate):
        key = plain

        def generic(self, args: Any, kws: Any) -> Any:
            return types.none(types.intp, *args[1:])

    infer_global(plain, types.Function(Typing))
    lower_builtin(plain, types.VarArg(types.Any))(compiled)
    return plain

"""Arrays as kernels see them: a pointer and a shape.

A view is contiguous, and takes whole indices from zero up, of which the last may be a slice with
no step. That is all that kernels need. It compiles to far less than one of Numba's arrays does,
and tells LLVM which reads a write cannot change. NUMBA_BOUNDSCHECK=1 checks every index.
"""

import functools
import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AttributeTemplate, bound_function, signature
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr,
    models,
    register_model,
    type_callable,
)


class View(types.IterableType):
    def __init__(self, dtype: Any, ndim: int) -> None:
        super().__init__(name=f"metapop.view({dtype}, {ndim})")
        self.dtype, self.ndim = dtype, ndim

    @property
    def iterator_type(self) -> Any:
        return _Walk(self)


class _Walk(types.SimpleIteratorType):
    def __init__(self, view: View) -> None:
        super().__init__(f"iter({view})", view.dtype)
        self.view = view


@register_model(View)
class _ViewModel(models.StructModel):
    def __init__(self, manager: Any, view: View) -> None:
        shape = types.UniTuple(types.intp, view.ndim)
        super().__init__(manager, view, [("data", types.CPointer(view.dtype)), ("shape", shape)])


@register_model(_Walk)
class _WalkModel(models.StructModel):
    def __init__(self, manager: Any, walk: _Walk) -> None:
        super().__init__(manager, walk, [("at", types.CPointer(types.intp)), ("view", walk.view)])


def new_view(context: Any, builder: Any, view: View, data: Any, shape: list[Any]) -> Any:
    value = builder.insert_value(context.get_value_type(view)(ir.Undefined), data, 0)
    return builder.insert_value(value, cgutils.pack_array(builder, shape), 1)


def of_kind(instruction: Any, kind: object) -> Any:
    """Promise that a load or store never meets one of another kind in memory."""
    module, zero = instruction.module, ir.IntType(64)(0)
    node = module.add_metadata([str(kind), module.add_metadata(["metapop"]), zero])
    instruction.set_metadata("tbaa", module.add_metadata([node, node, zero]))
    return instruction


def _parts(builder: Any, view: View, value: Any) -> tuple[Any, list[Any]]:
    shape = [builder.extract_value(value, [1, axis]) for axis in range(view.ndim)]
    return builder.extract_value(value, 0), shape


def _item_type(view: Any, index: Any) -> Any:
    if not isinstance(view, View):
        return None
    indices: Any = index if isinstance(index, types.BaseTuple) else [index]
    left = view.ndim - sum(isinstance(each, types.Integer) for each in indices)
    return View(view.dtype, left) if left else view.dtype


def _locate(context: Any, builder: Any, sig: Any, args: Any) -> tuple[Any, list[Any]]:
    """Return where an item begins, and its shape."""
    data, shape = _parts(builder, sig.args[0], args[0])
    several, offset, kept = isinstance(sig.args[1], types.BaseTuple), shape[0].type(0), []
    indices = cgutils.unpack_tuple(builder, args[1]) if several else [args[1]]
    kinds: Any = sig.args[1] if several else [sig.args[1]]
    for kind, index in zip(kinds, indices, strict=True):
        size = shape.pop(0)
        if isinstance(kind, types.SliceType):
            at, stop = builder.extract_value(index, 0), builder.extract_value(index, 1)
            stop = builder.select(builder.icmp_signed("<", stop, size), stop, size)
            kept, size_allowed = [builder.sub(stop, at)], builder.add(stop, stop.type(1))
        else:
            at, size_allowed = context.cast(builder, index, kind, types.intp), size
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, at, size_allowed)
        offset = builder.add(builder.mul(offset, size), at)
    for size in shape:
        offset = builder.mul(offset, size)
    return builder.gep(data, [offset], inbounds=True), kept + shape


def _read(context: Any, builder: Any, dtype: Any, pointer: Any) -> Any:
    stored = of_kind(builder.load(pointer), dtype)
    return context.data_model_manager[dtype].from_data(builder, stored)


type_callable(operator.getitem)(lambda _: lambda view, index: _item_type(view, index))
type_callable(len)(lambda _: lambda view: types.intp if isinstance(view, View) else None)


@type_callable(operator.setitem)
def _type_of_setting(context: Any) -> Any:
    def typer(view: Any, index: Any, value: Any) -> Any:
        fits = isinstance(view, View) and _item_type(view, index) == view.dtype
        return signature(types.none, view, index, view.dtype) if fits else None

    return typer


@lower_builtin(operator.getitem, View, types.Any)
def _get(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    data, shape = _locate(context, builder, sig, args)
    if shape:
        return new_view(context, builder, sig.return_type, data, shape)
    return _read(context, builder, sig.return_type, data)


@lower_builtin(operator.setitem, View, types.Any, types.Any)
def _set(context: Any, builder: Any, sig: Any, args: Any) -> None:
    dtype = sig.args[0].dtype
    stored = context.data_model_manager[dtype].as_data(builder, args[2])
    of_kind(builder.store(stored, _locate(context, builder, sig, args)[0]), dtype)


@lower_builtin(len, View)
def _length(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.extract_value(args[0], [1, 0])


@infer_getattr
class _Attributes(AttributeTemplate):
    key = View

    def resolve_shape(self, view: View) -> Any:
        return types.UniTuple(types.intp, view.ndim)

    def resolve_size(self, view: View) -> Any:
        return types.intp

    @bound_function("metapop.reshape")
    def resolve_reshape(self, view: View, args: Any, kws: Any) -> Any:
        return signature(View(view.dtype, len(args)), *[types.intp] * len(args))


@lower_getattr(View, "shape")
def _shape(context: Any, builder: Any, view: View, value: Any) -> Any:
    return builder.extract_value(value, 1)


@lower_getattr(View, "size")
def _size(context: Any, builder: Any, view: View, value: Any) -> Any:
    return functools.reduce(builder.mul, _parts(builder, view, value)[1])


@lower_builtin("metapop.reshape", View, types.VarArg(types.intp))
def _reshape(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return new_view(context, builder, sig.return_type, builder.extract_value(args[0], 0), args[1:])


@lower_builtin("getiter", View)
def _start_walk(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    at = cgutils.alloca_once_value(builder, context.get_constant(types.intp, 0))
    return cgutils.make_anonymous_struct(builder, [at, args[0]])


@lower_builtin("iternext", _Walk)
@iternext_impl(RefType.UNTRACKED)
def _walk_on(context: Any, builder: Any, sig: Any, args: Any, result: Any) -> None:
    view, counter = sig.args[0].view, builder.extract_value(args[0], 0)
    (data, shape), at = (
        _parts(builder, view, builder.extract_value(args[0], 1)),
        builder.load(counter),
    )
    more = builder.icmp_signed("<", at, shape[0])
    result.set_valid(more)
    with builder.if_then(more):
        result.yield_(_read(context, builder, view.dtype, builder.gep(data, [at], inbounds=True)))
        builder.store(builder.add(at, at.type(1)), counter)

"""Hand a named tuple of arrays from kernel to kernel as one pointer.

By value, each array is seven arguments of every call, which is slow to compile and to run.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

from metapop.engine._kernels._compiling._views import View, new_view, of_kind

Named = TypeVar("Named")


def by_reference(named: Named) -> Named:
    """Return a view of an array, or what reads like a tuple, by name, while the caller runs."""
    return named


class _Reference(types.Type):
    def __init__(self, named: Any) -> None:
        super().__init__(name=f"metapop.{named.instance_class.__name__}")
        self.named = named

    @property
    def key(self) -> Any:
        return self.named


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Any) -> None:
        super().__init__(manager, reference, manager[reference.named].get_value_type().as_pointer())


def _seen_as(given: Any) -> Any:
    if isinstance(given, types.Array):
        assert given.layout == "C", "a kernel's arrays must be contiguous"
        return View(given.dtype, given.ndim)
    return _Reference(given) if isinstance(given, types.BaseNamedTuple) else given


def _see(context: Any, builder: Any, given: Any, pointer: Any) -> Any:
    """Read what a pointer leads to, as `_seen_as` types it."""

    def read(*path: int) -> Any:
        return of_kind(builder.load(cgutils.gep_inbounds(builder, pointer, 0, *path)), "field")

    if not isinstance(given, types.Array):
        return pointer if isinstance(given, types.BaseNamedTuple) else read()
    place = context.data_model_manager[given].get_field_position
    shape = [read(place("shape"), axis) for axis in range(given.ndim)]
    return new_view(context, builder, _seen_as(given), read(place("data")), shape)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: Any, name: str) -> Any:  # type: ignore[override]
        return _seen_as(reference.named[reference.named.fields.index(name)])


@lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: Any, pointer: Any, name: str) -> Any:
    position = reference.named.fields.index(name)
    field = cgutils.gep_inbounds(builder, pointer, 0, position)
    return _see(context, builder, reference.named[position], field)


type_callable(by_reference)(lambda _: lambda given: _seen_as(given))


@lower_builtin(by_reference, types.Any)
def _on_stack(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _see(context, builder, signature.args[0], cgutils.alloca_once_value(builder, args[0]))

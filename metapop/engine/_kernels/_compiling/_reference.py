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

Named = TypeVar("Named")


def by_reference(named: Named) -> Named:
    """Return what reads like the tuple, by name alone, for as long as the caller runs."""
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


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: Any, name: str) -> Any:
        field = reference.named[reference.named.fields.index(name)]
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: Any, pointer: Any, name: str) -> Any:
    position = reference.named.fields.index(name)
    field = cgutils.gep_inbounds(builder, pointer, 0, position)
    nested = isinstance(reference.named[position], types.BaseNamedTuple)
    return field if nested else builder.load(field)


@type_callable(by_reference)
def _type_of_reference(context: Any) -> Any:
    return lambda named: _Reference(named)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _on_stack(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return cgutils.alloca_once_value(builder, args[0])

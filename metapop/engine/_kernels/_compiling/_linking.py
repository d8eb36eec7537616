"""Compile a kernel once, and only as far as its callers need.

Numba optimises each function with all that it calls, and makes machine code of it, at every
level of calls. Only an entry's code ever runs, so the levels below can skip that.
"""

from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import models, register_model


class _Unfinished(JITCodeLibrary):
    attribute = ""

    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if self.attribute and not function.is_declaration:
                function.attributes.add(self.attribute)
        super().add_ir_module(ir_module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout  # noqa: SLF001

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        # With no machine code there is no place to keep a Python environment, and no need.
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class ForLinking(Compiler):
    attribute = ""

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Unfinished(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.attribute = self.attribute
        return super().define_pipelines()


class ForInlining(ForLinking):
    """Numba's own option for this would compile `min`, `max` and their like a second time."""

    attribute = "alwaysinline"


class ForSize(ForLinking):
    attribute = "optsize"


class Callee(types.Dispatcher):
    """A constant argument is no reason to compile the function again."""

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        return super().get_call_type(context, tuple(map(types.unliteral, args)), kws)


register_model(Callee)(models.OpaqueModel)

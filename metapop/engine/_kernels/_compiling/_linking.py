"""Compile a kernel only as far as its caller needs.

Numba optimises each function with all that it calls, and makes machine code of it, at every
level of calls. Only an entry's code ever runs, so the levels below can skip that.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unfinished(JITCodeLibrary):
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
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Unfinished(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()

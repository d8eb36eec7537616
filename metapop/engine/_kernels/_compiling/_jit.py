"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core.typing.templates import infer_global

from metapop.engine._kernels._compiling._cache import keep_on_disk
from metapop.engine._kernels._compiling._linking import Callee, ForInlining, ForLinking, ForSize

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime there is no reference counting, which would outweigh a small graph.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_rewrites": True,
    "no_cfunc_wrapper": True,
    "fastmath": False,
}
_dispatchers: list[Any] = []  # Numba's types hold them only weakly


def kernel(function: Function, **options: Any) -> Function:
    """Let compiled code call the function. Called from Python, it runs as Python."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": ForLinking, **options}
    dispatcher = numba.njit(**options)(function)
    if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
        _dispatchers.append(dispatcher)
        infer_global(function, Callee(dispatcher))
    return function


def inlined(function: Function) -> Function:
    """Like `kernel`, for a function so short that a call would cost more than its work."""
    return kernel(function, pipeline_class=ForInlining)


def branching(function: Function) -> Function:
    """Like `kernel`, where loops are too short or too uneven to gain from being unrolled."""
    return kernel(function, pipeline_class=ForSize)


def summing(function: Function) -> Function:
    """Like `kernel`, with leave to add in any order, which lets a sum use vectors."""
    return kernel(function, fastmath={"reassoc"})


def entry(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and cache it."""
    dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    if dispatcher is not function:
        keep_on_disk(dispatcher)
    return dispatcher

"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

from metapop.engine._kernels._compiling._cache import keep_on_disk
from metapop.engine._kernels._compiling._linking import ForLinking

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime there is no reference counting, which would outweigh a small graph.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_INNER = {**_OPTIONS, "pipeline_class": ForLinking}


def kernel(function: Function) -> Function:
    """Let compiled code call the function. Called from Python, it runs as Python."""
    return register_jitable(**_INNER)(function)


def inlined(function: Function) -> Function:
    """Like `kernel`, for a function so short that a call would cost more than its work."""
    return register_jitable(forceinline=True, **_INNER)(function)


def summing(function: Function) -> Function:
    """Like `kernel`, with leave to add in any order, which lets a sum use vectors."""
    return register_jitable(fastmath={"reassoc"}, **_INNER)(function)


def entry(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and cache it."""
    options: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True, **_OPTIONS}
    dispatcher: Any = numba.njit(**options)(function)
    if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
        keep_on_disk(dispatcher)
    return dispatcher

"""How kernels are compiled, and kept on disk."""

import contextlib
import functools
import hashlib
import os
import platform
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.extending import register_jitable

from metapop._support import cache_folder, notice
from metapop.graph import COUPLINGS

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime there is no reference counting, which would outweigh a small graph.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Let compiled code call the function. Called from Python, it runs as Python."""
    return register_jitable(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Like `kernel`, for a function so short that a call would cost more than its work."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def summing(function: Function) -> Function:
    """Like `kernel`, with leave to add in any order, which lets a sum use vectors."""
    return register_jitable(fastmath={"reassoc"}, **_OPTIONS)(function)


def entry(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and cache it."""
    options: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True, **_OPTIONS}
    dispatcher: Any = numba.njit(**options)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT
        return function
    config: Any = numba.config
    theirs = config.CACHE_DIR
    config.CACHE_DIR = str(cache_folder() / "kernels" / _fingerprint())
    try:
        dispatcher._cache = _ForgivingCache(function)  # noqa: SLF001
    except RuntimeError:  # Numba falls back on its own folders, and none could be written
        dispatcher._cache = _NoCache()  # noqa: SLF001
    finally:
        config.CACHE_DIR = theirs
    return dispatcher


class _NoCache(NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        notice("Compiling the engine. To do so only once, set METAPOP_CACHE to a writable folder.")


class _ForgivingCache(FunctionCache):
    """A damaged file is compiled again, and a full disk only means that nothing is kept."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            compiled = super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            compiled = None
            with contextlib.suppress(OSError):
                self.flush()
        if compiled is None:
            notice("Compiling the engine for this computer. This happens once, in under a minute.")
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


@functools.cache
def _fingerprint() -> str:
    """Name the cache by all that shapes the code.

    Numba watches only an entry's own file, and two processes that fill one folder for
    different processors can overwrite each other's code.
    """
    from llvmlite import binding

    digest = hashlib.sha256()
    kernels = Path(__file__).parent
    for source in [
        *sorted(kernels.glob("*.py")),
        kernels.parent / "_packing" / "_kernel_arrays.py",
    ]:
        digest.update(source.read_bytes())
    target = [os.environ.get(name) for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES")]
    machine = numba.__version__, platform.machine(), binding.get_host_cpu_name(), target
    digest.update(repr((machine, COUPLINGS)).encode())  # kernels know a coupling by its position
    return digest.hexdigest()[:16]

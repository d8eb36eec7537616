"""Keep compiled kernels on disk, or nowhere: never in a folder that lacks their fingerprint."""

import contextlib
import functools
import hashlib
import os
import platform
import tempfile
from pathlib import Path
from typing import Any

import numba

from metapop._support import cache_folder, notice
from metapop.graph import COUPLINGS

_SETTINGS = "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_BOUNDSCHECK"


def keep_on_disk(dispatcher: Any) -> None:
    """Give an entry its cache. That takes private parts of Numba, and it can run without."""
    try:
        dispatcher._cache = _ForgivingCache(_numba_cache(dispatcher.py_func))  # noqa: SLF001
    except Exception:
        _explain_once()


@functools.cache
def _explain_once() -> None:
    notice(
        "Compiling the engine, in under a minute. To do so only once, set METAPOP_CACHE to a "
        "folder that can be written to."
    )


def _numba_cache(function: Any) -> Any:
    from numba.core.caching import FunctionCache

    folder = cache_folder() / "kernels" / _fingerprint()
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    config: Any = numba.config
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        cache = FunctionCache(function)
    finally:
        config.CACHE_DIR = theirs
    if not Path(cache.cache_path).resolve().is_relative_to(folder.resolve()):
        raise OSError("Numba has chosen a folder of its own")
    return cache


class _ForgivingCache:
    """A damaged file is compiled again, and a full disk only means that nothing is kept."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any, **named: Any) -> Any:
        try:
            compiled = self._cache.load_overload(*arguments, **named)
        except Exception:  # unpickling a damaged file can raise anything
            compiled = None
            with contextlib.suppress(Exception):
                self._cache.flush()
        if compiled is None:
            notice("Compiling the engine for this computer. This happens once, in under a minute.")
        return compiled

    def save_overload(self, *arguments: Any, **named: Any) -> None:
        with contextlib.suppress(Exception):
            self._cache.save_overload(*arguments, **named)


@functools.cache
def _fingerprint() -> str:
    """Name the cache by all that shapes the code.

    Numba watches only an entry's own file, and two processes that fill one folder for
    different processors can overwrite each other's code.
    """
    import llvmlite
    from llvmlite import binding

    digest = hashlib.sha256()
    kernels = Path(__file__).parents[1]
    for source in sorted([*kernels.rglob("*.py"), *kernels.parent.glob("_packing/*_arrays.py")]):
        digest.update(source.read_bytes())
    target = [os.environ.get(name) for name in _SETTINGS]
    versions = numba.__version__, llvmlite.__version__
    machine = versions, platform.machine(), binding.get_host_cpu_name(), target
    digest.update(repr((machine, COUPLINGS)).encode())  # kernels know a coupling by its position
    return digest.hexdigest()[:16]

"""The compiled core. Kernels allocate nothing, raise nothing and release the GIL."""

import lazy_loader as _lazy_loader

# Names load on first use, from the list in __init__.pyi, so that only a run waits for Numba.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

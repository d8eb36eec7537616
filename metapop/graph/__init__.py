"""Build, check, aggregate, extend, write and read graphs of regions."""

import lazy_loader as _lazy_loader

# Names load on first use, from the list in __init__.pyi, so that only shapes wait for Shapely.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

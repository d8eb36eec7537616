"""Baidu Migration (百度迁徙) files and service, as flows and graphs."""

import lazy_loader as _lazy_loader

# Names load on first use, from the list in __init__.pyi, so that `baidu.K` costs nothing.
__getattr__, __dir__, _ = _lazy_loader.attach_stub(__name__, __file__)

__all__ = ["K", "Migration", "calibrate", "download", "read"]

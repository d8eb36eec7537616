"""Four published analyses, run again with the public API and the tables in ``data/``.

Each function returns a `Study`: the paper's figures beside ours, and its main pictures.
"""

import lazy_loader as _lazy_loader

# Names load on first use, from the list in __init__.pyi, so that the demo loads no analysis.
__getattr__, __dir__, _ = _lazy_loader.attach_stub(__name__, __file__)

__all__ = ["Study", "arrival", "chongqing", "henan", "hubei"]

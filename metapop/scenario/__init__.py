"""A TOML file to a graph, simulators, results and fits."""

import lazy_loader as _lazy_loader

# Names load on first use, from the list in __init__.pyi, so that a run needs no Matplotlib.
__getattr__, __dir__, _ = _lazy_loader.attach_stub(__name__, __file__)

__all__ = ["Scenario", "load"]

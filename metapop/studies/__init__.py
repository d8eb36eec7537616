"""Four published analyses, run again with the public API and the tables in ``data/``.

Each function returns a `Study`: the paper's figures beside ours, and its main pictures.
"""

from ._arrival import arrival
from ._chongqing import chongqing
from ._henan import henan
from ._hubei import hubei
from ._study import Study

__all__ = ["Study", "arrival", "chongqing", "henan", "hubei"]

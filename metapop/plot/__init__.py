"""Maps, curves, animations and a report to hand over.

The functions return Matplotlib objects, or the path that they wrote. They never call `show`,
and leave Matplotlib's settings as they are.
"""

from ._common import Delays, delay_text, percent
from ._curves import curves
from ._maps import animate, arrival_map, choropleth, flow_map, spread_map
from ._report import report
from ._style import LINE_COLOURS, RULE, SMALL_SIZE, TEXT_SIZE, TITLE_SIZE, new_figure, save_figure

__all__ = ["animate", "arrival_map", "choropleth", "curves", "flow_map", "report", "spread_map"]

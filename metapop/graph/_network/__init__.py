"""A NetworkX graph as checked arrays, and arrays as a graph."""

from ._assemble import assemble_graph
from ._daily_values import DailyValues, checked_days, extension_advice
from ._estimates import doubts_held, estimates_text, moved, other_sizes
from ._estimates import one_warning, warn_of_estimates
from ._network import COUPLINGS, ESTIMATED, Network, checked_coupling, checked_crs
from ._network import checked_time_away, plain
from ._region_index import RegionIndex

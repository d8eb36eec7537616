"""A NetworkX graph as checked arrays, and arrays as a graph."""

from ._assemble import assemble_graph
from ._daily_values import DailyValues, checked_days
from ._network import COUPLINGS, Network, checked_coupling, checked_crs, checked_time_away
from ._region_index import RegionIndex

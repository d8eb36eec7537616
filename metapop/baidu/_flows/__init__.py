"""Lists and indexes to people who travel."""

from ._graph import graph_of
from ._selection import finest_level
from ._travel import Travel, travel

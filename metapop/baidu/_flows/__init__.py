"""Lists and indexes to people who travel."""

from ._selection import finest_level
from ._travel import Travel, travel

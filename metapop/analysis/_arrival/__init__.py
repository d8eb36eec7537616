"""When an outbreak arrives, and where it came from, without a simulation."""

from ._distance import effective_distance, locate_source
from ._forecast import arrival_forecast

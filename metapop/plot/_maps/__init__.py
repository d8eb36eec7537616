"""Maps of arrival, spread, travel and any value, still or moving."""

from ._animation import animate
from ._arrival import arrival_map
from ._choropleth import choropleth
from ._flows import flow_map
from ._spread import spread_map

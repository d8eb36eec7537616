"""The shapes of regions: read, repaired, united, put on the globe and centred."""

from ._centres import centres, middle_points, on_sphere
from ._globe import LONLAT, is_on_earth, on_globe
from ._reading import read_shapes
from ._repair import cut, fit_degrees, may_cross_180, repaired, single_parts, united

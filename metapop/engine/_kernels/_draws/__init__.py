"""Random numbers."""

from ._many import draw_counts
from ._multinomial import spread, sum_from_end
from ._random import MOST_PEOPLE, binomial, hypergeometric, poisson, uniform
from ._tabulated import poisson_tables

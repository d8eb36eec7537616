"""Random numbers."""

from ._multinomial import spread, sum_from_end
from ._random import binomial, hypergeometric, poisson, uniform
from ._tabulated import poisson_tables

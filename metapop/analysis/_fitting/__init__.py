"""The parts of `fit`: observations, trial runs, losses, the search and its uncertainty."""

from ._fit import fit
from ._fitted import Fit
from ._free import Free, Unknowns, check_bounds

"""The parts of `fit`: observations, trial runs, losses, the search and its uncertainty."""

from ._arguments import check_choice, check_simulator, checked_count
from ._fit import fit
from ._fitted import Fit
from ._free import Free, Unknowns, check_bounds, check_switch
from ._screening import adds_up

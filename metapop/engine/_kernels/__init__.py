"""The compiled core. Kernels allocate nothing, raise nothing and release the GIL."""

from ._daily import iterate
from ._derivative import derivative_on
from ._ode import INSIDE_DAY, STAGES, Stepper, integrate
from ._stochastic import MOST_PEOPLE, leap
from ._tabulated import poisson_tables
from ._travellers import Chance

"""The methods that advance a run's state: one file each, listed in `_table`."""

from ._ode import solve
from ._workspace import Run

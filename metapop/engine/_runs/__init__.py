"""One run, a day or many at a time, and what all the runs of a simulator share."""

from ._run import Run
from ._solver import Solver, prepare

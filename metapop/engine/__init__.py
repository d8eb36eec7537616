"""Run a model on a graph: arrays, solvers and results."""

from ._ensembles import Ensemble, arrival_table, worker_count
from ._inputs import ONE_DAY, Inputs, Intervention, Overrides, Target, by_position, check_settable
from ._inputs import days_between, days_run, listed_positions, make_calendar, make_label
from ._inputs import series_numbers
from ._methods import METHODS
from ._one_day import OneDay, one_day
from ._results import Result, checked_quantity, days_at, load_result, record_of, region_labels
from ._results import Meaning, Record, check_estimates, checked_total, meaning_in
from ._results import SINCE_PREVIOUS, meaning_of, periods_of
from ._runs import Run, Solver
from ._simulator import Simulator, simulate, solver_of

"""What defines a run, checked: calendar, parameters, initial state and interventions."""

from ._calendar import MAX_DAYS, ONE_DAY, Calendar, days_between, make_calendar, rows_from
from ._calendar import days_run
from ._continuing import TIMED, timings
from ._coupling import check_time_away, empty_origins, per_person
from ._initial import graph_state, state_from_table
from ._intervention import Intervention
from ._overrides import MEANT_FOR, Overrides, Target, check_settable, make_label
from ._parameters import TableReader, Tables, by_position, check_given, graph_tables
from ._parameters import listed_positions, on_step, series_numbers, with_values
from ._run_inputs import MAX_VALUES, Inputs, check_size, frame_rows, read_inputs
from ._schedule import Schedule, travel_factors
from ._unused import unused_attributes

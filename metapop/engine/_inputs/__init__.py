"""What defines a run, checked: calendar, parameters, initial state and interventions."""

from ._calendar import MAX_DAYS, ONE_DAY, Calendar, dates_from, make_calendar
from ._initial import graph_state, whole_people
from ._intervention import Intervention
from ._overrides import Overrides, Target, make_label
from ._parameters import (
    TableReader,
    Tables,
    as_numbers,
    check_given,
    distinct_positions,
    graph_tables,
    listed_positions,
    on_step,
    with_values,
)
from ._run_inputs import MAX_VALUES, Setup, check_size, frame_rows
from ._schedule import Schedule, travel_factors

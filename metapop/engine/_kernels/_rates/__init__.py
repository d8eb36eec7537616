"""A model's rates and a day's travel, as functions of the state."""

from ._derivative import add_travel, derivative, derivative_on, net_change, transition_rates
from ._interpreter import execute, execute_in, load_day, load_state, settled_rate
from ._intervals import bound
from ._runge_kutta import ERROR, FIFTH, INSIDE_DAY, STAGES, WHEN, inside_day, trial_state

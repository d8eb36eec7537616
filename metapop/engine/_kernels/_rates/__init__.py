"""A model's rates and a day's travel, as functions of the state."""

from ._derivative import derivative, derivative_on, transition_rates
from ._interpreter import load_day
from ._runge_kutta import ERROR, FIFTH, INSIDE_DAY, STAGES, WHEN, inside_day, trial_state

"""Transitions and journeys, one at a time."""

from ._channels import travelling
from ._journeys import live_edges, set_out, slots_of, sum_reach
from ._phases import cross_phase, draw_everything, open_day, open_phase
from ._seats import fill_waiting_seats, issue_seats

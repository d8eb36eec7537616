"""A simulator that has fitted values in place of its own."""

import copy
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from metapop._support import warn
from metapop.engine import Intervention, Overrides, Schedule, Simulator, make_plan


def at_estimates(
    sim: Simulator,
    estimates: pd.Series,
    interventions: Iterable[Intervention] | None,
    method: str | None,
) -> Simulator:
    """`estimates` are labelled as an ensemble's columns. None keeps what `sim` has."""
    setup = sim._setup
    tables, state = Overrides(setup, estimates.index).apply(estimates.to_numpy())
    setup = replace(setup, tables=tables, initial=state)
    if interventions is not None:
        schedule = Schedule(interventions, setup.model, setup.network.index, setup.calendar)
        setup = replace(setup, schedule=schedule)
    plan = make_plan(setup, sim._plan.method if method is None else method, sim._plan.rtol, None)
    for message in plan.warnings:
        if message not in sim._plan.warnings:
            warn(message)
    twin = copy.copy(sim)
    twin._setup, twin._plan = setup, plan
    return twin

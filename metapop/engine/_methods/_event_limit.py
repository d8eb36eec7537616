"""Foresee that an exact run would take too long, while it has hardly begun."""

import numpy as np

from metapop._support import day_text
from metapop.engine._inputs import on_step
from metapop.engine._methods._workspace import Workspace
from metapop.engine._packing import COMMUTING, COUNTS
from metapop.errors import SimulationError
from metapop.model import equations_of, evaluate

MOST_EVENTS = 5e8  # a minute or two of work
_STEPS_A_DAY = 2


def check_events(work: Workspace, frame: np.ndarray, day: int, so_far: float) -> None:
    """Refuse to go on from a frame of `day`, if the run is likely to pass MOST_EVENTS."""
    people = frame[: work.compartments]
    journeys = _journeys(work, people, day)
    transitions = _transitions(work, people, day, MOST_EVENTS - so_far - journeys)
    if so_far + journeys + transitions < MOST_EVENTS:
        return
    most = "journeys" if journeys > transitions + so_far else "transitions"
    raise SimulationError(
        f"method 'exact' would need more than {MOST_EVENTS:,.0f} events for this run, most of them "
        f"{most}, as judged on {day_text(work.calendar.steps[day])}. Use method 'stochastic', "
        "which moves large counts in bulk and gives the same distribution."
    )


def _journeys(work: Workspace, people: np.ndarray, day: int) -> float:
    travel = work.packed.travel
    if travel.coupling == COMMUTING:
        return 0.0
    days = np.bincount(travel.region_row[day:], minlength=len(travel.departures))
    travelling = work.packed.compiled.program.weight @ people * travel.per_person
    share = 1.0 if travel.coupling == COUNTS else travelling
    return float((days @ travel.departures * share).sum() + (days @ travel.inflow).sum())


def _transitions(work: Workspace, people: np.ndarray, day: int, enough: float) -> float:
    """Follow each region's mean roughly, with no travel, until the end or `enough` events."""
    equations, program = equations_of(work.model), work.packed.compiled.program
    # A last row stands for the source of births and the target of deaths.
    state, events = np.vstack([people, np.full(work.regions, 1e30)]), 0.0
    for step in range(day * _STEPS_A_DAY, len(work.calendar.steps) * _STEPS_A_DAY):
        if not events < enough:
            break
        values = on_step(work.tables, step // _STEPS_A_DAY, work.regions)
        values["t"] = np.full(work.regions, work.elapsed + (step + 0.5) / _STEPS_A_DAY)
        values |= zip(work.model.compartments, state.copy(), strict=False)
        value_of = equations.lookup(values.__getitem__)
        for each, source, target in zip(
            equations.transitions, program.source, program.target, strict=True
        ):
            with np.errstate(all="ignore"):
                rate = evaluate(each.rate, value_of)
            moved = np.fmin(np.fmax(rate, 0.0) / _STEPS_A_DAY, state[source])
            state[source] -= moved
            state[target] += moved
            events += moved.sum()
    return events

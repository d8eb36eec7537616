"""Turn a kernel's fault into a message."""

import numpy as np

from metapop._support import day_text
from metapop.engine._methods._workspace import Run
from metapop.engine._packing import BAD_RATE, EMPTIED, OVERDRAWN
from metapop.errors import SimulationError


def fault_error(run: Run, status: int) -> SimulationError:
    """Say what stopped the run, where and when, and what to do."""
    step, item, i = run.scratch.fault.tolist()
    where = f"region {run.plan.setup.network.index.label(i)} on "
    where += day_text(run.calendar.steps[step])
    if status == BAD_RATE:
        return SimulationError(_bad_rate(run, item, i, where))
    if status == EMPTIED:
        return SimulationError(_emptied(run, step, i, where))
    name = run.model.compartments[item]
    if status == OVERDRAWN:
        return SimulationError(_overdrawn(run, name, run.history[step, item, i], where))
    return SimulationError(
        f"{name} grows past what can be counted in {where}. Check the rates that add to it."
    )


def _bad_rate(run: Run, k: int, i: int, where: str) -> str:
    equations, registers = run.model._equations, run.scratch.registers[:, i]
    transition = equations.transitions[k]
    inputs = dict(zip([*run.model.compartments, "t", *run.model.params], registers, strict=False))
    value_of = equations.lookup(inputs.__getitem__)
    names = dict.fromkeys([*transition.names, *equations.inputs(transition.rate)])
    with np.errstate(all="ignore"):
        values = ", ".join(f"{name} = {float(value_of(name)):.6g}" for name in names)
    rate = registers[run.plan.compiled.program.rate[k]]
    return (
        f"a rate is {rate:.6g} in {where}\n    {transition.text}\n"
        + (f"    with {values}\n" if values else "")
        + "A rate must be finite and zero or more. Check these values, or guard it with "
        "max() or where()."
    )


def _emptied(run: Run, step: int, i: int, where: str) -> str:
    travel, network = run.plan.travel, run.plan.setup.network
    leaving = travel.departures[travel.region_row[step], i]
    if network.coupling == "rates":
        return (
            f"more than everyone would leave {where}: {leaving:,.10g} people a day, times their "
            f"travel weight, from a population of {network.population[i]:,.10g}. Check its flows "
            "and population, or use method 'ode'."
        )
    weights = run.plan.compiled.program.weight
    people = run.history[step, : run.compartments, i]
    able = people @ weights / max(weights[people > 0].max(initial=0.0), 1e-300)
    return (
        f"travel would empty {where}: {leaving:,.10g} people are to leave, and {able:,.10g} could "
        "travel at the start of that day. Check its flows and population, or use coupling "
        "'rates', under which fewer leave as a region shrinks."
    )


def _overdrawn(run: Run, name: str, people: float, where: str) -> str:
    equations = run.model._equations
    exits = [each for each in equations.transitions if each.source == name]
    slow_with_it = all(name in equations.inputs(each.rate) for each in exits)
    advice = (
        "One whole day is too long a step for these rates: use method 'ode'."
        if run.plan.method == "daily" and slow_with_it
        else f"A rate counts people per day, so one out of {name} must fall to zero with it, as in "
        f"0.2 * {name} or min(100, 10 * {name})."
    )
    head = f"{name} would fall below zero in {where}, from {people:,.6g} at the start of that day"
    return "\n    ".join([head, *(each.text for each in exits)]) + f"\n{advice}"

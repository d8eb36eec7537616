"""Turn a kernel's fault into a message."""

import numpy as np

from metapop._support import day_text
from metapop.engine._methods._workspace import Workspace
from metapop.engine._packing import BAD_RATE, EMPTIED, FINE, OVERDRAWN
from metapop.errors import SimulationError
from metapop.model import equations_of, names_in


def check_status(
    work: Workspace, status: int, frames: np.ndarray, day: int, whole_days: bool = False
) -> None:
    """If a kernel that began on `day` has stopped, say why, where and when, and what to do."""
    if status == FINE:
        return
    step, item, i = work.scratch.fault.tolist()
    where = f"region {work.network.index.label(i)} on {day_text(work.calendar.steps[step])}"
    people = frames[step - day, : work.compartments, i]
    if status == BAD_RATE:
        raise SimulationError(_bad_rate(work, item, i, where))
    if status == EMPTIED:
        raise SimulationError(_emptied(work, people, i, where))
    name = work.model.compartments[item]
    if status == OVERDRAWN:
        raise SimulationError(_overdrawn(work, name, people[item], where, whole_days))
    raise SimulationError(
        f"{name} grows past what can be counted in {where}. Check the rates that add to it."
    )


def _bad_rate(work: Workspace, k: int, i: int, where: str) -> str:
    equations, registers = equations_of(work.model), work.scratch.registers[:, i]
    transition = equations.transitions[k]
    inputs = dict(zip([*work.model.compartments, "t", *work.model.params], registers, strict=False))
    value_of = equations.lookup(inputs.__getitem__)
    names = dict.fromkeys([*names_in(transition.rate), *equations.inputs(transition.rate)])
    with np.errstate(all="ignore"):
        values = ", ".join(f"{name} = {float(value_of(name)):.6g}" for name in names)
    rate = registers[work.packed.compiled.program.rate[k]]
    return (
        f"a rate is {rate:.6g} in {where}\n    {transition.text}\n"
        + (f"    with {values}\n" if values else "")
        + "A rate must be finite and zero or more. Check these values, or guard it with "
        "max() or where()."
    )


def _emptied(work: Workspace, people: np.ndarray, i: int, where: str) -> str:
    travel, network = work.packed.travel, work.network
    leaving = travel.departures[travel.region_row[work.day], i]
    if network.coupling == "rates":
        return (
            f"more than everyone would leave {where}: {leaving:,.10g} people a day, times their "
            f"travel weight, from a population of {network.population[i]:,.10g}. Check its flows "
            "and population, or use method 'ode'."
        )
    weights = work.packed.compiled.program.weight
    able = people @ weights / max(weights[people > 0].max(initial=0.0), 1e-300)
    return (
        f"travel would empty {where}: {leaving:,.10g} people are to leave, and {able:,.10g} could "
        "travel at the start of that day. Check its flows and population, or use coupling "
        "'rates', under which fewer leave as a region shrinks."
    )


def _overdrawn(work: Workspace, name: str, people: float, where: str, whole_days: bool) -> str:
    equations = equations_of(work.model)
    exits = [each for each in equations.transitions if each.source == name]
    slow_with_it = all(name in equations.inputs(each.rate) for each in exits)
    advice = (
        "One whole day is too long a step for these rates: use method 'ode'."
        if whole_days and slow_with_it
        else f"A rate counts people per day, so one out of {name} must fall to zero with it, as in "
        f"0.2 * {name} or min(100, 10 * {name})."
    )
    head = f"{name} would fall below zero in {where}, from {people:,.6g} at the start of that day"
    return "\n    ".join([head, *(each.text for each in exits)]) + f"\n{advice}"

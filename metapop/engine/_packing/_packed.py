"""A run's settings and packed arrays, which any number of runs can share."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from metapop._support import day_text, did_you_mean, is_number, listing
from metapop.engine._inputs import Setup, Tables, check_size
from metapop.engine._packing._flows import pack_in_blocks, pack_travel, region_order
from metapop.engine._packing._kernel_arrays import Parameters, Travel
from metapop.engine._packing._program import CompiledModel, compile_model
from metapop.errors import GraphError, ModelError, SimulationError

METHODS = ("ode", "daily", "stochastic")
DEFAULT_STEPS_PER_DAY = 24
MAX_STEPS_PER_DAY = 10_000
# Single precision rounds arrivals by about 1e-7, so it serves no tighter tolerance than this.
_SINGLES_RTOL = 1e-6


@dataclass(frozen=True, eq=False)
class Plan:
    setup: Setup
    method: str
    rtol: float
    steps_per_day: int
    compiled: CompiledModel
    travel: Travel
    order: np.ndarray  # the regions by key
    warnings: tuple[str, ...]

    @cached_property
    def precise_travel(self) -> Travel:
        """The flows in double precision, which an implicit solver needs."""
        in_blocks = self.travel.block_flow.size
        return pack_travel(self.setup, self.order, by_origin=False) if in_blocks else self.travel


def make_plan(setup: Setup, method: Any, rtol: Any, steps_per_day: Any) -> Plan:
    """Check the solver's settings, then compile the model and pack the flows."""
    commuting = setup.network.coupling == "commuting"
    _check_method(setup, method, commuting)
    if not is_number(rtol) or not 1e-13 <= rtol <= 0.1:
        raise SimulationError(f"rtol is {rtol!r}. Give a relative tolerance from 1e-13 to 0.1.")
    steps = _checked_steps(steps_per_day, method)
    compiled, order = compile_model(setup.model, commuting), region_order(setup.network)
    check_size("the model", {"operations": compiled.registers, "regions": len(order)})
    travel = None
    if method == "ode" and rtol >= _SINGLES_RTOL and setup.model.transitions and not commuting:
        travel = pack_in_blocks(setup, order)
    travel = travel or pack_travel(setup, order, by_origin=method == "stochastic" and not commuting)
    if commuting:
        _check_time_away(setup, travel)
    warnings = (*setup.schedule.warnings, *_constant_exits(setup), *_empty_origins(setup, travel))
    return Plan(setup, method, float(rtol), steps, compiled, travel, order, warnings)


def _check_method(setup: Setup, method: Any, commuting: bool) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise SimulationError(
            f"unknown method {method!r}.{did_you_mean(method, METHODS)} "
            "Choose 'ode', 'daily' or 'stochastic'."
        )
    if setup.model._derivative is not None and (method == "stochastic" or commuting):
        needs = "method 'stochastic'" if method == "stochastic" else "coupling 'commuting'"
        raise ModelError(
            f"{needs} must know who moves from which compartment to which, but a from_function "
            "model has no transitions, only net changes. Write it as Model([...]), or run it as "
            "'ode' or 'daily' with coupling 'counts' or 'rates'."
        )


def _checked_steps(steps: Any, method: str) -> int:
    if steps is None:
        return DEFAULT_STEPS_PER_DAY
    if method != "stochastic":
        raise SimulationError(
            f"steps_per_day applies to method 'stochastic', not {method!r}. Leave it out; "
            "rtol sets the accuracy of 'ode'."
        )
    if not is_number(steps) or not 1 <= steps <= MAX_STEPS_PER_DAY or steps != math.floor(steps):
        raise SimulationError(
            f"steps_per_day is {steps!r}. Give a whole number from 1 to {MAX_STEPS_PER_DAY:,}."
        )
    return int(steps)


def _check_time_away(setup: Setup, travel: Travel) -> None:
    heaviest = max(setup.model.travel.values(), default=0.0)
    away = heaviest * travel.departures * travel.per_person
    if away.max() > 1 + 1e-12:
        row, i = np.argwhere(away > 1 + 1e-12)[0]
        day = day_text(setup.calendar.steps[np.argmax(travel.region_row == row)])
        raise GraphError(
            f"residents of region {setup.network.index.label(i)} would be away {away[row, i]:.0%} "
            f"of the time on {day}: {travel.departures[row, i]:,.10g} commute out of "
            f"{setup.network.population[i]:,.10g}. Check its flows and population, or lower "
            "G.graph['time_away']."
        )


def _constant_exits(setup: Setup) -> list[str]:
    """Catch `I -> R: gamma`, which a stochastic run would take at its word."""
    model, equations = setup.model, setup.model._equations
    return [
        f"{each.text!r} moves the same number of people a day, however many are in "
        f"{each.source}. If that is a rate per person, multiply it by {each.source}."
        for each in equations.transitions
        if each.source in model.infected
        and set(model.compartments).isdisjoint(equations.inputs(each.rate))
    ]


def _empty_origins(setup: Setup, travel: Travel) -> list[str]:
    network = setup.network
    empty = np.flatnonzero((network.population == 0) & travel.departures.any(axis=0)).tolist()
    if network.coupling == "counts" or not len(empty):
        return []
    return [
        f"nobody travels out of {listing(map(network.index.label, empty))}: coupling "
        f"{network.coupling!r} divides a flow by the origin's population, which is 0."
    ]


def packed(tables: Tables) -> Parameters:
    """Lay the tables end to end for the kernel."""
    place, offset = [], 0
    for table in tables.values():
        rows, columns = table.shape
        place.append((offset, columns if rows > 1 else 0, columns > 1))
        offset += table.size
    values = np.concatenate([np.empty(0), *(table.ravel() for table in tables.values())])
    return Parameters(values, np.array(place, dtype=np.int64).reshape(-1, 3))

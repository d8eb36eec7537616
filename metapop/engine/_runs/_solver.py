"""A simulator's inputs, packed for its method. Any number of runs can share this."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from metapop import _support
from metapop.engine._inputs import Inputs, Tables, empty_origins, read_inputs
from metapop.engine._methods import METHODS
from metapop.engine._packing import Packed, pack
from metapop.engine._results import Record
from metapop.errors import ModelError, SimulationError
from metapop.model import constant_exits, store_doubts

MAX_STEPS_PER_DAY = 10_000


@dataclass(frozen=True, eq=False)
class Solver:
    arguments: Mapping[str, Any]  # those of the Simulator, without the graph
    inputs: Inputs
    packed: Packed
    method: str
    rtol: float
    steps_per_day: int | None
    warnings: tuple[str, ...]

    @property
    def random(self) -> bool:
        return METHODS[self.method].random

    def chosen_seed(self, seed: object) -> int | None:
        """Return a call's seed, else the simulator's, else a new one. None if it needs none."""
        seed = _support.checked_seed(self.arguments["seed"] if seed is None else seed)
        if not self.random:
            return None
        return secrets.randbits(48) if seed is None else seed

    def record(self, history: np.ndarray, tables: Tables, seed: int | None) -> Record:
        """Describe a run that has come as far as its history."""
        inputs, days = self.inputs, len(history) - 1
        tables = {name: table[: max(days, 1)] for name, table in tables.items()}
        calendar, interventions = inputs.calendar.lasting(days), inputs.schedule.interventions
        context = inputs.network, calendar, history, tables, interventions, self.warnings
        return Record(inputs.model, self.method, seed, *context)


def prepare(changes: Mapping[str, Any], old: Solver | None = None) -> Solver:
    """Check and pack a simulator's arguments: all of them, or those that differ from `old`."""
    given = {**({} if old is None else _still_standing(old.arguments, changes)), **changes}
    inputs, rtol = read_inputs(given, changes, old.inputs if old else None), given["rtol"]
    name = _support.checked_choice(given["method"], "method", METHODS, SimulationError)
    _check_transitions(inputs, name)
    if not _support.is_number(rtol) or not 1e-13 <= rtol <= 0.1:
        raise SimulationError(f"rtol is {rtol!r}. Give a relative tolerance from 1e-13 to 0.1.")
    steps = _checked_steps(given["steps_per_day"], name)
    flow_order = METHODS[name].flow_order(inputs, rtol, steps)
    packed = pack(inputs, flow_order, old.packed if old else None)
    _support.checked_seed(given["seed"])
    stranded = empty_origins(inputs.network, packed.travel.departures)
    coupling = inputs.network.coupling if packed.travel.departures.any() else None
    slips = *constant_exits(inputs.model), *store_doubts(inputs.model, coupling)
    warnings = (*inputs.unused, *inputs.doubts, *slips, *stranded)
    for message in warnings:
        if old is None or message not in old.warnings:
            _support.warn(message)
    # The caller may go on to change its own tables, or may have given an iterator.
    given |= {"G": None, "interventions": inputs.schedule.interventions}
    return Solver(_support.detached(given), inputs, packed, name, float(rtol), steps, warnings)


def _still_standing(arguments: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out the old arguments that the new ones make void."""
    kept, start = dict(arguments), changes.get("start", arguments["start"])
    # With no start, the two together say when the run begins. Else either says when it stops.
    both_needed = start is None and kept["end"] is not None and kept["days"] is not None
    if not both_needed and any(changes.get(name) is not None for name in ("end", "days")):
        kept["end"] = kept["days"] = None
    if str(changes.get("method", kept["method"])) != kept["method"]:
        kept["steps_per_day"] = None
    return kept


def _check_transitions(inputs: Inputs, method: str) -> None:
    random, commuting = METHODS[method].random, inputs.network.coupling == "commuting"
    if not inputs.model.transitions and (random or commuting):
        needs = f"method {method!r}" if random else "coupling 'commuting'"
        raise ModelError(
            f"{needs} must know who moves from which compartment to which, but a from_function "
            "model has no transitions, only net changes. Write it as Model([...]), or run it as "
            "'ode' or 'daily' with coupling 'counts' or 'rates'."
        )


def _checked_steps(steps: object, method: str) -> int | None:
    if steps is None:
        return None
    if not METHODS[method].takes_steps:
        raise SimulationError(
            f"steps_per_day applies to method 'stochastic', not {method!r}. Leave it out; "
            "rtol sets the accuracy of 'ode'."
        )
    return _support.checked_count(steps, "steps_per_day", MAX_STEPS_PER_DAY)

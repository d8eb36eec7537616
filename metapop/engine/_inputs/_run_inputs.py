"""Everything that defines a run, checked, and not yet packed for a solver."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from metapop._support import warn
from metapop.engine._inputs._calendar import Calendar, make_calendar
from metapop.engine._inputs._continuing import continuing_doubts
from metapop.engine._inputs._initial import graph_state, with_initial
from metapop.engine._inputs._parameters import TableReader, Tables, graph_tables, with_values
from metapop.engine._inputs._schedule import Schedule
from metapop.engine._inputs._unused import unused_attributes
from metapop.errors import SimulationError
from metapop.graph import Network
from metapop.model import Model, checked_model

# Numbers in one result, or in one table of flows: 16 GB of either.
MAX_VALUES = 2_000_000_000


class Checked(NamedTuple):
    """Arrays that already fit a simulator, in place of a run's `params` or `initial`."""

    arrays: Any


@dataclass(frozen=True, eq=False)
class Inputs:
    """`tables` are the parameters before interventions. `initial` sits on top of `graph_state`."""

    network: Network
    model: Model
    calendar: Calendar
    schedule: Schedule
    tables: Tables
    graph_state: np.ndarray
    initial: np.ndarray
    unused: tuple[str, ...]  # a warning for each attribute of the graph that is passed over
    doubts: list[str]  # the other warnings

    @property
    def history_shape(self) -> tuple[int, int, int]:
        return len(self.calendar.rows), frame_rows(self.model), len(self.network.index)

    def tables_with(self, params: Any) -> Tables:
        """Return the parameters with a call's values on top, before interventions."""
        if isinstance(params, Checked):
            return params.arrays
        reader = TableReader(self.network.index, self.calendar)
        return with_values(self.tables, params, self.model, reader, "params=")

    def state_with(self, initial: Any) -> np.ndarray:
        """Return the first row. A call's `initial` replaces the one given at the start."""
        if initial is None or isinstance(initial, Checked):
            return self.initial if initial is None else initial.arrays
        state, doubts = with_initial(self.graph_state, initial, self.model, self.network)
        for doubt in doubts:
            warn(doubt)
        return state


def read_inputs(given: Mapping[str, Any], changed: Collection[str], old: Any) -> Inputs:
    """Check a simulator's arguments. What rests on none of the `changed` ones comes from `old`."""

    def kept(*rests_on: str) -> bool:
        return not any(name in changed for name in ("G", *rests_on))

    network, span = old.network if kept() else Network(given["G"]), ("start", "end", "days")
    model, index = checked_model(given["model"]), network.index
    calendar = old.calendar if kept(*span) else make_calendar(network, *map(given.get, span))
    sizes = {"days": len(calendar.rows), "regions": len(index), "series": frame_rows(model)}
    check_size("the result", sizes)
    if kept("model", "params", *span):
        tables = old.tables
    else:
        reader = TableReader(index, calendar)
        own = graph_tables(model, network, reader)
        tables = with_values(own, given["params"], model, reader, "params=")
    state = old.graph_state if kept("model") else graph_state(model, network)
    schedule = Schedule(given["interventions"], model, index, calendar)
    left_over = not kept() and "initial" not in changed
    initial, doubts = with_initial(state, given["initial"], model, network, left_over)
    if kept("model", "params", "initial"):
        unused = old.unused
    else:
        unused = tuple(unused_attributes(network, model, tables, initial))
    doubts += continuing_doubts(network, calendar, given["params"], tables, schedule.interventions)
    doubts += schedule.warnings
    return Inputs(network, model, calendar, schedule, tables, state, initial, unused, doubts)


def frame_rows(model: Model) -> int:
    """Count the series kept per region: compartments, transitions and infected arrivals."""
    return len(model.compartments) + len(model.transitions) + 1


def check_size(what: str, sizes: dict[str, int]) -> None:
    """Refuse an array that is over the limit, before any memory is asked for."""
    values = float(np.prod(list(sizes.values()), dtype=float))
    if values > MAX_VALUES:
        shape = " x ".join(f"{size:,} {name}" for name, size in sizes.items())
        raise SimulationError(
            f"{what} would hold {shape}, or {values * 8 / 1e9:,.0f} GB. The limit is "
            f"{MAX_VALUES:,} numbers. Run fewer days at a time and continue from to_graph(), "
            "or merge regions with aggregate()."
        )

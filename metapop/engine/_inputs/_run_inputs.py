"""Everything that defines a run, checked, and not yet packed for a solver."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from metapop.engine._inputs._calendar import Calendar
from metapop.engine._inputs._initial import graph_state, with_initial
from metapop.engine._inputs._parameters import TableReader, Tables, graph_tables, with_values
from metapop.engine._inputs._schedule import Schedule
from metapop.errors import SimulationError
from metapop.graph import Network
from metapop.model import Model

# Numbers in one result, or in one table of flows: 16 GB of either.
MAX_VALUES = 2_000_000_000


@dataclass(frozen=True, eq=False)
class Setup:
    """`tables` are the parameters before interventions. `initial` sits on top of `graph_state`."""

    network: Network
    model: Model
    calendar: Calendar
    schedule: Schedule
    tables: Tables
    graph_state: np.ndarray
    initial: np.ndarray

    @classmethod
    def of(
        cls,
        network: Network,
        model: Model,
        calendar: Calendar,
        initial: Any = None,
        params: Any = None,
        interventions: Any = (),
    ) -> Self:
        index = network.index
        check_size(
            "the result",
            {"days": len(calendar.rows), "regions": len(index), "series": frame_rows(model)},
        )
        reader = TableReader(index, calendar)
        tables = with_values(graph_tables(model, network, reader), params, model, reader, "params=")
        state = graph_state(model, network)
        schedule = Schedule(interventions, model, index, calendar)
        seeded = with_initial(state, initial, model, index)
        return cls(network, model, calendar, schedule, tables, state, seeded)

    def tables_with(self, params: Any) -> Tables:
        """Return the parameters with a call's values on top, before interventions."""
        reader = TableReader(self.network.index, self.calendar)
        return with_values(self.tables, params, self.model, reader, "params=")

    def state_with(self, initial: Any) -> np.ndarray:
        """Return the first row. A call's `initial` replaces the one given at the start."""
        if initial is None:
            return self.initial
        return with_initial(self.graph_state, initial, self.model, self.network.index)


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

"""A graph that carries one day of a result."""

import itertools
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import is_number
from metapop.engine._inputs import TIMED, Intervention, TableReader, graph_tables, on_step, timings
from metapop.engine._results._record import Record
from metapop.model import Model

IN_FORCE = "_in_force"


@dataclass(frozen=True, eq=False, repr=False)
class InForce:
    """What a run's own arguments changed on one day, for reproduction numbers on that day.

    A new run ignores it: it would apply an intervention twice, or keep one that has ended.
    """

    model: Model
    params: dict[str, dict[Any, float]]  # by name, then region
    travel_cuts: tuple[Intervention, ...]
    regions: frozenset[Any] = frozenset()  # the run's keys

    def is_for(self, model: Model) -> bool:
        """Tell whether the model is the run's, so that the run's values should stand."""
        return _declaration(model) == _declaration(self.model)


def continued_graph(record: Record, row: int) -> nx.DiGraph:
    """Copy the result's graph, with the state of one row on its nodes."""
    G, calendar, names = record.network.to_graph(), record.calendar, record.model.compartments
    states = record.history[row, : len(names)].T.tolist()
    for (_, node), people in zip(G.nodes(data=True), states, strict=True):
        node["state"] = dict(zip(names, people, strict=True))
    _copy_flows(G)
    G.graph["elapsed"] = calendar.elapsed + row
    if isinstance(calendar.rows, pd.DatetimeIndex):
        G.graph["date"] = calendar.rows[row]
    G.graph[TIMED] = tuple(timings(record.interventions))
    G.graph[IN_FORCE] = _in_force(record, max(row, 1))
    return G


def _copy_flows(G: nx.DiGraph) -> None:
    """Else `flow *= 0.5` on one branch would change the first graph, and every other branch."""
    # Not through G.edges, which ties the graph in a reference cycle.
    edges = (edge for _, neighbours in G.adjacency() for edge in neighbours.values())
    for attributes in itertools.chain(G.nodes.values(), edges):
        for name in ("flow", "outflow", "inflow"):
            if isinstance(attributes.get(name), np.ndarray | pd.Series | list):
                attributes[name] = attributes[name].copy()


def _in_force(record: Record, row: int) -> InForce:
    network, calendar, keys = record.network, record.calendar, record.network.index.keys
    reader = TableReader(network.index, calendar.lasting(row))
    own = graph_tables(record.model, network, reader)
    own, used = (on_step(tables, row - 1, len(keys)) for tables in (own, record.parameters))
    params = {
        name: {keys[i]: float(values[i]) for i in np.flatnonzero(values != own[name])}
        for name, values in used.items()
    }
    cuts = tuple(
        Intervention(0, regions=each.regions, travel=each.travel, direction=each.direction)
        for each in record.interventions
        if each.travel is not None
        and calendar.offset(each.start, "start") <= row
        and (each.end is None or row <= calendar.offset(each.end, "end"))
    )
    changed = {name: by for name, by in params.items() if by}
    return InForce(record.model, changed, cuts, frozenset(keys))


def _declaration(model: Model) -> object:
    defaults = {name: value for name, value in model.params.items() if is_number(value)}
    return model.transitions, model.define, list(model.params), defaults

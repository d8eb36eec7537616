"""Check any NetworkX graph once, and give its populations and flows as arrays."""

import functools
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import checked_choice, is_number, is_whole
from metapop.errors import GraphError
from metapop.graph._network._assemble import assemble_graph
from metapop.graph._network._daily_values import DailyValues, checked_days
from metapop.graph._network._region_index import RegionIndex

COUPLINGS = ("counts", "rates", "commuting")
DEFAULT_TIME_AWAY = 1 / 3
ESTIMATED = "population_estimated"


class Network:
    """A graph as it stood when it was read, though it shares the arrays of daily values.

    Self-edges are left out, and an undirected edge counts once in each direction. `days` has
    every date or day number that some value covers, or is None if all values are constant.
    """

    def __init__(self, G: nx.Graph) -> None:
        _check_kind(G)
        self.attributes: dict[str, Any] = dict(G.graph)
        self.nodes = [_copy_node(node) for _, node in G.nodes(data=True)]
        self.index = RegionIndex(G.nodes, self.nodes)
        self.coupling = checked_coupling(G.graph.get("coupling", "counts"))
        self.time_away = checked_time_away(G.graph.get("time_away", DEFAULT_TIME_AWAY))
        self.population = np.array([self._population(i) for i in range(len(self.nodes))])
        self.estimated = np.array([_is_true(node.get(ESTIMATED)) for node in self.nodes])
        dates = G.graph.get("dates")
        if dates is not None:
            dates = checked_days(dates, "G.graph['dates']")
        flows = self._read_edges(G)
        describe = functools.partial(_describe_flow, self.index, self.origin, self.destination)
        self.edge_values = DailyValues(flows, dates, describe)
        self.outflow_values = self._node_values("outflow", dates)
        self.inflow_values = self._node_values("inflow", dates)
        daily = self.edge_values, self.outflow_values, self.inflow_values
        self.days = _union([calendar for values in daily for calendar in values.calendars])

    def flows(self, days: pd.Index | None = None) -> np.ndarray:
        """Return people per day as (days, edges), or one row if no flow changes with time."""
        return self.edge_values.table(self.days if days is None else days)

    def outflow(self, days: pd.Index | None = None) -> np.ndarray:
        """Return people per day who leave the graph as (days, regions), or as one row."""
        return self.outflow_values.table(self.days if days is None else days)

    def inflow(self, days: pd.Index | None = None) -> np.ndarray:
        """Return people per day who enter the graph as (days, regions), or as one row."""
        return self.inflow_values.table(self.days if days is None else days)

    def to_graph(self) -> nx.DiGraph:
        """Return a new graph with the same regions and edges."""
        nodes = dict(zip(self.index.keys, map(_copy_node, self.nodes), strict=True))
        edges = self.origin, self.destination, self.edge_values.given
        return assemble_graph(nodes, *edges, self.attributes, self.edge_extras)

    def _population(self, i: int) -> float:
        people = self.nodes[i].get("population")
        if people is None:
            raise GraphError(
                f"region {self.index.label(i)} has no population. Set its 'population' attribute, "
                "or check the spelling if an edge created it."
            )
        if not is_number(people) or not math.isfinite(people) or people < 0:
            shown = f"{people:g}" if is_number(people) else f"{people!r:.60}"
            raise GraphError(
                f"the population of region {self.index.label(i)} is {shown}. "
                "Give a finite number of people, zero or more."
            )
        return float(people)

    def _read_edges(self, G: nx.Graph) -> list[Any]:
        position = {key: i for i, key in enumerate(self.index.keys)}
        origin, destination = [], []
        flows: list[Any] = []
        self.edge_extras: dict[int, dict[str, Any]] = {}
        for key, neighbours in G.adjacency():
            i = position[key]
            for other, edge in neighbours.items():
                j = position[other]
                if i == j:
                    continue
                if "flow" not in edge:
                    raise self._no_flow(i, j, edge)
                if len(edge) > 1:
                    self.edge_extras[len(flows)] = dict(edge)
                origin.append(i)
                destination.append(j)
                flows.append(edge["flow"])
        self.origin = np.array(origin, dtype=np.intp)
        self.destination = np.array(destination, dtype=np.intp)
        return flows

    def _no_flow(self, i: int, j: int, edge: dict[str, Any]) -> GraphError:
        advice = (
            "It has a 'weight': if that is people per day, copy it to 'flow'."
            if "weight" in edge
            else "Set it to the people who travel per day."
        )
        label = self.index.label
        return GraphError(f"the edge {label(i)} -> {label(j)} has no 'flow'. {advice}")

    def _node_values(self, attribute: str, dates: pd.Index | None) -> DailyValues:
        values = [node.get(attribute, 0.0) for node in self.nodes]
        return DailyValues(values, dates, functools.partial(_describe_node, self.index, attribute))


# Not methods: they would tie a Network and its flows in a reference cycle.
def _describe_node(index: RegionIndex, attribute: str, i: int) -> str:
    return f"the {attribute} of region {index.label(i)}"


def _describe_flow(index: RegionIndex, origin: np.ndarray, destination: np.ndarray, e: int) -> str:
    return f"the flow {index.label(origin[e])} -> {index.label(destination[e])}"


def checked_coupling(coupling: object) -> str:
    return checked_choice(coupling, "coupling", COUPLINGS, GraphError)


def checked_time_away(share: object) -> float:
    """Return the share of a commuter's day that is spent away, if it is one."""
    if not is_number(share) or not 0 <= share <= 1:
        raise GraphError(f"time_away is {share!r}. Give a share of the day, from 0 to 1.")
    return float(share)


def _check_kind(G: object) -> None:
    if not isinstance(G, nx.Graph):
        raise GraphError(
            f"expected a NetworkX graph, but got {type(G).__name__}. "
            "Build one with region_graph, or open one with read_graph."
        )
    if G.is_multigraph():
        raise GraphError(
            "a multigraph does not say whether parallel edges add up or are different days. "
            "Give each pair one edge, or pass the table of flows to region_graph."
        )
    if not len(G):
        raise GraphError("the graph has no regions. Add nodes that have a 'population'.")


def _is_true(mark: object) -> bool:
    """A column of a file gives text or numbers."""
    return mark is not None and str(mark).casefold() in ("true", "yes", "1", "1.0")


def _copy_node(node: dict[str, Any]) -> dict[str, Any]:
    return {
        name: {k: plain(v) for k, v in value.items()} if type(value) is dict else plain(value)
        for name, value in node.items()
    }


def plain(value: Any) -> Any:
    """Return a Decimal or a Fraction as a number that mixes with floats, and all else as it is."""
    if type(value) in (Decimal, Fraction) and is_number(value):
        return int(value) if is_whole(value) else float(value)
    return value


def _union(calendars: list[pd.Index]) -> pd.Index | None:
    if not calendars:
        return None
    if len({isinstance(calendar, pd.DatetimeIndex) for calendar in calendars}) > 1:
        raise GraphError(
            "some flows are dated and others are not. "
            "Set G.graph['dates'] to date the arrays, or give every flow as a dated Series."
        )
    return functools.reduce(pd.Index.union, calendars).sort_values()


def checked_crs(crs: Any) -> Any:
    """Return a pyproj CRS, from one or from text such as "EPSG:4326"."""
    import pyproj

    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise GraphError(f"the CRS {crs!r:.80} is unknown. Give one such as 'EPSG:4326'.") from None

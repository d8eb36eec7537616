"""Effective distance (Brockmann and Helbing 2013), and the source that it points to."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from metapop._support import DayLike, as_day, shortage_reported, warn
from metapop.analysis._arrival._correlations import Correlations
from metapop.engine import by_position, days_between, region_labels
from metapop.errors import DataError, GraphError
from metapop.graph import Network

_FEWEST_ARRIVALS = 3  # any two points lie on a line
_DISTANCES_AT_A_TIME = 2**19
_SMALLER = "Give fewer days with start= and end=, or merge regions with aggregate."


@shortage_reported("effective distances", _SMALLER, GraphError)
def effective_distance(
    G: nx.Graph, source: Hashable, *, start: DayLike | None = None, end: DayLike | None = None
) -> pd.Series:
    """Return how far each region is from a source, as an outbreak travels.

    An edge that takes the share p of all who leave its origin, `outflow` included, has the
    length 1 - ln(p). The distance is the shortest path, and is infinite where there is none.

    Parameters
    ----------
    G : networkx.DiGraph
    source : region
    start, end : date or int, optional
        The days over which flows are added up. Default: all of them.

    Examples
    --------
    >>> import metapop as mp
    >>> flows = [("A", "B", 99), ("A", "C", 1), ("B", "C", 10)]
    >>> G = mp.region_graph({"A": 1000, "B": 1000, "C": 1000}, flows)
    >>> effective_distance(G, "A").round(2).to_dict()
    {'A': 0.0, 'B': 1.01, 'C': 2.01}
    """
    network = Network(G)
    origin = network.index.position(source)
    routes = nx.from_scipy_sparse_array(_lengths(network, start, end), create_using=nx.DiGraph)
    found = nx.single_source_dijkstra_path_length(routes, origin)
    distances = [float(found.get(i, np.inf)) for i in range(len(network.index))]
    return pd.Series(distances, region_labels(network.index.keys), name="effective_distance")


@shortage_reported("locating the source", _SMALLER, GraphError)
def locate_source(
    G: nx.Graph,
    arrival: pd.Series | Mapping[Any, Any],
    *,
    start: DayLike | None = None,
    end: DayLike | None = None,
) -> pd.DataFrame:
    """Rank every region as the source of an outbreak, from the days on which it arrived.

    Seen from the true source, arrival days rise in step with effective distance.

    Parameters
    ----------
    G : networkx.DiGraph
    arrival : Series or mapping
        Dates or day numbers by region. Regions with no day are not used, but are candidates.
    start, end : date or int, optional
        The days over which flows are added up. Default: all of them.

    Returns
    -------
    DataFrame
        A row per region, best first, with its ``name``, its ``rank`` from 1, the ``correlation``
        of arrival with distance from it, and ``unreachable``: how many of the arrivals no path
        from it explains. Fewer of those ranks first, and then a higher correlation.

    Examples
    --------
    >>> import metapop as mp, networkx as nx
    >>> G = nx.path_graph("ABCDE")
    >>> nx.set_node_attributes(G, 1000, "population")
    >>> nx.set_edge_attributes(G, 10, "flow")
    >>> locate_source(G, {"A": 9, "C": 10, "D": 21, "E": 30}).index[0]
    'B'
    """
    network = Network(G)
    reached, days = _arrivals(network, arrival)
    # NetworkX would take seconds for all pairs. Walking back from an arrival gives all its paths.
    backwards, regions = _lengths(network, start, end).T.tocsr(), len(network.index)
    correlations, step = Correlations(regions), max(1, _DISTANCES_AT_A_TIME // regions)
    for first in range(0, len(reached), step):
        span = slice(first, first + step)
        correlations.add(days[span], csgraph.dijkstra(backwards, indices=reached[span]))
    table = pd.DataFrame(
        {
            "name": network.index.names,
            "correlation": correlations.pearson(_FEWEST_ARRIVALS),
            "unreachable": len(reached) - correlations.count,
        },
        region_labels(network.index.keys),
    )
    if table["correlation"].isna().all():
        raise DataError(
            f"no region has paths of different lengths to {_FEWEST_ARRIVALS} of the arrivals, so "
            "none can be ranked. Check the graph's flows."
        )
    # Rounded, so that regions which the graph cannot tell apart share a rank.
    score = table["correlation"].round(12).fillna(-2) - 4 * table["unreachable"]
    table.insert(1, "rank", score.rank(method="min", ascending=False).astype(int))
    table = table.sort_values(["rank", "name"])
    if missed := table["unreachable"].iloc[0]:
        warn(
            f"no region has a path to every arrival: the best misses {missed}. There may be "
            "several sources, or flows may be missing."
        )
    return table


def _lengths(network: Network, start: Any, end: Any) -> sparse.csr_array:
    days, regions = network.days, len(network.index)
    if days is not None and (start is not None or end is not None):
        days = days_between(days[0], days[-1], start, end)
    for what, day in {"start": start, "end": end}.items():
        if day is not None:  # constant flows are the same on any day, but it must be one
            as_day(day, what, GraphError)
    flow, outflow = np.empty(len(network.origin)), np.empty(regions)
    for means, values in ((flow, network.edge_values), (outflow, network.outflow_values)):
        for span, block in values.blocks(days, np.arange(len(means))):
            means[span] = block.mean(axis=0)
    leaving = np.bincount(network.origin, flow, regions) + outflow
    used = flow > 0
    ends = network.origin[used].astype(np.int32), network.destination[used].astype(np.int32)
    return sparse.csr_array((1 - np.log(flow[used] / leaving[ends[0]]), ends), shape=(regions,) * 2)


def _arrivals(network: Network, arrival: Any) -> tuple[list[int], np.ndarray]:
    """Return the regions that have a day, and their days as numbers."""
    if not isinstance(arrival, Mapping | pd.Series):
        raise DataError(
            f"arrival is a {type(arrival).__name__}. Give a Series or mapping of days by region."
        )
    days = {
        i: _arrival_day(day, f"the arrival in {network.index.label(i)}")
        for i, day in by_position(network.index, arrival.items(), "arrival").items()
        if pd.isna(day) is not True
    }
    if len({isinstance(day, pd.Timestamp) for day in days.values()}) > 1:
        raise DataError("arrival mixes dates and day numbers. Give one kind.")
    numbers = [day.toordinal() if isinstance(day, pd.Timestamp) else day for day in days.values()]
    if len(numbers) < _FEWEST_ARRIVALS or len(set(numbers)) < 2:
        raise DataError(
            f"arrival has {len(numbers)} regions, on {len(set(numbers))} different days. A source "
            f"shows only in at least {_FEWEST_ARRIVALS} regions and 2 days."
        )
    return list(days), np.array(numbers, dtype=float)


def _arrival_day(day: Any, what: str) -> Any:
    # The median of an ensemble may fall between two days.
    return day if isinstance(day, float) and np.isfinite(day) else as_day(day, what, DataError)

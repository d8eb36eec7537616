"""Build a graph from regions and flows in whichever form they come."""

import os
from collections.abc import Hashable
from typing import Any

import networkx as nx
import pandas as pd

from metapop.errors import DataError, GraphError
from metapop.graph import _network
from metapop.graph._edges import checked_series, daily_table, on_regions
from metapop.graph._fill import check_fill
from metapop.graph._flow_inputs import flow_rows
from metapop.graph._geometry import with_geometry
from metapop.graph._meaning import warn_of_commuters, warn_of_one_way
from metapop.graph._nodes import Nodes, has_row_numbers, region_nodes, warn_of_other_keys
from metapop.tables import FlowRows, Options


class _Unstated(str):
    """A default that can be told from the same word when the caller gives it."""


UNSTATED = _Unstated("counts")


def region_graph(
    regions: Any,
    flows: Any = None,
    *,
    coupling: str = UNSTATED,
    key: Hashable | None = None,
    population: Hashable | None = None,
    geometry: Any = None,
    fill: str | None = None,
    unreadable: str | None = None,
) -> nx.DiGraph:
    """Build a graph whose nodes are regions and whose edges carry people per day.

    Parameters
    ----------
    regions : mapping, Series, DataFrame, GeoDataFrame or path
        Populations by region, or a table with a row per region. Its other columns, such as
        `name`, `aliases`, `outflow` and `inflow`, become attributes of the nodes.
    flows : list of triples, DataFrame or path, optional
        People per day: ``(origin, destination, flow)`` triples, whose flow is a number, a dated
        Series or a 1-D array; or any table that `read_flows` reads unaided: long, wide, or a
        labelled matrix whose rows are origins.
        Regions go by key, name or alias. Travel within a region makes no edge.
    coupling : {"counts", "rates", "commuting"}
        What a flow means: so many people move, each person moves at flow / population a day,
        or so many commute and nobody changes home. Unless it is given, flows that look like
        commuters, or that only ever leave a region, get a warning.
    key, population : str, optional
        The columns of `regions`, where their headers are not recognised. ``key="index"`` takes
        a DataFrame's index.
    geometry : GeoDataFrame or path, optional
        Boundaries, joined by key or name. A warning lists whatever fails to join.
    fill : {"previous", "interpolate", "zero"}, optional
        What to do about a date that the flows skip, which is otherwise an error. A pair that
        is absent on a listed date is always zero.
    unreadable : {"skip"}, optional
        Leave out, with a warning, flows to or from regions that are not among `regions`.

    Returns
    -------
    networkx.DiGraph

    Examples
    --------
    >>> G = region_graph({"A": 1_000_000, "B": 500_000}, [("A", "B", 2_000), ("B", "A", 1_500)])
    >>> G.nodes["A"]["population"], G.edges["B", "A"]["flow"]
    (1000000, 1500.0)
    """
    check_fill(fill, GraphError)
    attributes = coupling_attributes(coupling)
    nodes, crs = with_geometry(*region_nodes(regions, key, population), geometry)
    source = os.fspath(regions) if isinstance(regions, str | os.PathLike) else "the regions"
    skipping = Options(unreadable=unreadable).skipping
    numbered = key is None and has_row_numbers(regions, nodes)
    return connect(
        nodes, crs, flows, fill, source, attributes, skipping=skipping, row_numbers=numbered
    )


def coupling_attributes(coupling: object, time_away: object = None) -> dict[str, Any]:
    """Return the checked attributes that say what a graph's flows mean."""
    attributes: dict[str, Any] = {"coupling": _network.checked_coupling(coupling)}
    if time_away is not None and coupling != "commuting":
        raise DataError(
            "time_away (--time-away) is about commuters. Add --coupling commuting, or in a "
            'scenario coupling = "commuting", or drop it.'
        )
    if time_away is not None:
        attributes["time_away"] = _network.checked_time_away(time_away)
    return attributes


def connect(
    nodes: Nodes,
    crs: Any,
    flows: Any,
    fill: str | None,
    source: str,
    attributes: dict[str, Any],
    *,
    skipping: bool,
    row_numbers: bool = False,
) -> nx.DiGraph:
    """Join the nodes by the flows. `source` says where the nodes came from, for messages.

    `row_numbers` says that the keys are only the numbers of a DataFrame's rows.
    """
    index = _network.RegionIndex(nodes, list(nodes.values()))
    rows, varying = flow_rows(flows, index)
    warn_of_other_keys(nodes, rows.labels, source, row_numbers=row_numbers)
    rows = on_regions(rows, index, source, skipping=skipping, whole=not varying)
    if unstated := attributes["coupling"] is UNSTATED:
        attributes = attributes | {"coupling": str(UNSTATED)}
        warn_of_commuters(rows)
    listed, series = varying is not None, {}
    if varying:  # a triple's mark is its place in the list, from which some may have been skipped
        series = {i: varying[mark] for i, mark in enumerate(rows.mark.tolist()) if mark in varying}
        _refuse_repeated_series(rows, list(series))
    origin, destination, flow, dates = daily_table(rows.checked(), fill, keep_zeros=listed)
    attributes |= {k: v for k, v in {"crs": crs, "dates": dates}.items() if v is not None}
    G = _network.assemble_graph(nodes, origin, destination, flow, attributes)
    for position, value in series.items():
        i, j = rows.origin[position], rows.destination[position]
        if i != j:
            values = checked_series(value, fill, rows.describe(position))
            G[index.keys[i]][index.keys[j]]["flow"] = values
    network = _network.Network(G)
    network.outflow()
    network.inflow()
    if unstated:
        warn_of_one_way(network)
    return G


def _refuse_repeated_series(rows: FlowRows, positions: list[int]) -> None:
    repeated = pd.Index(rows.pairs()).duplicated(keep=False)
    for position in positions:
        if repeated[position]:
            raise GraphError(
                f"{rows.where(position)}: {rows.describe(position)} is given more than once. "
                "Keep one triple, or add them up."
            )

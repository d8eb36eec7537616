"""Merge regions into larger ones."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from metapop._support import check_memory, did_you_mean, is_number, listing, warn
from metapop.errors import GraphError
from metapop.graph._network import ESTIMATED, Network, assemble_graph
from metapop.graph._nodes import is_absent
from metapop.graph._shapes import is_on_earth, may_cross_180, middle_points, read_shapes, united
from metapop.tables import is_usual

_MERGED = {"population", ESTIMATED, "state", "params", "geometry", "outflow", "inflow"}
_BYTES_A_FLOW = 24  # the table of days by edges, the part of it that crosses, and its sums
_NAMES = {"name", "name_en", "aliases"}


def aggregate(G: nx.Graph, groups: Mapping[Any, Hashable] | pd.Series | str) -> nx.DiGraph:
    """Merge regions into groups, such as districts into counties.

    Populations, states, flows, `outflow` and `inflow` add up, and shapes are united. Travel
    within a group is no longer travel. Regional parameters become means weighted by population.
    Text that a whole group shares is kept, and a warning names other attributes that are lost.

    Parameters
    ----------
    G : networkx.Graph
        Left unchanged.
    groups : mapping, Series or str
        The group of every region, or the name of the node attribute that holds it.

    Returns
    -------
    networkx.DiGraph
        A node for each group, with flows in people per day.

    Examples
    --------
    >>> import metapop as mp
    >>> flows = [("A", "B", 50), ("A", "C", 10), ("B", "C", 5)]
    >>> G = mp.region_graph({"A": 1000, "B": 500, "C": 800}, flows)
    >>> list(aggregate(G, {"A": "North", "B": "North", "C": "South"}).edges(data="flow"))
    [('North', 'South', 15.0)]
    """
    network = Network(G)
    labels = _group_labels(network, groups)
    position = {label: i for i, label in enumerate(dict.fromkeys(labels))}
    group = np.array([position[label] for label in labels])
    members = {label: np.flatnonzero(group == i) for label, i in position.items()}
    nodes = {label: _merged(network, each, label) for label, each in members.items()}
    shapes, crs = _merged_shapes(network, members)
    for node, shape in zip(nodes.values(), shapes, strict=True):
        node |= {} if shape is None else {"geometry": shape}
    for name, values in (("outflow", network.outflow()), ("inflow", network.inflow())):
        if any(name in node for node in network.nodes):
            sums = _sums(values, group, len(nodes), network.days)
            for node, total in zip(nodes.values(), sums, strict=True):
                node[name] = total if sums.ndim > 1 else float(total)
    origin, destination = group[network.origin], group[network.destination]
    crossing = origin != destination
    edge, pairs = pd.factorize(origin[crossing] * len(nodes) + destination[crossing])
    days = 1 if network.days is None or not network.edge_values.calendars else len(network.days)
    check_memory(
        _BYTES_A_FLOW * days * len(crossing), "merging the flows", "Use fewer days.", GraphError
    )
    flow = _sums(network.flows()[:, crossing], edge, len(pairs), network.days)
    origin, destination = np.divmod(pairs, len(nodes))
    kept = {k: v for k, v in network.attributes.items() if k != "dates"}
    if crs is not None and kept.get("crs") is None:
        kept["crs"] = crs
    _warn_of_lost(network, [nodes[label] for label in labels], crossing, groups)
    dated = {} if network.days is None else {"dates": network.days}
    return assemble_graph(nodes, origin, destination, flow, dated | kept)


def _group_labels(network: Network, groups: Any) -> list[Hashable]:
    index, strangers = network.index, []
    if isinstance(groups, str):
        labels = [node.get(f"{groups}_label", node.get(groups)) for node in network.nodes]
        if all(label is None for label in labels):
            hint = did_you_mean(groups, {name for node in network.nodes for name in node})
            raise GraphError(f"no region has an attribute {groups!r} to group by.{hint}")
    elif isinstance(groups, Mapping | pd.Series):
        labels = [None] * len(index)
        for region, label in groups.items():
            i = index.find(region)
            if i is None:
                strangers.append((region, label))
            elif labels[i] is not None and labels[i] != label:
                raise GraphError(
                    f"region {index.label(i)} is put in both {labels[i]!r} and {label!r}. Keep one."
                )
            elif not is_absent(label):
                labels[i] = label
    else:
        raise GraphError(
            f"groups is {groups!r:.60}. Give a mapping from region to group, or the name of a "
            "node attribute."
        )
    lacking = [
        i for i, label in enumerate(labels) if is_absent(label) or not isinstance(label, Hashable)
    ]
    unknown = [region for region, _ in strangers]
    strays = f"groups has regions that are not in the graph: {listing(map(repr, unknown))}."
    strays = strays + index.near_miss(unknown[0]) if unknown else ""
    if lacking:
        raise GraphError(
            f"these regions have no group: {listing(map(index.label, lacking))}. Map every "
            "region to its group, or to itself to keep it as it is."
            + (strays and f" Also, {strays}")
        )
    # A lookup table may cover other groups too.
    if any(label in labels for _, label in strangers):
        warn(f"{strays} They add nobody to their groups.")
    return labels


def _sums(values: np.ndarray, group: np.ndarray, count: int, days: pd.Index | None) -> np.ndarray:
    """Add up (days, items) into (groups, days), or into (groups,) if nothing changes with time."""
    sums = np.array([np.bincount(group, row, count) for row in values], dtype=float).T
    return sums if days is not None and len(values) == len(days) else sums[:, 0]


def _merged(network: Network, members: np.ndarray, label: Hashable) -> dict[str, Any]:
    nodes, people = [network.nodes[i] for i in members], network.population[members]
    unchanged = len(nodes) == 1 and network.index.keys[members[0]] == label
    merged = (nodes[0] if unchanged else _shared_text(nodes)) | {"population": float(people.sum())}
    if network.estimated[members].any():
        merged[ESTIMATED] = True
    if any(node.get("state") for node in nodes):
        merged["state"] = _summed_state([node.get("state") or {} for node in nodes], people, label)
    if any(node.get("params") for node in nodes):
        merged["params"] = _mean_params([node.get("params") or {} for node in nodes], people, label)
    return merged


def _shared_text(nodes: list[dict[str, Any]]) -> dict[str, Any]:
    """Return what holds for the whole group, such as its country. Numbers may have to add up."""
    return {
        name: value
        for name, value in nodes[0].items()
        if isinstance(value, str)
        and name not in _MERGED | _NAMES
        and all(isinstance(node.get(name), str) and node[name] == value for node in nodes)
    }


def _warn_of_lost(
    network: Network, merged: list[dict[str, Any]], crossing: np.ndarray, groups: Any
) -> None:
    """Name the attributes that the groups lack. `merged` has the group of each region."""
    lost = {
        name
        for node, whole in zip(network.nodes, merged, strict=True)
        for name, value in node.items()
        if not (name in whole or name in _MERGED or is_absent(value) or _names_a_part(name, value))
    }
    lost -= {groups} if isinstance(groups, str) else set()
    on_edges = {name for i, extras in network.edge_extras.items() if crossing[i] for name in extras}
    for owners, names in (("regions", lost), ("edges", on_edges - {"flow"})):
        if shown := sorted(repr(name) for name in names if str(name)[:1] != "_"):
            warn(
                f"aggregate left out these attributes of the {owners}, since it cannot know "
                f"how they combine: {listing(shown)}. Set them on the new graph, or remove them "
                "first."
            )


def _names_a_part(name: Any, value: object) -> bool:
    """A part's own name, code or place says nothing of its group, and goes with no remark."""
    worded = isinstance(value, str) and is_usual(str(name).removesuffix("_label"), "name")
    return worded or name in _NAMES or is_usual(name, "key", "latitude", "longitude")


def _merged_shapes(network: Network, members: dict[Hashable, np.ndarray]) -> tuple[np.ndarray, Any]:
    """Return each group's shape or None, and the CRS. Points give way to their centre."""
    own, crs = read_shapes(network.index, network.nodes, network.attributes.get("crs"))
    parts = [each[~shapely.is_missing(each)] for each in map(own.take, members.values())]
    shapes = np.array([united(each, crs) if len(each) else None for each in parts], dtype=object)
    scattered = shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT
    labels = [repr(label) for label, chosen in zip(members, scattered, strict=True) if chosen]
    points = shapes[scattered]
    shapes[scattered] = shapely.centroid(points)
    if labels and is_on_earth(crs):
        try:
            shapes[scattered] = middle_points(points, crs, labels.__getitem__)
        except GraphError as error:
            warn(f"{error} The points of each group were averaged as if on a plane.")
    elif wide := [label for i, label in enumerate(labels) if may_cross_180(points[[i]])]:
        warn(
            f"the geometry has no CRS, so the points of {listing(wide)} were averaged as if on a "
            "plane. If they lie across the 180th meridian, set G.graph['crs'] = 'EPSG:4326'."
        )
    return shapes, crs


def _summed_state(states: list[Any], people: np.ndarray, label: Hashable) -> dict[str, float]:
    if not all(isinstance(s, Mapping) and all(map(is_number, s.values())) for s in states):
        raise GraphError(f"a state in group {label!r} is not a mapping of compartments to people.")
    names = list(dict.fromkeys(name for state in states for name in state))
    # Only a model knows which compartment takes those whom a state does not list.
    listed = [sum(state.values()) > size / 2 for state, size in zip(states, people, strict=True)]
    partial = [
        len(state) < len(names) and size > 0 for state, size in zip(states, people, strict=True)
    ]
    if any(listed) and any(part and not most for part, most in zip(partial, listed, strict=True)):
        raise GraphError(
            f"in group {label!r}, some states list most of their people and others only a few. "
            "List the same compartments in each."
        )
    return {name: sum(state.get(name, 0) for state in states) for name in names}


def _mean_params(params: list[Any], people: np.ndarray, label: Hashable) -> dict[str, Any]:
    if not all(isinstance(one, Mapping) for one in params):
        raise GraphError(f"the params of a region in group {label!r} are not a mapping.")
    weights = people / people.sum() if people.sum() else np.full(len(people), 1 / len(people))
    means = {}
    for name in dict.fromkeys(name for one in params for name in one):
        values = [one.get(name) for one in params]
        if not all(is_number(value) or isinstance(value, pd.Series) for value in values):
            raise GraphError(
                f"in group {label!r}, not every region has a value of {name!r} to average. "
                "Give it to all of them, or to none."
            )
        if all(is_number(value) and value == values[0] for value in values):
            means[name] = values[0]
        else:
            means[name] = sum(w * value for w, value in zip(weights.tolist(), values, strict=True))
    return means

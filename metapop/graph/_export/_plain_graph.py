"""A graph of only numbers and text, which GraphML and GEXF can hold."""

import datetime
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import DayLike, as_day, day_text, is_number, listing, warn
from metapop.errors import GraphError
from metapop.graph._network import DailyValues, Network, assemble_graph

# NetworkX's writers take these for parts of the file's own structure.
_RESERVED = {"id", "pid", "parents", "start", "end", "spells", "slices", "viz", "type", "mode"}
_RESERVED_ON_EDGES = _RESERVED | {"source", "target"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_plain_graph(G: nx.Graph, date: DayLike | None = None) -> nx.DiGraph:
    """Return a copy with only numbers and text, for `nx.write_graphml`, `write_gexf` and Gephi.

    Each `flow` is one number of people per day, and is also the edge's `weight`. A shape becomes
    the `longitude` and `latitude` of a point in it, and a mapping an attribute for each entry,
    such as ``state_I``. A warning names any attribute that has no plain form.

    Parameters
    ----------
    G : networkx.Graph
        Left unchanged.
    date : date or int, optional
        The day whose flows to take. Default: the mean of each flow's days.

    Returns
    -------
    networkx.DiGraph

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 1000, "B": 500}, [("A", "B", [10, 20, 60])])
    >>> to_plain_graph(G).edges["A", "B"], to_plain_graph(G, 2).edges["A", "B"]["flow"]
    ({'flow': 30.0, 'weight': 30.0}, 20.0)
    """
    network, lost = Network(G), set[str]()
    day = None if date is None else pd.Index([as_day(date, "date", GraphError)])
    outside = {"outflow": network.outflow_values, "inflow": network.inflow_values}
    numbers = {name: _numbers(values, day) for name, values in outside.items()}
    nodes = [
        {"label": name, **node, "geometry": None}
        | ({} if place.keys() <= node.keys() else place)
        | {way: each[i] for way, each in numbers.items() if way in node}
        for i, (node, name, place) in enumerate(
            zip(network.nodes, network.index.names, _places(network), strict=True)
        )
    ]
    flows = _numbers(network.edge_values, day)
    edges = [_edge(network.edge_extras.get(edge, {}), flow) for edge, flow in enumerate(flows)]
    about = network.attributes | {"crs": None, "dates": None}
    plain = assemble_graph(
        dict(zip(_keys(network), _plain(nodes, lost), strict=True)),
        network.origin,
        network.destination,
        flows,
        _plain([about], lost)[0],
        dict(enumerate(_plain(edges, lost, _RESERVED_ON_EDGES))),
    )
    if lost:
        warn(
            f"these attributes are not numbers or text, and were left out: {listing(sorted(lost))}."
        )
    return plain


def _numbers(values: DailyValues, day: pd.Index | None) -> list[float]:
    return (values.means() if day is None else values.table(day)[0]).tolist()


def _edge(extras: Mapping[str, Any], flow: float) -> dict[str, Any]:
    edge = {"weight": flow, **extras, "flow": flow}
    return edge if is_number(edge["weight"]) else edge | {"weight": flow, "weight_": edge["weight"]}


def _keys(network: Network) -> list[Hashable]:
    keys = [key if type(key) is int else _text(key) for key in network.index.keys]
    for twin in (texts := pd.Index(map(str, keys)))[texts.duplicated()]:
        raise GraphError(
            f"two regions have the key {twin!r} once it is text. Change one with "
            "networkx.relabel_nodes."
        )
    return list(keys)


def _places(network: Network) -> list[dict[str, float]]:
    """Gephi's Geo Layout looks for these names. With no CRS, the units are unknown."""
    import shapely

    from metapop.graph._shapes import is_on_earth, on_globe, read_shapes, repaired

    index = network.index
    shapes, crs = read_shapes(index, network.nodes, network.attributes.get("crs"), needed=False)
    names, flat = ("x", "y"), None
    if is_on_earth(crs):
        try:
            names, flat = ("longitude", "latitude"), on_globe(shapes, crs, index.label)
        except GraphError as error:
            warn(f"{error} The places are given as x and y.")
    points = shapely.point_on_surface(repaired(shapes) if flat is None else flat)
    x, y = shapely.bounds(points)[:, :2].T
    pairs = zip(np.where((x > 180) & ("longitude" in names), x - 360, x), y, strict=True)
    return [dict(zip(names, pair, strict=True)) if pair[0] == pair[0] else {} for pair in pairs]


def _plain(
    owners: Sequence[Mapping[Any, Any]], lost: set[str], reserved: set[str] = _RESERVED
) -> list[dict[str, Any]]:
    """Flatten each set of attributes. A file declares one type for each name, so make it so."""
    flat = [dict(_entries(attributes, "", lost, reserved)) for attributes in owners]
    kinds: dict[str, set[type]] = {}
    for attributes in flat:
        for name, value in attributes.items():
            kinds.setdefault(name, set()).add(type(value))
    mixed = {
        name: str if str in found else float for name, found in kinds.items() if len(found) > 1
    }
    return [{k: mixed[k](v) if k in mixed else v for k, v in each.items()} for each in flat]


def _entries(
    attributes: Mapping[Any, Any], prefix: str, lost: set[str], reserved: set[str]
) -> Iterator[tuple[str, Any]]:
    for key, value in attributes.items():
        name = prefix + _text(key)
        if name.startswith("_") or (pd.api.types.is_scalar(value) and pd.isna(value)):
            continue
        while name in reserved or (name != key and not prefix and name in attributes):
            name += "_"
        if isinstance(value, Mapping):
            yield from _entries(value, f"{name}_", lost, reserved)
        elif isinstance(value, int | np.integer | np.bool_):
            yield name, int(value)
        elif is_number(value):
            yield name, float(value)
        elif isinstance(value, str | datetime.date | np.datetime64):
            yield name, _text(value)
        elif isinstance(value, list | tuple) and all(isinstance(each, str) for each in value):
            yield name, _text("|".join(value))
        else:
            lost.add(repr(name))


def _text(value: object) -> str:
    text = day_text(value) if isinstance(value, datetime.date) else str(value)
    return _NOT_XML.sub("\ufffd", text)

"""A graph as JSON data and flat arrays, and back. Folders and saved results both hold this."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import check_memory, listing, warn
from metapop.errors import GraphError
from metapop.graph._network import Network, assemble_graph, checked_crs, checked_days
from metapop.graph._storage._tagged import decode, encode

CONSTANT = -1


class EncodedGraph(NamedTuple):
    """Regions and edges go by position. The first four fields are JSON data."""

    keys: list[Any]
    attributes: dict[str, Any]
    regions: list[dict[str, Any]]
    edges: list[Any]  # [position, attributes] for each that has more than a flow
    shapes: list[Any]  # by region: a Shapely geometry, or None
    calendars: list[pd.Index]
    origin: np.ndarray
    destination: np.ndarray
    flow_calendar: np.ndarray  # by edge: a position in `calendars`, or CONSTANT
    flow: np.ndarray  # edge after edge: one value, or one for each day of its calendar

    @property
    def flow_lengths(self) -> np.ndarray:
        return np.array([*map(len, self.calendars), 1])[self.flow_calendar]


def encode_graph(network: Network) -> EncodedGraph:
    """Keep all but the attributes that are private, or that a warning names."""
    lost: set[str] = set()

    def saved(attributes: Mapping[Any, Any], elsewhere: str | None = None) -> dict[str, Any]:
        found = {}
        for name, value in attributes.items():
            try:
                if not isinstance(name, str):
                    raise TypeError("its name is not text")
                if name != elsewhere and not name.startswith("_"):
                    found[name] = encode(value)
            except TypeError as error:
                lost.add(f"{name!r} ({error})")
        return found

    own, flows = dict(network.attributes), network.edge_values
    read, crs = _shapes_and_crs(network)
    if crs is not None:
        own["crs"] = checked_crs(crs).to_string()
    if own.get("dates") is not None:
        own["dates"] = checked_days(own["dates"], "G.graph['dates']")
    shapes, regions = [], []
    for node, people, shape in zip(network.nodes, network.population, read, strict=True):
        shapes.append(node["geometry"] if hasattr(node.get("geometry"), "geom_type") else shape)
        exact = {} if isinstance(node["population"], int | np.integer) else {"population": people}
        regions.append(saved(node | exact, None if shapes[-1] is None else "geometry"))
    edges = [[edge, saved(extras, "flow")] for edge, extras in network.edge_extras.items()]
    described = _keys(network), saved(own), regions, edges, shapes, flows.calendars
    if lost:
        warn(f"these attributes cannot be saved, and were left out: {listing(sorted(lost))}.")
    count = int(flows.lengths().sum())
    check_memory(8 * count, f"saving {count:,} flows", "Use fewer days or edges.", GraphError)
    flow = np.concatenate([[], *(np.asarray(each, dtype=float).ravel() for each in flows.given)])
    return EncodedGraph(*described, network.origin, network.destination, flows.calendar_of, flow)


def decode_graph(encoded: EncodedGraph) -> nx.DiGraph:
    """Undo `encode_graph`. Damaged data can raise any error."""
    own, nodes = _decoded(encoded.attributes), {}
    if own.get("crs") is not None:
        own["crs"] = checked_crs(own["crs"])
    for key, region, shape in zip(
        decode(encoded.keys), encoded.regions, encoded.shapes, strict=True
    ):
        nodes[key] = _decoded(region) | ({} if shape is None else {"geometry": shape})
    if len(nodes) != len(encoded.keys):
        raise ValueError("two regions have one key")
    flows, extras = _flows(encoded, own.get("dates")), {e: _decoded(x) for e, x in encoded.edges}
    return assemble_graph(nodes, encoded.origin, encoded.destination, flows, own, extras)


def pieces(values: np.ndarray, lengths: np.ndarray) -> list[np.ndarray]:
    """Cut an array into views of the given lengths."""
    if values.shape != (lengths.sum(),) or (lengths < 0).any():
        raise ValueError("its arrays do not fit each other")
    return [values[a:b] for a, b in itertools.pairwise([0, *lengths.cumsum().tolist()])]


def _shapes_and_crs(network: Network) -> tuple[Any, Any]:
    crs = network.attributes.get("crs")
    if all(node.get("geometry") is None for node in network.nodes):
        return [None] * len(network.nodes), crs
    from metapop.graph._shapes import read_shapes

    return read_shapes(network.index, network.nodes, crs, needed=False)


def _keys(network: Network) -> list[Any]:
    try:
        return encode(network.index.keys)
    except TypeError as error:
        raise GraphError(
            f"some region keys are of type {error}, and keys of type {error} cannot be saved. Give "
            "the graph text, numbers or tuples as keys, with networkx.relabel_nodes."
        ) from None


def _decoded(attributes: dict[str, Any]) -> dict[str, Any]:
    return {name: decode(value) for name, value in attributes.items()}


def _flows(encoded: EncodedGraph, dates: pd.Index | None) -> Iterator[Any]:
    """A flow is a number, an array if it has the graph's usual days, or else a Series."""
    usual = [
        days.equals(pd.RangeIndex(1, len(days) + 1) if dates is None else dates)
        for days in encoded.calendars
    ]
    flows = pieces(encoded.flow, encoded.flow_lengths)
    for number, values in zip(encoded.flow_calendar.tolist(), flows, strict=True):
        if number == CONSTANT:
            yield float(values[0])
        else:
            yield values if usual[number] else pd.Series(values, encoded.calendars[number])

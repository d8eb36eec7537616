"""A result's graph as JSON data and arrays, and back."""

from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import listing, warn
from metapop.engine._results._netcdf_file import SavedFile
from metapop.errors import GraphError
from metapop.graph import (
    Network,
    checked_crs,
    checked_days,
    decode,
    decode_attributes,
    encode,
    encode_attributes,
    has_shape,
)

_CONSTANT = -1


def pack_graph(network: Network) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Keep every day's flows, also those after the run, so that it can be continued."""
    flows, shapes = network.edge_values, [_well_known_binary(node) for node in network.nodes]
    values = [np.asarray(flow, dtype=float).ravel() for flow in flows.given]
    arrays = {
        "origin": network.origin.astype(np.int64),
        "destination": network.destination.astype(np.int64),
        "flow_calendar": flows._calendar_of.astype(np.int64),
        "flow": np.concatenate([np.empty(0), *values]),
        "geometry": np.frombuffer(b"".join(shapes), np.uint8),
        "geometry_bytes": np.array([len(shape) for shape in shapes], np.int64),
    }
    described = {"keys": _keys(network), "calendars": encode(flows.calendars)}
    return described | _attributes(network), arrays


def unpack_graph(described: dict[str, Any], file: SavedFile) -> nx.DiGraph:
    """Undo `pack_graph`."""
    G, keys = nx.DiGraph(), decode(described["keys"])
    G.graph.update(decode_attributes(described["attributes"]))
    if G.graph.get("crs") is not None:
        G.graph["crs"] = checked_crs(G.graph["crs"])
    G.add_nodes_from(zip(keys, map(decode_attributes, described["regions"]), strict=True))
    _add_shapes(G, file)
    ends = (file.array(name, np.int64).tolist() for name in ("origin", "destination"))
    flows = _flows(G, decode(described["calendars"]), file)
    edges = [(keys[i], keys[j], {"flow": flow}) for i, j, flow in zip(*ends, flows, strict=True)]
    for edge, attributes in described["edges"]:
        edges[edge][2].update(decode_attributes(attributes))
    G.add_edges_from(edges)
    return G


def _keys(network: Network) -> list[Any]:
    try:
        return encode(network.index.keys)
    except TypeError as error:
        raise GraphError(
            f"a result whose region keys are of type {error} cannot be saved. Run it on a graph "
            "with text, numbers or tuples as keys, from networkx.relabel_nodes."
        ) from None


def _attributes(network: Network) -> dict[str, Any]:
    lost: set[str] = set()
    own = dict(network.attributes)
    if own.get("crs") is not None:
        own["crs"] = checked_crs(own["crs"]).to_string()
    if own.get("dates") is not None:
        own["dates"] = checked_days(own["dates"], "G.graph['dates']")
    extras = network._edge_extras.items()
    described = {
        "attributes": encode_attributes(own, [], lost),
        "regions": [
            encode_attributes(node, ["geometry"] * has_shape(node), lost) for node in network.nodes
        ],
        "edges": [
            [edge, encode_attributes(attributes, ["flow"], lost)] for edge, attributes in extras
        ],
    }
    if lost:
        warn(f"these attributes cannot be saved, and were left out: {listing(sorted(lost))}.")
    return described


def _well_known_binary(node: dict[str, Any]) -> bytes:
    return node["geometry"].wkb if has_shape(node) else b""


def _add_shapes(G: nx.DiGraph, file: SavedFile) -> None:
    pieces = _pieces(file.array("geometry", np.uint8), file.array("geometry_bytes", np.int64))
    for node, piece in zip(G.nodes.values(), pieces, strict=True):
        if len(piece):
            import shapely

            node["geometry"] = shapely.from_wkb(piece.tobytes())


def _flows(G: nx.DiGraph, calendars: list[pd.Index], file: SavedFile) -> list[Any]:
    """A flow is a number, an array if it has the graph's usual days, or else a Series."""
    calendar_of = file.array("flow_calendar", np.int64)
    lengths = np.array([*map(len, calendars), 1])[calendar_of]
    dates = G.graph.get("dates")
    usual = [
        days.equals(pd.RangeIndex(1, len(days) + 1) if dates is None else dates)
        for days in calendars
    ]

    def flow(number: int, values: np.ndarray) -> Any:
        if number == _CONSTANT:
            return float(values[0])
        return values if usual[number] else pd.Series(values, calendars[number])

    return list(map(flow, calendar_of.tolist(), _pieces(file.array("flow"), lengths)))


def _pieces(values: np.ndarray, lengths: np.ndarray) -> list[np.ndarray]:
    if values.shape != (lengths.sum(),) or (lengths < 0).any():
        raise ValueError("its arrays do not fit each other")
    stops = lengths.cumsum().tolist()
    return [values[start:stop] for start, stop in zip([0, *stops], stops, strict=False)]

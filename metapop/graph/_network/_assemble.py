"""Build a NetworkX graph from arrays."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np


def assemble_graph(
    nodes: Mapping[Hashable, Any],
    origin: np.ndarray,
    destination: np.ndarray,
    flows: Any,
    attributes: Mapping[str, Any],
    extras: Mapping[int, Any] | None = None,
) -> nx.DiGraph:
    """Join nodes by edges given as positions. `extras` has some edges' further attributes.

    `flows` has an item an edge. The rows of a 2-D array become views into it, which cost far
    less than a Series each.
    """
    G: nx.DiGraph = nx.DiGraph()
    G.graph.update(attributes)
    G.add_nodes_from(nodes.items())
    if isinstance(flows, np.ndarray):
        flows = flows.tolist() if flows.ndim == 1 else np.ascontiguousarray(flows)
    keys, ends = list(nodes), zip(origin.tolist(), destination.tolist(), flows, strict=True)
    G.add_edges_from((keys[i], keys[j], {"flow": flow}) for i, j, flow in ends)
    for edge, further in (extras or {}).items():
        G[keys[origin[edge]]][keys[destination[edge]]].update(further)
    return G

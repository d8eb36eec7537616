"""Build a NetworkX graph from arrays."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd


def assemble_graph(
    nodes: Mapping[Hashable, Mapping[str, Any]],
    origin: np.ndarray,
    destination: np.ndarray,
    flow: np.ndarray,
    *,
    dates: pd.Index | None = None,
    **graph_attributes: Any,
) -> nx.DiGraph:
    """Join nodes by edges given as positions. `flow` is (edges,) or (edges, days).

    Daily flows become views into the one array, which costs far less than a Series an edge.
    """
    G = nx.DiGraph(**graph_attributes)
    if dates is not None:
        G.graph["dates"] = dates
    G.add_nodes_from((key, dict(attributes)) for key, attributes in nodes.items())
    keys = list(nodes)
    flow = np.ascontiguousarray(flow, dtype=float)
    values = flow.tolist() if flow.ndim == 1 else flow
    ends = zip(np.asarray(origin).tolist(), np.asarray(destination).tolist(), values, strict=True)
    G.add_edges_from((keys[i], keys[j], {"flow": value}) for i, j, value in ends)
    return G

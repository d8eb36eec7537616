"""Flows, populations and boundaries, joined into a graph."""

import networkx as nx
import numpy as np

from metapop._support import listing, warn
from metapop.baidu._flows._travel import Travel
from metapop.china import label, shapes
from metapop.graph import assemble_graph


def graph_of(found: Travel, people: list[float], coupling: str) -> nx.DiGraph:
    """Join flows, populations and boundaries."""
    _warn_of_too_few(found, np.array(people))
    table = shapes(found.codes)
    nodes = table.assign(population=people).to_dict("index")
    for name, unlisted in zip(("outflow", "inflow"), found.unlisted, strict=True):
        for node, daily in zip(nodes.values(), unlisted, strict=True):
            if daily.any():
                node[name] = daily
    about = {"coupling": coupling, "crs": table.crs.to_string(), "dates": found.dates}
    edges = found.origin, found.destination, found.flow
    return assemble_graph(nodes, *edges, about | {"baidu_k": found.k})


def _warn_of_too_few(found: Travel, people: np.ndarray) -> None:
    """Chinese yearbooks count in ten thousands, and a copied column often loses that unit."""
    daily = found.flow.mean(axis=1)
    moving = [np.bincount(end, daily, len(people)) for end in (found.origin, found.destination)]
    most = np.max(moving + found.unlisted.mean(axis=2), axis=0)
    if len(short := np.flatnonzero(most > people)):
        worst = short[np.argmax(most[short])]
        warn(
            f"more people leave or enter {listing((label(found.codes[i]) for i in short), 3)} on "
            f"an average day than live there, such as {most[worst]:,.0f} against "
            f"{people[worst]:,.0f}. Check k, and that populations are in people, not in 万."
        )

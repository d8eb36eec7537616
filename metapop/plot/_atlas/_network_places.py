"""Places for regions that have no geometry: the more travel between two, the nearer they lie."""

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

from metapop.plot._common import Link

_LINKS_PER_REGION = 3
_MOST_FOR_STRESS = 400  # Kamada-Kawai's cost grows with the square of the regions
_PIVOTS = 50


def strongest_links(count: int, links: list[Link]) -> np.ndarray:
    """Return as (links, 2) the few pairs with most travel around each region."""
    G = nx.empty_graph(count)
    for origin, destination, flow in links:
        people = 1.0 if flow is None else float(np.mean(flow))
        if origin != destination and people > 0:
            before = G.get_edge_data(origin, destination, {"people": 0})["people"]
            G.add_edge(origin, destination, people=before + people)
    # The spanning tree keeps clusters joined, where each region's own best links would not.
    pairs = {tuple(sorted(pair)) for pair in nx.maximum_spanning_tree(G, "people").edges}
    for region, others in G.adjacency():
        ranked = sorted(others, key=lambda other: -others[other]["people"])
        pairs |= {tuple(sorted((region, other))) for other in ranked[:_LINKS_PER_REGION]}
    return np.array(sorted(pairs), dtype=int).reshape(-1, 2)


def network_places(count: int, pairs: np.ndarray) -> np.ndarray:
    """Return a point for each region, the same on every call."""
    G = nx.empty_graph(count)
    G.add_edges_from(pairs.tolist())
    groups = sorted(nx.connected_components(G), key=len, reverse=True)
    places = np.zeros((count, 2))
    # Unconnected groups go in rows, each in a square whose area is about its number of regions.
    row_width, x, y, row_height = 1.4 * np.sqrt(count) + 1, 0.0, 0.0, 0.0
    for group in groups:
        members = sorted(group)
        points = _connected_places(G.subgraph(members), members) * (np.sqrt(len(members)) - 1)
        width, height = np.ptp(points, axis=0) + 1
        if x and x + width > row_width:
            x, y, row_height = 0.0, y - row_height, 0.0
        places[members] = points - [points[:, 0].min(), points[:, 1].max()] + [x, y]
        x, row_height = x + width, max(row_height, height)
    return places


def _connected_places(G: nx.Graph, members: list[int]) -> np.ndarray:
    """Return points that span one unit, with their long side across the page."""
    if len(members) == 1:
        return np.zeros((1, 2))
    if len(members) <= _MOST_FOR_STRESS:
        layout = nx.kamada_kawai_layout(G)
        points = np.array([layout[member] for member in members])
    else:
        points = _hops_from_pivots(G, members)
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2][:2].T
    return _spaced(points / np.ptp(points, axis=0).max())


def _hops_from_pivots(G: nx.Graph, members: list[int]) -> np.ndarray:
    """Return coordinates whose two main axes lay out a large graph, as in Pivot MDS."""
    random = np.random.default_rng(0)
    links = nx.to_scipy_sparse_array(G, members)
    hops = shortest_path(links, indices=random.choice(len(members), _PIVOTS, replace=False)).T
    squares = (hops + random.normal(0, 0.3, hops.shape)) ** 2  # or a hub's leaves would coincide
    return squares - squares.mean(axis=1, keepdims=True)


def _spaced(points: np.ndarray) -> np.ndarray:
    """Push apart points so close that one dot would hide another."""
    room = 0.55 / np.sqrt(len(points))
    points = points + np.random.default_rng(0).normal(0, room * 1e-6, points.shape)
    for _ in range(40):
        first, second = KDTree(points).query_pairs(room, output_type="ndarray").T
        apart = points[first] - points[second]
        distance = np.linalg.norm(apart, axis=1, keepdims=True)
        push = apart / distance * (room - distance) / 2
        np.add.at(points, first, push)
        np.subtract.at(points, second, push)
    return points

"""Find the far-off parts of a country, which would shrink the rest of it to a corner."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from metapop.graph import on_sphere

_MOST_INSETS = 6
_FEWEST_REGIONS = 5
_MAINLAND_SHARE = 0.6  # of the regions
_WIDEST_MAINLAND = 1.2  # Earth radii
_GAP = 0.04  # of the whole extent: parts nearer than this belong together
_GROWTH = 1.6  # a group stays in place unless the frame's area would grow by more than this


def far_groups(parts: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """Number parts in longitude and latitude: 0 for the main map, and 1 up for each inset."""
    together = np.zeros(len(parts), dtype=int)
    if len(set(owners)) < _FEWEST_REGIONS:
        return together
    points, part_of = shapely.get_coordinates(parts, return_index=True)
    vectors = on_sphere(points)
    groups = _neighbourhoods(vectors, part_of)
    sizes = [len(set(owners[groups == group])) for group in range(groups.max() + 1)]
    main = int(np.argmax(sizes))
    if len(sizes) == 1 or sizes[main] < max(_FEWEST_REGIONS, _MAINLAND_SHARE * len(set(owners))):
        return together
    mainland = vectors[groups[part_of] == main]
    if np.linalg.norm(np.ptp(mainland, axis=0)) > _WIDEST_MAINLAND:
        return together
    far = _too_far(_flattened(vectors, mainland.mean(axis=0)), groups[part_of], main)
    if len(far) > _MOST_INSETS:
        return together
    for number, group in enumerate(far, 1):
        together[groups == group] = number
    return together


def _neighbourhoods(vectors: np.ndarray, part_of: np.ndarray) -> np.ndarray:
    """Label each part with the group of parts that it reaches in short hops."""
    reach = max(_GAP * float(np.linalg.norm(np.ptp(vectors, axis=0))), 1e-9)
    grid = np.round((vectors - vectors.min(axis=0)) / reach * 3).astype(np.int64)
    _, first, cell_of = np.unique(grid @ [1, 128, 128**2], return_index=True, return_inverse=True)
    hops = KDTree(vectors[first]).query_pairs(reach, output_type="ndarray")
    count = part_of.max() + 1
    edges = np.concatenate([hops + count, np.column_stack([part_of, cell_of + count])])
    graph = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(count + len(first),) * 2)
    return connected_components(graph, directed=False)[1][:count]


def _flattened(vectors: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Return points east and north of the centre, at their true distance from it."""
    up = centre / np.linalg.norm(centre)
    angle = np.arctan2(up[1], up[0])
    east = np.array([-np.sin(angle), np.cos(angle), 0])
    bearing = np.arctan2(vectors @ np.cross(up, east), vectors @ east)
    distance = np.arccos(np.clip(vectors @ up, -1, 1))
    return np.column_stack([distance * np.cos(bearing), distance * np.sin(bearing)])


def _too_far(points: np.ndarray, group_of: np.ndarray, main: int) -> list[int]:
    """Return the groups that do not fit in the main map's frame, from west to east."""
    corners = {
        group: np.array([points[group_of == group].min(0), points[group_of == group].max(0)])
        for group in np.unique(group_of).tolist()
    }
    frame = corners.pop(main)
    for group in sorted(corners, key=lambda group: np.linalg.norm(corners[group].mean(0))):
        grown = np.concatenate([frame, corners[group]])
        if _frame_area(grown) <= _GROWTH * _frame_area(frame):
            frame = grown
            del corners[group]
    return sorted(corners, key=lambda group: corners[group][0, 0])


def _frame_area(corners: np.ndarray) -> float:
    sides = np.ptp(corners, axis=0)
    return float(sides.max() * max(sides.min(), sides.max() / 2))  # no page is a thin strip

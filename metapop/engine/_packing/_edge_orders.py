"""The orders in which kernels read edges.

Each follows from the regions' keys and the edges alone, so the way in which a graph was built
cannot change a result, not even a random one.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from metapop.engine._packing._kernel_arrays import BLOCK, LANES, PAIR, SLICE
from metapop.graph import Network

# Up to this many regions, all that they send fits the processor's nearest cache in any order.
_FITS_CACHE = 512
# Destinations are sorted by their number of edges only this far, to keep neighbours together.
_SORTING_WINDOW = 128
# Blocks pay on graphs with this many edges, if this share of a block's flows exist.
_MANY_EDGES, _EDGES_A_REGION, _WELL_FILLED = 5000, 20, 0.4
# How many of an origin's destinations are searched for origins like it.
_SAMPLE = 32


@dataclass(frozen=True)
class Slots:
    """See `Travel` for the first four."""

    starts: np.ndarray
    owner: np.ndarray
    other: np.ndarray
    place: np.ndarray
    edge: np.ndarray  # the edge of each value in a row of flows, or -1 for padding


def by_origin(network: Network, order: np.ndarray, first_flows: np.ndarray) -> Slots:
    """List each origin's edges, busiest first, and then one slot for its outflow."""
    regions, rank = len(order), _inverse(order)
    starts = np.append(0, np.cumsum(np.bincount(network.origin, minlength=regions)[order] + 1))
    edges = np.lexsort((rank[network.destination], -first_flows, rank[network.origin]))
    edge = np.full(starts[-1], -1)
    edge[np.arange(len(edges)) + rank[network.origin[edges]]] = edges
    return Slots(starts, order, np.append(network.destination, regions)[edge], rank, edge)


def by_destination(network: Network, order: np.ndarray) -> Slots:
    """Interleave the edges into SLICE destinations at a time."""
    rank = _inverse(_neighbours_together(network, order))
    starts, owner, edge = _interleaved(network.destination, rank[network.origin], rank)
    # Padding reads from, and is written to, a spare place after the last region.
    other = LANES * np.append(rank[network.origin], len(rank))[edge]
    return Slots(starts, owner, other, LANES * rank, edge)


def in_blocks(network: Network, order: np.ndarray) -> Slots | None:
    """Give a slot the edges from BLOCK origins, the same ones for a PAIR of destinations.

    Return None if that would be mostly padding.
    """
    regions, edges = len(order), len(network.origin)
    if edges < max(_MANY_EDGES, _EDGES_A_REGION * regions):
        return None
    rank = _inverse(_alike_together(network, _neighbours_together(network, order)))
    block, member = np.divmod(rank, BLOCK)
    source, destination = block[network.origin], rank[network.destination]
    couple, side = np.divmod(_inverse(owner := _paired(destination, source, regions)), PAIR)
    shared, nth = np.unique(couple[destination] * regions + source, return_inverse=True)
    if edges < _WELL_FILLED * BLOCK * PAIR * len(shared):
        return None
    edge = np.full(BLOCK * PAIR * len(shared), -1)
    edge[BLOCK * (PAIR * nth + side[destination]) + member[network.origin]] = np.arange(edges)
    starts = PAIR * np.searchsorted(shared // regions, range(len(owner) // PAIR + 1))
    other = BLOCK * LANES * np.repeat(shared % regions, PAIR)
    owner = np.append(_inverse(rank), regions)[owner]
    return Slots(starts, owner, other, BLOCK * LANES * block + member, edge)


def _paired(destination: np.ndarray, source: np.ndarray, regions: int) -> np.ndarray:
    """List destinations in pairs that read much the same blocks. An odd one gets a spare place."""
    from scipy.sparse import csr_array

    size = regions + regions % PAIR
    reads = csr_array((np.ones(len(source), dtype=bool), (destination, source)), (size, regions))
    reads.sum_duplicates()
    blocks, readers = (np.split(m.indices, m.indptr[1:-1]) for m in (reads, reads.tocsc()))
    count, pairs = np.diff(reads.indptr).astype(float), []
    for first in np.argsort(-count, kind="stable"):
        if count[first] == np.inf:
            continue
        count[first], stride = np.inf, 1 + len(blocks[first]) // _SAMPLE
        met = np.concatenate([[first], *(readers[each] for each in blocks[first][::stride])])
        # The fewest blocks that only one of the two reads.
        second = np.argmin(count - 2 * stride * np.bincount(met, minlength=size))
        count[second] = np.inf
        pairs.append((first, second))
    return np.ravel(sorted(pairs))


def _interleaved(
    destination: np.ndarray, source: np.ndarray, rank: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Deal edges to SLICE destinations at a time. Return starts, owners and each slot's edge."""
    regions = len(rank)
    degree = np.bincount(destination, minlength=regions)
    owner = np.lexsort((rank, -degree, rank // _SORTING_WINDOW))
    turn = _inverse(owner)
    starts = np.append(0, np.cumsum(SLICE * degree[owner[::SLICE]]))
    items = np.argsort(turn[destination] * regions + source)
    row = turn[destination[items]]
    nth = np.arange(len(items)) - (np.cumsum(degree[owner]) - degree[owner])[row]
    item = np.full(starts[-1], -1)
    item[starts[row // SLICE] + SLICE * nth + row % SLICE] = items
    return starts, np.append(owner, np.full(-regions % SLICE, regions)), item


def _neighbours_together(network: Network, order: np.ndarray) -> np.ndarray:
    """Reorder the regions so that those read one after another share most of their origins."""
    if len(order) <= _FITS_CACHE:
        return order
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    return order[reverse_cuthill_mckee(_links(network, order))]


def _alike_together(network: Network, order: np.ndarray) -> np.ndarray:
    """Reorder the regions into blocks whose members send people to much the same places."""
    links = _links(network, order)
    into = links.tocsc()
    destinations, origins = (np.split(m.indices, m.indptr[1:-1]) for m in (links, into))
    free, blocks = np.ones(len(order), dtype=bool), []
    for first in range(len(order)):
        if not free[first]:
            continue
        sample = destinations[first][:: 1 + len(destinations[first]) // _SAMPLE]
        # The next free regions stand by, in case too few share a destination.
        stand_by = first + np.flatnonzero(free[first:])[:BLOCK]
        met = np.concatenate([stand_by, *(origins[j] for j in sample)])
        others, shared = np.unique(met[free[met]], return_counts=True)
        blocks.append(others[np.argsort(-shared, kind="stable")[:BLOCK]])
        free[blocks[-1]] = False
    return order[np.concatenate(blocks)]


def _links(network: Network, order: np.ndarray) -> Any:
    from scipy.sparse import csr_array

    rank = _inverse(order).astype(np.int32)
    ends = rank[network.origin], rank[network.destination]
    links = csr_array((np.ones(len(network.origin), dtype=bool), ends), shape=(len(rank),) * 2)
    links.sort_indices()
    return links


def _inverse(order: np.ndarray) -> np.ndarray:
    inverse = np.empty(len(order), dtype=np.int64)
    inverse[order] = np.arange(len(order))
    return inverse

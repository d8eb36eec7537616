"""Which observations each unknown can reach, so that one run can measure several slopes."""

import functools

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from metapop.analysis._fitting._observations import Observations
from metapop.engine import Target
from metapop.model import equations_of


def influence(targets: list[Target], observations: Observations) -> np.ndarray:
    """Mark, as (observations, unknowns), where an unknown may have an effect. Travel carries it."""
    inputs, network = observations.inputs, observations.inputs.network
    reached = np.ones((len(observations), len(targets)), dtype=bool)
    local = [j for j, target in enumerate(targets) if target.regions is not None]
    # A function sees all regions at once, and may join them in any way.
    if len(local) < 2 or observations.is_total or equations_of(inputs.model).derivative is not None:
        return reached
    days = max(1, observations.rows.max())
    flows = network.flows(inputs.calendar.flow_days(network))[:days]

    @functools.cache
    def routes(first_step: int) -> sparse.csr_matrix:
        used = flows[min(first_step, len(flows) - 1) :].any(axis=0)
        ends = (network.origin[used], network.destination[used])
        return sparse.csr_matrix((np.ones(used.sum()), ends), shape=(len(network.index),) * 2)

    for j in local:
        steps, one_way = targets[j].steps, network.coupling != "commuting"
        graph = routes(steps.start if steps else 0)
        hops = csgraph.dijkstra(graph, one_way, indices=targets[j].regions, min_only=True)
        reached[:, j] = np.isfinite(hops)[observations.regions]
    return reached


def batches(reached: np.ndarray) -> list[list[int]]:
    """Group the unknowns so that no two in a group reach the same observation."""
    groups: list[tuple[list[int], np.ndarray]] = []
    for j, column in enumerate(reached.T):
        for members, taken in groups:
            if not (taken & column).any():
                members.append(j)
                taken |= column
                break
        else:
            groups.append(([j], column.copy()))
    return [members for members, _ in groups]


def parts(reached: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Split a fit into independent ones, each as its observations and its unknowns."""
    links = sparse.csr_matrix(reached, dtype=float)
    count, part = csgraph.connected_components(links.T @ links, directed=False)
    return [(np.flatnonzero(reached[:, part == k].any(axis=1)), part == k) for k in range(count)]

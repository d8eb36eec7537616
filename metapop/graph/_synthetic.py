"""Flows estimated from populations and distances, where none were measured."""

import math
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from metapop._support import check_memory, is_number, listing
from metapop.errors import GraphError
from metapop.graph._build import region_graph
from metapop.graph._network import Network, warn_of_estimates
from metapop.graph._shapes import centres, is_on_earth, on_globe, read_shapes

MAX_REGIONS = 7_000
_BYTES_A_PAIR = 130  # at the peak, as the long table is made
_EARTH_RADIUS_KM = 6371.0088
_SAME_PLACE_KM = 1e-6


def gravity_flows(
    regions: Any,
    *,
    share: float | None = None,
    constant: float | None = None,
    origin_power: float = 1,
    destination_power: float = 1,
    distance_power: float = 2,
) -> pd.DataFrame:
    """Estimate flows as constant × origin's people × destination's people / distance².

    Parameters
    ----------
    regions : graph, GeoDataFrame, DataFrame or path
        Regions as `region_graph` takes them, with geometry or with latitude and longitude.
        Distances are great-circle kilometres between their centres.
    share : float, optional
        The share of all people who travel each day, from which the constant follows.
    constant : float, optional
        The constant itself. Give either this or `share`.
    origin_power, destination_power, distance_power : float
        The exponents of the two populations and of the distance.

    Returns
    -------
    DataFrame
        `origin`, `destination` and `flow` in people per day, ready for `region_graph`.

    Examples
    --------
    >>> import pandas as pd
    >>> towns = pd.DataFrame({"population": [3000, 1000], "lat": 0, "lon": [0, 1]}, ["A", "B"])
    >>> gravity_flows(towns, share=0.01).round()
      origin destination  flow
    0      A           B  20.0
    1      B           A  20.0
    """
    if (share is None) == (constant is None):
        raise GraphError(
            "say how much travel there is with one of share= (such as 0.01 of all people a day) "
            "and constant=."
        )
    _check_number(*(("share", share, 1) if constant is None else ("constant", constant, math.inf)))
    _check_number("origin_power", origin_power, 20)
    _check_number("destination_power", destination_power, 20)
    _check_number("distance_power", distance_power, 20)
    network, distance = _placed(regions)
    if distance_power and (distance < _SAME_PLACE_KM).any():
        first, second = map(network.index.label, np.argwhere(distance < _SAME_PLACE_KM)[0])
        raise GraphError(
            f"regions {first} and {second} have the same centre, so gravity between them has no "
            "bound. Merge them with aggregate, or give each a point of its own."
        )
    people, powers = network.population, map(float, (origin_power, destination_power))
    pulls = (np.where(people > 0, people**power, 0) for power in powers)
    flow = np.outer(*pulls) / distance ** float(distance_power)
    np.fill_diagonal(flow, 0)
    if share is not None:
        constant = float(share) * people.sum() / flow.sum() if flow.any() else 0
    return _long_table(network, flow * float(constant or 0))


def radiation_flows(regions: Any, *, share: float) -> pd.DataFrame:
    """Estimate flows by the radiation model, which has no exponents to choose.

    Of the travellers from a region of m people, those to one of n people are in proportion to
    m n / ((m + s)(m + n + s)), where s people live nearer. Regions equally far away count as
    one, and split its travellers by population.

    Parameters
    ----------
    regions : graph, GeoDataFrame, DataFrame or path
        Regions as `region_graph` takes them, with geometry or with latitude and longitude.
    share : float
        The share of each region's people who travel each day.

    Returns
    -------
    DataFrame
        `origin`, `destination` and `flow` in people per day, ready for `region_graph`.

    Examples
    --------
    >>> import pandas as pd
    >>> towns = pd.DataFrame({"population": 1000, "lat": 0, "lon": [0, 1, 3]}, ["A", "B", "C"])
    >>> radiation_flows(towns, share=0.1).round().head(2)
      origin destination  flow
    0      A           B  75.0
    1      A           C  25.0
    """
    _check_number("share", share, 1)
    network, distance = _placed(regions)
    flow = np.zeros_like(distance)
    for i in np.flatnonzero(network.population):
        own, others = network.population[i], network.population.copy()
        others[i] = 0
        ring = np.unique(distance[i].round(6), return_inverse=True)[1]  # to the millimetre
        on_ring = np.bincount(ring, others)
        within = own + np.cumsum(on_ring)
        pull = others / ((within - on_ring) * within)[ring]
        if pull.any():
            flow[i] = float(share) * own * pull / pull.sum()
    return _long_table(network, flow)


def _check_number(name: str, value: object, most: float) -> None:
    if not is_number(value) or not 0 <= value <= most or math.isinf(value):
        bounds = f"from 0 to {most}" if most < math.inf else "of 0 or more"
        raise GraphError(f"{name} is {value!r}. Give a number {bounds}.")


def _placed(regions: Any) -> tuple[Network, np.ndarray]:
    """Return the regions, and the kilometres between them with infinity on the diagonal."""
    G = nx.create_empty_copy(regions) if isinstance(regions, nx.Graph) else region_graph(regions)
    network = Network(G)
    if len(G) > MAX_REGIONS:
        raise GraphError(
            f"{len(G):,} regions have too many pairs: the limit is {MAX_REGIONS:,} regions. "
            "Merge some with aggregate."
        )
    what, advice = f"flows between {len(G):,} regions", "Merge some with aggregate."
    check_memory(_BYTES_A_PAIR * len(G) ** 2, what, advice, GraphError)
    places = _places(network)
    warn_of_estimates(network, ["these flows"])
    chords = np.array([np.linalg.norm(places - place, axis=1) for place in places])
    distance = 2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1))
    np.fill_diagonal(distance, np.inf)
    return network, distance


def _places(network: Network) -> np.ndarray:
    """Return the regions' centres as unit vectors."""
    shapes, crs = read_shapes(network.index, network.nodes, network.attributes.get("crs"))
    lacking = np.flatnonzero(shapely.is_missing(shapes)).tolist()
    if lacking:
        raise GraphError(
            f"these regions have no place: {listing(map(network.index.label, lacking))}. Add "
            "columns of latitude and longitude, or pass region_graph(regions, geometry=...)."
        )
    if not is_on_earth(crs):
        raise GraphError(
            "the regions' 'geometry' has no CRS that places it on the globe, so distances are "
            "unknown. Set one on their graph, as in G.graph['crs'] = 'EPSG:4326' for longitude "
            "and latitude, or on their GeoDataFrame with set_crs."
        )
    return centres(on_globe(shapes, crs, network.index.label))


def _long_table(network: Network, flow: np.ndarray) -> pd.DataFrame:
    keys = np.fromiter(network.index.keys, dtype=object)
    origin, destination = np.nonzero(flow)
    table = {"origin": keys[origin], "destination": keys[destination]}
    return pd.DataFrame(table | {"flow": flow[origin, destination]}).infer_objects()

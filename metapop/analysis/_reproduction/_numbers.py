"""Reproduction numbers and growth rates, by the next-generation method."""

from collections.abc import Callable, Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from metapop._support import DayLike, check_switch, shortage_reported
from metapop.analysis._reproduction._next_generation import check_applies, linearised
from metapop.analysis._reproduction._spectral_radius import Pencil
from metapop.engine import OneDay, one_day, region_labels
from metapop.errors import MetapopError, ModelError, SimulationError
from metapop.graph import Network, moved, other_sizes, warn_of_estimates
from metapop.model import Model, checked_model

_SMALLER = "Merge regions with aggregate, or use fewer infected compartments."


def reproduction_number(
    G: nx.Graph,
    model: Model,
    *,
    params: Mapping[str, Any] | None = None,
    date: DayLike | None = None,
    local: bool = False,
) -> Any:
    """Return the new infections that one infection leads to, by the next-generation method.

    It is taken at the nodes' present states. With nobody infected or immune that is R0. On
    ``result.to_graph(date)`` it is the effective number on that date, under the run's own
    parameters and interventions.

    Parameters
    ----------
    G : networkx.DiGraph
    model : Model
        A new infection is any transition into its infected compartments from outside them.
    params : mapping, optional
        Values on top of all others, in any form that `simulate` takes.
    date : date or int, optional
        The day whose flows and parameters hold. Default: the day of the nodes' states, or else
        the first day of the flows.
    local : bool
        Whether to give each region's own number, with all travel stopped.

    Returns
    -------
    float, or with `local` a Series by region

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 1000, "B": 1000}, [("A", "B", 100), ("B", "A", 100)])
    >>> model = mp.models.SIR(beta={"A": 0.6, "B": 0.1}, gamma=0.2)
    >>> reproduction_number(G, model, local=True).round(2).to_dict()
    {'A': 3.0, 'B': 0.5}
    >>> round(reproduction_number(G, model), 2)
    2.3
    """
    return _worked_out("reproduction_number", _number, G, model, params, date, local)


def _number(today: OneDay, local: bool) -> Any:
    network, infected = today.network, linearised(today)
    places = infected.force.shape[0]
    A = sparse.block_array([[infected.removal, None], [-infected.force, sparse.eye_array(places)]])
    B = sparse.block_array([[None, infected.catching], [0 * infected.force, None]])
    pencil = Pencil.of(A, B, len(network.index))
    _check_infection_ends(pencil, network, today.model)
    return pencil.radius_by_region() if local else pencil.radius()


def growth_rate(
    G: nx.Graph,
    model: Model,
    *,
    params: Mapping[str, Any] | None = None,
    date: DayLike | None = None,
    local: bool = False,
) -> Any:
    """Return the rate per day at which the infected would grow if all else stood still.

    It takes the arguments of `reproduction_number`, and is above 0 where that is above 1.
    The doubling time in days is ln(2) divided by it.

    Returns
    -------
    float, or with `local` a Series by region

    Examples
    --------
    >>> import metapop as mp
    >>> round(growth_rate(mp.region_graph({"A": 1000}), mp.models.SIR(beta=0.5, gamma=0.2)), 6)
    0.3
    """
    return _worked_out("growth_rate", _rate, G, model, params, date, local)


def _rate(today: OneDay, local: bool) -> Any:
    network, infected = today.network, linearised(today)
    places, states = infected.force.shape
    # Nothing grows faster than the most infectious person infects. Taking that rate off leaves
    # a system that decays, whose slowest decay is 1 / radius.
    shift = 1.01 * (infected.catching.sum(axis=0) @ infected.force).max() + 0.01
    each = sparse.eye_array(states)
    A = sparse.block_array(
        [
            [infected.removal + shift * each, -infected.catching],
            [-infected.force, sparse.eye_array(places)],
        ]
    )
    B = sparse.block_diag([each, sparse.csr_array((places, places))])
    pencil = Pencil.of(A, B, len(network.index))
    return shift - 1 / pencil.radius_by_region() if local else float(shift - 1 / pencil.radius())


@shortage_reported("the next-generation method", _SMALLER, SimulationError)
def _worked_out(
    name: str,
    solve: Callable[..., Any],
    G: nx.Graph,
    model: Model,
    params: Any,
    date: Any,
    local: bool,
) -> Any:
    network, model = Network(G), checked_model(model)
    check_applies(model)
    check_switch(local, "local")
    today = one_day(network, model, params, date, cut_off=local)
    values = solve(today, local)
    for sizes in other_sizes(network):
        try:
            other = solve(today.resized(sizes), local)
        except MetapopError:
            other = np.nan
        if moved(values, other).any():
            warn_of_estimates(network, [f"the {name.replace('_', ' ')}"])
            break
    return pd.Series(values, region_labels(network.index.keys), name=name) if local else values


def _check_infection_ends(pencil: Pencil, network: Network, model: Model) -> None:
    """Refuse a set of infectious states that nobody ever leaves."""
    states = len(model.infected) * pencil.regions
    removal = pencil.A[:states, :states].tocoo()
    count, group = csgraph.connected_components(removal, connection="strong")
    inside = group[removal.row] == group[removal.col]
    leaving = np.bincount(group[removal.col], removal.data * inside, count)
    endless = (leaving <= 1e-12 * np.bincount(group, removal.diagonal(), count))[group]
    if endless.any():
        compartment, region = divmod(int(endless.argmax()), pencil.regions)
        raise ModelError(
            f"people in {model.infected[compartment]} in region {network.index.label(region)} "
            "stay infectious for ever, so the reproduction number is infinite. Give them a way "
            "out, such as recovery, or use growth_rate."
        )

"""What a flow means for one person, under each coupling. Runs and analyses share this."""

import numpy as np
import pandas as pd

from metapop._support import day_text, listing
from metapop.errors import GraphError
from metapop.graph import Network
from metapop.model import Model


def per_person(network: Network, travellers: np.ndarray | None = None) -> np.ndarray:
    """Return what turns a flow into a rate per person, or into a commuter's share of time.

    A head count is shared among a day's `travellers`, and any other flow among the population.
    """
    counted = travellers is not None and network.coupling == "counts"
    people = np.asarray(travellers) if counted else network.population
    share_of_day = network.time_away if network.coupling == "commuting" else 1.0
    return share_of_day / np.where(people > 0, people, np.inf)


def check_time_away(network: Network, model: Model, departures: np.ndarray, days: pd.Index) -> None:
    """Refuse commuters who would be away for more than the day. `departures` has a row a day."""
    if network.coupling != "commuting":
        return
    away = max(model.travel.values(), default=0.0) * departures * per_person(network)
    for row, i in np.argwhere(away > 1 + 1e-12)[:1]:
        raise GraphError(
            f"residents of region {network.index.label(i)} would be away {away[row, i]:.0%} "
            f"of the time on {day_text(days[row])}: {departures[row, i]:,.10g} commute out of "
            f"{network.population[i]:,.10g}. Check its flows and population, or lower "
            "G.graph['time_away']."
        )


def empty_origins(network: Network, departures: np.ndarray) -> list[str]:
    """Word a warning about flows out of regions that have nobody to share them among."""
    empty = np.flatnonzero((network.population == 0) & departures.any(axis=0)).tolist()
    if network.coupling == "counts" or not empty:
        return []
    return [
        f"nobody travels out of {listing(map(network.index.label, empty))}: coupling "
        f"{network.coupling!r} divides a flow by the origin's population, which is 0."
    ]

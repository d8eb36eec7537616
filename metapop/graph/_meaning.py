"""Notice flows that the default coupling would run as something that they are not."""

import numpy as np

from metapop._support import arguments, day_text, listing, warn
from metapop.graph._network import Network
from metapop.tables import FlowRows

# A few days of travel one way, or a small loss, may well be meant.
_FEWEST_DAYS, _NOTABLE_LOSS = 7, 0.25


def warn_of_commuters(rows: FlowRows) -> None:
    if rows.commuting:
        warn(
            f"the flows are headed {listing(map(repr, rows.commuting))}, which speaks of "
            "commuters, but under the coupling 'counts' these people move for good, day after "
            f"day. If they go home at night, give {arguments(coupling='commuting')}, and else "
            f"{arguments(coupling='counts')}."
        )


def warn_of_one_way(network: Network) -> None:
    """Name a region that people leave for several others, and that nobody ever enters."""
    days, count = network.days, len(network.index)
    if days is None or len(days) < _FEWEST_DAYS:
        return
    entered = network.inflow_values.means() > 0
    entered[network.destination] = True
    drained = ~entered & (np.bincount(network.origin, minlength=count) > 1)
    if not drained.any():
        return
    leaving = np.bincount(network.origin, network.edge_values.means(), count) * len(days)
    loss = drained * leaving / np.maximum(network.population, 1)
    if loss[worst := int(loss.argmax())] >= _NOTABLE_LOSS:
        warn(
            f"{leaving[worst]:,.0f} people leave {network.index.label(worst)} from "
            f"{day_text(days[0])} to {day_text(days[-1])}, which is {loss[worst]:.0%} of its "
            "population, and nobody comes back. Add the flows into it, or its inflow. If that is "
            f"meant, give {arguments(coupling='counts')}."
        )

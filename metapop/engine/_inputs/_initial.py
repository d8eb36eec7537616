"""The state on the first row."""

import math
from typing import Any

import numpy as np

from metapop._support import is_number
from metapop.engine._inputs._parameters import distinct_positions, mapping_items
from metapop.errors import ModelError, SimulationError
from metapop.graph import Network, RegionIndex
from metapop.model import Model

_ROUNDING = 1e-9


def graph_state(model: Model, network: Network) -> np.ndarray:
    """Return (compartments, regions) from the nodes' populations and states."""
    state = np.zeros((len(model.compartments), len(network.index)))
    state[0] = network.population
    for i, node in enumerate(network.nodes):
        if node.get("state") is not None:
            where = f"the state of region {network.index.label(i)}"
            _place(state[:, i], node["state"], model, where)
    return state


def with_initial(state: np.ndarray, initial: Any, model: Model, index: RegionIndex) -> np.ndarray:
    """Return the state with `initial`, {region: {compartment: people}}, on top."""
    state, items = state.copy(), mapping_items(initial, "initial")
    for key, people in items:
        if is_number(people):
            region, name = key, (model.infected or model.compartments[::-1])[0]
            if isinstance(key, str) and key in model.compartments:
                region, name = index.keys[0], key
            raise ModelError(
                f"initial has {key!r}: {people}, but each entry must be a mapping for one region, "
                f"as in initial={{{region!r}: {{{name!r}: {people}}}}}."
            )
    for i, (_, people) in zip(distinct_positions(index, items, "initial"), items, strict=True):
        _place(state[:, i], people, model, f"the initial state of region {index.label(i)}")
    return state


def whole_people(state: np.ndarray, order: np.ndarray, offset: float) -> np.ndarray:
    """Round without bias, given an offset that is uniform in [0, 1).

    Fractions are carried from one value to the next, so each region's total and the grand total
    move by less than one person, and not at all where they are whole.
    """
    listed = state[:, order].T
    whole = np.floor(listed)
    carried = np.floor(np.cumsum(listed - whole) + offset)
    rounded = np.empty_like(state)
    rounded[:, order] = (whole + np.diff(carried, prepend=0).reshape(listed.shape)).T
    return rounded


def _place(column: np.ndarray, given: Any, model: Model, where: str) -> None:
    """Set some compartments of one region. The first takes up the difference."""
    people, total, names = dict(mapping_items(given, where)), column.sum(), model.compartments
    for name, count in people.items():
        model._check_compartment(name, where)
        if not is_number(count) or not math.isfinite(count) or count < 0:
            raise ModelError(
                f"{name} is {count!r:.60} in {where}. Give a finite number of people, zero or more."
            )
        column[names.index(name)] = count
    if len(people) == len(names):
        return
    placed = column[1:].sum()
    if placed > total * (1 + _ROUNDING):
        raise SimulationError(
            f"{where} places {placed:,.10g} people, but only {total:,.10g} live there. "
            f"They are taken from {names[0]}, not added: lower them, or raise the population."
        )
    rest = max(0.0, total - placed)
    if abs(people.get(names[0], rest) - rest) > total * _ROUNDING:
        raise SimulationError(
            f"{where} adds up to {column.sum():,.10g} people, but {total:,.10g} live there. "
            f"Leave out {names[0]}, which takes whoever is left, or list every compartment."
        )
    column[0] = rest

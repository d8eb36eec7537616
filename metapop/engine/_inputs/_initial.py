"""A state of every region, as a run starts from it or is given it."""

import math
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import is_number, listing
from metapop.engine._inputs._calendar import days_run
from metapop.engine._inputs._parameters import by_position, mapping_items, series_numbers
from metapop.errors import ModelError, SimulationError
from metapop.graph import Network, RegionIndex
from metapop.model import Model, check_known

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


def with_initial(
    before: np.ndarray, initial: Any, model: Model, network: Network, left_over: bool = False
) -> tuple[np.ndarray, list[str]]:
    """Return the state with `initial`, {region: {compartment: people}}, on top, and any doubt.

    A `left_over` one was given for another graph.
    """
    state, items, index = before.copy(), mapping_items(initial, "initial"), network.index
    for key, people in items:
        if is_number(people):
            region, name = key, (model.infected or model.compartments[::-1])[0]
            if isinstance(key, str) and key in model.compartments:
                region, name = index.keys[0], key
            raise ModelError(
                f"initial has {key!r}: {people}, but each entry must be a mapping for one region, "
                f"as in initial={{{region!r}: {{{name!r}: {people}}}}}."
            )
    undone, first = [], model.compartments[0]
    for i, people in by_position(index, items, "initial").items():
        _place(state[:, i], people, model, f"the initial state of region {index.label(i)}")
        sent_back = state[0, i] >= before[0, i] + 1 and first not in people
        if sent_back or (left_over and (state[:, i] != before[:, i]).any()):
            undone.append(index.label(i))
    if not undone or not days_run(network):
        return state, []
    return state, [
        f"initial replaces the state that the graph carries on from its run, in {listing(undone)}, "
        f"and {first} takes up the difference. To continue the run, give initial={{}}. To set the "
        "state on purpose, list every compartment."
    ]


def state_from_table(table: Any, model: Model, index: RegionIndex) -> np.ndarray:
    """Return (compartments, regions) from a whole DataFrame of regions by compartments."""
    names, advice = model.compartments, "Change a copy of run.state, and assign that."
    if not isinstance(table, pd.DataFrame):
        raise SimulationError(f"the state is a {type(table).__name__}, not a DataFrame. {advice}")
    for name in table.columns:
        check_known(name, "compartment", names, "the state")
    places = list(by_position(index, ((key, None) for key in table.index), "the state"))
    lacking = [name for name in names if list(table.columns).count(name) != 1]
    lacking += map(index.label, sorted(set(range(len(index))) - set(places)))
    if lacking:
        raise SimulationError(f"the state must have {listing(lacking)} exactly once. {advice}")
    state = np.empty((len(names), len(index)))
    state[:, places] = [series_numbers(table[name]) for name in names]
    for c, i in np.argwhere(~((state >= 0) & (state < np.inf)))[:1]:
        where = f"the state of region {index.label(i)}"
        raise _not_people(names[c], table[names[c]].tolist()[places.index(i)], where)
    return state


def _not_people(name: str, count: object, where: str) -> ModelError:
    return ModelError(
        f"{name} is {count!r:.60} in {where}. Give a finite number of people, zero or more."
    )


def _place(column: np.ndarray, given: Any, model: Model, where: str) -> None:
    """Set some compartments of one region. The first takes up the difference."""
    people, total, names = dict(mapping_items(given, where)), column.sum(), model.compartments
    for name, count in people.items():
        check_known(name, "compartment", names, where)
        if not is_number(count) or not math.isfinite(count) or count < 0:
            raise _not_people(name, count, where)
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

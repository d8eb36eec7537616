"""Attributes of a graph that look meant for the run, and that no run reads."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from metapop import models
from metapop._support import is_number, listing
from metapop.engine._inputs._parameters import Tables
from metapop.graph import Network
from metapop.model import Model

_GRAPH, _NODE, _EDGE = "the graph's", "a region's", "an edge's"
_AMOUNT = (pd.Series, np.ndarray, float)
# Each attribute that is read: where, the kind of value that it has, and what else people call it.
_READ: dict[str, tuple[str, Any, tuple[str, ...]]] = {
    "coupling": (_GRAPH, str, ()),
    "time_away": (_GRAPH, float, ()),
    "params": (_NODE, Mapping, ("param", "parameters")),
    "state": (_NODE, Mapping, ("initial", "initialstate")),
    "outflow": (_NODE, _AMOUNT, ("outflows",)),
    "inflow": (_NODE, _AMOUNT, ("inflows",)),
}


def unused_attributes(
    network: Network, model: Model, tables: Tables, initial: np.ndarray | None
) -> Iterator[str]:
    """Word a warning for each. `tables` and `initial` are what the run will use, if it has them."""
    holders = {_GRAPH: [network.attributes], _NODE: network.nodes}
    holders[_EDGE] = list(network.edge_extras.values())
    for place, holder in holders.items():
        for name in sorted(n for n in set[Any]().union(*holder) if isinstance(n, str)):
            values = [each.get(name) for each in holder]
            yield from _misplaced(place, name, values)
            if name == "model":
                yield from _other_model(place, values, model)
            if place != _EDGE:
                yield from _named_after_parameter(place, name, values, model, tables)
            if place == _NODE and initial is not None and name in model.compartments[1:]:
                yield from _named_after_compartment(name, values, initial, model)
    if "time_away" in network.attributes and network.coupling != "commuting":
        yield (
            f"G.graph['time_away'] is not used, since the coupling is {network.coupling!r}. If "
            "the flows are of commuters, set G.graph['coupling'] = 'commuting'. If not, remove it."
        )


def _misplaced(place: str, name: str, values: list[Any]) -> Iterator[str]:
    plain = re.sub(r"[\W_]", "", name.casefold())
    for proper, (home, kind, others) in _READ.items():
        alike = plain in (proper.replace("_", ""), *others) and name[:1] != "_"
        if alike and (place, name) != (home, proper) and _some_are(values, kind):
            yield (
                f"{place} attribute {name!r} is not used: a run reads only {home} {proper!r}. "
                "Give it there, or rename it if it is something else."
            )


def _other_model(place: str, values: list[Any], model: Model) -> Iterator[str]:
    others = {each.name for each in values if isinstance(each, Model) and repr(each) != repr(model)}
    named = {each.strip().upper() for each in values if isinstance(each, str)}
    if others := others | (named & set(models.__all__)) - {model.name.upper()}:
        yield (
            f"{place} attribute 'model' ({listing(sorted(others))}) is not used: one model, here "
            f"{model.name}, runs in every region. To let regions differ, give its parameters by "
            "region."
        )


def _named_after_parameter(
    place: str, name: str, values: list[Any], model: Model, tables: Tables
) -> Iterator[str]:
    # One letter in the other case is as a rule something else.
    alike = [each for each in tables if len(name) > 1 and each.casefold() == name.casefold()]
    for parameter in [name] if name in tables else alike[:1]:
        if _some_are(values, _AMOUNT) and not _serves(
            values, tables[parameter], model.params[parameter]
        ):
            given = f"dict(G.nodes(data={name!r}))" if place == _NODE else f"G.graph[{name!r}]"
            yield (
                f"{place} attribute {name!r} is not used for the parameter {parameter!r}. To use "
                f"it, give params={{{parameter!r}: {given}}}, or in a scenario put its values "
                "under [params]. If it is something else, rename it."
            )


def _serves(values: list[Any], table: np.ndarray, default: Any) -> bool:
    """Tell whether a parameter has these values, or has been given others as fine as these."""
    if not _some_are(values, float):
        return len(table) > 1
    if table.shape[1] != len(values) or table.shape[1] == 1:
        return _agree(values, table[:1])
    left = [
        v if is_number(default) and used == default else None
        for v, used in zip(values, table[0], strict=True)
    ]
    return not _some_are(left, float) or _agree(left, table[0])


def _named_after_compartment(
    name: str, values: list[Any], initial: np.ndarray, model: Model
) -> Iterator[str]:
    people = initial[model.compartments.index(name)]
    if _some_are(values, float) and not _agree(values, people):
        yield (
            f"a region's attribute {name!r} is not used as the initial size of {name}. To use it, "
            f"give initial={{region: {{{name!r}: n}} for region, n in G.nodes(data={name!r})}}, or "
            "in a scenario put its values under [initial]. If it is something else, rename it."
        )


def _some_are(values: list[Any], kind: Any) -> bool:
    return any(isinstance(0.0 if is_number(each) else each, kind) for each in values)


def _agree(values: list[Any], used: np.ndarray) -> bool:
    given = np.array([float(each) if is_number(each) else np.nan for each in values])
    return not np.isnan(given).all() and bool((np.isclose(given, used) | np.isnan(given)).all())

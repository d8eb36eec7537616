"""The cases that a scenario's [fit] table picks from a file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import as_day, day_text, did_you_mean, listing, one_or_several, spelt, warn
from metapop.engine import meaning_of
from metapop.errors import DataError
from metapop.graph import RegionIndex
from metapop.model import Model
from metapop.scenario._graph import picked
from metapop.scenario._schema import READING
from metapop.scenario._total import total_of
from metapop.tables import read_cases

Cases: TypeAlias = pd.DataFrame | pd.Series


def observed_cases(table: Mapping[str, Any], path: Path, G: nx.DiGraph, model: Model) -> Cases:
    """Return days by regions of the graph, or with `total` one series for the whole of it."""
    with spelt(style="scenario"):
        cases = read_cases(path, **picked(table, "region", "value", *READING))
    cases, index = _within_dates(cases, table, path), RegionIndex.of(G)
    if "regions" in table:
        cases = cases[_chosen(table["regions"], list(cases.columns), index, path)]
    if table.get("total"):
        return total_of(cases, path, index, meaning_of(table["quantity"], model, {}, np.empty(0)))
    if cases.shape[1] == len(index) == 1:
        return cases.set_axis(index.keys, axis=1)
    cases = _in_the_graph(cases, index, path)
    _warn_of_cities_apart(cases, G, index, path)
    return cases


def _within_dates(cases: pd.DataFrame, table: Mapping[str, Any], path: Path) -> pd.DataFrame:
    if not (limits := picked(table, "since", "until")):
        return cases
    if not isinstance(cases.index, pd.DatetimeIndex):
        raise DataError(f"since and until are dates, but {path} has day numbers. Leave them out.")
    # As text, which sorts as dates do and reaches further than pandas' nanoseconds.
    days = {key: day_text(as_day(day, key, DataError)) for key, day in limits.items()}
    first, last = days.get("since", "0"), days.get("until", "9999-99")
    kept = cases[[first <= day_text(day) <= last for day in cases.index]]
    if kept.empty:
        raise DataError(
            f"since and until leave no day of {path}, which runs from "
            f"{day_text(cases.index.min())} to {day_text(cases.index.max())}. Check them."
        )
    return kept


def _chosen(regions: Any, columns: list[str], index: RegionIndex, path: Path) -> list[str]:
    """A region goes by its name in the file, or by any name that the graph has for it."""
    chosen: list[str] = []
    for region in map(str, one_or_several(regions)):
        found = [region]
        if region not in columns:
            place = index.find(region)
            found = [name for name in columns if place is not None and index.find(name) == place]
        if not found:
            hint = did_you_mean(region, columns) or f" It has {listing(columns)}."
            raise DataError(f"regions in [fit] lists {region!r}, which {path} lacks.{hint}")
        chosen += found
    if not chosen:
        raise DataError("regions in [fit] is empty. Name some, or leave it out.")
    return list(dict.fromkeys(chosen))


def _in_the_graph(cases: pd.DataFrame, index: RegionIndex, path: Path) -> pd.DataFrame:
    """Published tables usually cover more places than a model does."""
    others = [name for name in cases.columns if index.find(name) is None]
    if len(others) == cases.shape[1]:
        raise DataError(
            f"no series in {path} is a region of the graph: it has {listing(others)}, and the "
            f"graph has {listing(index.names)}. Name each after its region, or add total = true "
            "to [fit] if together they count the whole graph."
        )
    if others:
        warn(
            f"{len(others):,} of the {cases.shape[1]:,} regions in {path} are not in the graph, "
            f"and are left out: {listing(others)}. Check their spelling, or choose with regions "
            "in [fit]."
        )
    return cases.drop(columns=others)


def _warn_of_cities_apart(
    cases: pd.DataFrame, G: nx.DiGraph, index: RegionIndex, path: Path
) -> None:
    """A province's published count includes a city that the graph may have taken out of it."""
    seen = {index.position(name) for name in cases.columns}
    for city, (_, key) in enumerate(G.nodes(data="province")):
        if city not in seen and key in G and (province := index.position(key)) in seen:
            warn(
                f"in the graph, {index.label(province)} leaves out {index.label(city)}, which "
                f"{path} may count in it. If so, give that city a series of its own and subtract "
                "it, or leave the province out with regions in [fit]."
            )

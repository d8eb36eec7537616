"""When travellers first bring an infection, without a simulation."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import (
    DayLike,
    as_days,
    day_literal,
    day_text,
    is_number,
    one_or_several,
    shortage_reported,
    warn,
)
from metapop.engine import ONE_DAY, days_at, days_between, region_labels, series_numbers
from metapop.errors import DataError, GraphError
from metapop.graph import Network, RegionIndex, warn_of_estimates

_VALUES_AT_A_TIME = 2**19


@shortage_reported("the forecast", "Give fewer days with start= and end=.", GraphError)
def arrival_forecast(
    G: nx.Graph,
    source: Hashable,
    infected: pd.Series,
    *,
    quantiles: Iterable[float] = (0.05, 0.5, 0.95),
    start: DayLike | None = None,
    end: DayLike | None = None,
) -> pd.DataFrame:
    """Forecast the day on which the first infected traveller from a source reaches each region.

    Each day brings a region flow / population x the source's infected of the day before. With
    L the running total, the chance that one has arrived is 1 - exp(-L). Only direct trips count.

    Parameters
    ----------
    G : networkx.DiGraph
    source : region
    infected : Series
        Infected people in the source who may travel, at the end of each date or day number.
    quantiles : list of float
        Chances of arrival, each above 0 and below 1.
    start, end : date or int, optional
        The first and last day of travel. Default: all that both `infected` and the flows allow.

    Returns
    -------
    DataFrame
        A row per region. ``expected`` is the first day with L at 1 or more; ``q05`` and its like
        are the first with that chance; ``probability`` is the chance by the last day. A day that
        would come later is missing. The source has its first day with one infected person.

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 100_000, "B": 50_000}, [("A", "B", 500)])
    >>> infected = pd.Series([1.3**day for day in range(25)])
    >>> arrival_forecast(G, "A", infected).loc["B"].round(2).to_dict()
    {'expected': 16.0, 'q05': 6.0, 'q50': 15.0, 'q95': 20.0, 'probability': 1.0}
    """
    network, chances = Network(G), _named_chances(quantiles)
    origin = network.index.position(source)
    _check_series(infected, network.index, origin)
    infected = _by_day(infected)
    days = _travel_days(network, infected, start, end)
    people = _people_before(days, infected, network, origin)
    edges = np.flatnonzero(network.origin == origin)
    needed = {"expected": 1.0, **{name: -np.log1p(-q) for name, q in chances.items()}}
    # The number of days on which each region is still short of each of those.
    waits = np.full((len(needed), len(network.index)), len(days))
    total, travels = np.zeros(len(network.index)), False
    for some in np.array_split(edges, 1 + len(edges) * len(days) // _VALUES_AT_A_TIME):
        for span, flows in network.edge_values.blocks(days, some):
            imports = np.cumsum(flows * people[:, None], axis=0) / network.population[origin]
            regions, travels = network.destination[some[span]], travels or bool(flows.any())
            total[regions] = imports[-1]
            for wait, level in zip(waits, needed.values(), strict=True):
                # Ten tenths of a person are one.
                wait[regions] = (imports < level * (1 - 1e-12)).sum(axis=0)
    if network.estimated[origin] and travels:
        warn_of_estimates(network, ["the forecast"])

    table = pd.DataFrame(index=region_labels(network.index.keys))
    begun = infected.to_numpy()[:, None] >= 1
    at_source = days_at(infected.index, begun.argmax(axis=0), begun.any(axis=0))
    for name, wait in zip(needed, waits, strict=True):
        column = days_at(days, wait % len(days), wait < len(days))
        column[origin] = at_source[0]
        table[name] = column
    chance = -np.expm1(-total)
    chance[origin] = begun.any()
    return table.assign(probability=chance)


def _named_chances(quantiles: Any) -> dict[str, float]:
    chances = one_or_several(quantiles)
    if not all(is_number(chance) and 0 < chance < 1 for chance in chances):
        raise DataError(f"quantiles is {quantiles!r:.60}. Give numbers above 0 and below 1.")
    return {
        f"q{'0' * int(chance < 0.1)}{100 * chance:.10g}": chance for chance in map(float, chances)
    }


def _check_series(infected: Any, index: RegionIndex, origin: int) -> None:
    if not isinstance(infected, pd.Series) or infected.empty:
        found = "empty" if isinstance(infected, pd.Series) else f"a {type(infected).__name__}"
        raise DataError(
            f"infected is {found}. Give a Series of people by date or day number, such as "
            f"result['infected'][{index.keys[origin]!r}]."
        )
    names = {*index.keys, *index.names} - {index.keys[origin], index.names[origin]}
    if infected.name in names:
        warn(
            f"infected is named after region {infected.name!r}, but the source is "
            f"{index.label(origin)}. Pass the source's column, or infected.rename(None)."
        )


def _by_day(infected: pd.Series) -> pd.Series:
    days = as_days(infected.index)
    if days is None or days.has_duplicates:
        raise DataError("infected needs an index of distinct dates or day numbers.")
    return pd.Series(series_numbers(infected), days).sort_index()


def _one_day(days: pd.Index) -> Any:
    return ONE_DAY if isinstance(days, pd.DatetimeIndex) else 1


def _travel_days(network: Network, infected: pd.Series, start: Any, end: Any) -> pd.Index:
    known, covered = infected.index, network.days
    first, last = known[0] + _one_day(known), known[-1] + _one_day(known)
    if covered is None:
        return days_between(first, last, start, end)
    spans = (
        f"infected runs from {day_text(known[0])} to {day_text(known[-1])}, and the flows from "
        f"{day_text(covered[0])} to {day_text(covered[-1])}"
    )
    if _one_day(known) != _one_day(covered) or last < covered[0]:
        raise DataError(f"{spans}. Give infected for the days of the flows.")
    longer = f"or else use extend_flows(G, {day_literal(last)})."
    if first > covered[-1]:
        raise DataError(f"{spans}. Give infected for the days of the flows, {longer}")
    if start is None and infected[known < covered[0] - _one_day(known)].any():
        warn(f"{spans}, so earlier travellers are not counted. Give start= if that is meant.")
    if end is None and known[-1] > covered[-1]:
        warn(f"{spans}, so the forecast stops with the flows. Give end= if that is meant, {longer}")
    return days_between(max(first, covered[0]), min(last, covered[-1]), start, end)


def _people_before(
    days: pd.Index, infected: pd.Series, network: Network, origin: int
) -> np.ndarray:
    population, label = network.population[origin], network.index.label(origin)
    if population == 0:
        raise GraphError(f"nobody lives in the source, {label}. Check its population.")
    people = infected.reindex(days - _one_day(days))
    wrong = people[~people.between(0, population * (1 + 1e-9))]
    if len(wrong):
        value = "missing" if np.isnan(wrong.iloc[0]) else f"{wrong.iloc[0]:,.10g}"
        raise DataError(
            f"infected is {value} on {day_text(wrong.index[0])}. Give a number for every day, "
            f"from 0 to the {population:,.10g} people of {label}."
        )
    return people.to_numpy()

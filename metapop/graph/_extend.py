"""Carry daily flows on past their last day."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import (
    Day,
    DayLike,
    as_day,
    check_memory,
    checked_choice,
    counted,
    day_text,
    shortage_reported,
)
from metapop.errors import GraphError
from metapop.graph._network import DailyValues, Network, checked_days
from metapop.tables import MAX_CELLS

_RULES = ("weekly", "last", "mean")
_WEEK = 7
_SMALLER = "Give an earlier end, or merge regions with aggregate."


@shortage_reported("the longer flows", _SMALLER, GraphError)
def extend_flows(G: nx.Graph, end: DayLike, *, rule: str = "weekly") -> nx.DiGraph:
    """Return a copy of the graph whose daily flows, `outflow` and `inflow` go on until `end`.

    Each goes on from its own last day. Constant values stay constant, and no day that is
    already there is changed or removed.

    Parameters
    ----------
    G : networkx.Graph
        Left unchanged.
    end : date or int
        The last day of travel: a date, or a day number if the flows have no dates.
    rule : {"weekly", "last", "mean"}
        A new day has the people of the same weekday in the last week, those of the last day,
        or the mean of all the days.

    Returns
    -------
    networkx.DiGraph

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 1000, "B": 500}, [("A", "B", [5, 5, 5, 5, 9, 2, 1])])
    >>> extend_flows(G, 12).edges["A", "B"]["flow"][7:].tolist()
    [5.0, 5.0, 5.0, 5.0, 9.0]
    """
    checked_choice(rule, "rule", _RULES, GraphError)
    network, last = Network(G), as_day(end, "end", GraphError)
    longer = network.to_graph()
    if network.days is None:
        return longer
    _check_end(network, network.days, last)
    # In the network's order. `longer.edges` would tie the graph and its flows in a reference cycle.
    edges = [edge for _, neighbours in longer.adjacency() for edge in neighbours.values()]
    nodes = [node for _, node in longer.nodes(data=True)]
    for name, owners, values in (
        ("flow", edges, network.edge_values),
        ("outflow", nodes, network.outflow_values),
        ("inflow", nodes, network.inflow_values),
    ):
        for i, extended in _extended(values, last, rule):
            owners[i][name] = extended
    if G.graph.get("dates") is not None:
        dates = checked_days(G.graph["dates"], "G.graph['dates']")
        if len(dates) and _is_dated(dates) == _is_dated(network.days):
            longer.graph["dates"] = _until(dates, last)
    return longer


def _check_end(network: Network, days: pd.Index, last: Day) -> None:
    if _is_dated(days) != isinstance(last, pd.Timestamp):
        kind = "a date" if _is_dated(days) else "a day number"
        raise GraphError(
            f"end is {day_text(last)}, but the flows run from {day_text(days[0])} to "
            f"{day_text(days[-1])}. Give {kind}."
        )
    daily, added = int((network.edge_values.calendar_of >= 0).sum()), _days_to(days, last)
    if added > 0 and (len(days) + added) * max(daily, 100) > MAX_CELLS:
        raise GraphError(
            f"flows until {day_text(last)} on {counted(daily, 'edge')} would pass the limit of "
            f"{MAX_CELLS:,} values. {_SMALLER}"
        )
    count = sum(
        members * (len(own) + max(0, _days_to(own, last)))
        for values in (network.edge_values, network.outflow_values, network.inflow_values)
        for own, members in zip(
            values.calendars, np.bincount(values.calendar_of + 1)[1:], strict=True
        )
    )
    check_memory(8 * count, f"flows until {day_text(last)}", _SMALLER, GraphError)


def _extended(values: DailyValues, last: Day, rule: str) -> Iterator[tuple[int, Any]]:
    """Yield the position of each daily value, and a longer one of the same kind."""
    for days, members, known in values.by_calendar():
        longer = _until(days, last)
        added = len(longer) - len(days)
        if rule == "mean" or not added:
            pattern = known.mean(axis=1, keepdims=True)
        else:
            period = _WEEK if rule == "weekly" else 1
            pattern = known[:, _last_days(days, period, values.describe(members[0]))]
        table = np.empty((len(members), len(longer)))
        table[:, : len(days)] = known
        for k, column in enumerate(pattern.T):
            table[:, len(days) + k :: pattern.shape[1]] = column[:, None]
        for i, row in zip(members.tolist(), table, strict=True):
            given = values.given[i]
            yield (
                i,
                pd.Series(row, longer, name=given.name) if isinstance(given, pd.Series) else row,
            )


def _last_days(days: pd.Index, count: int, what: str) -> np.ndarray:
    """Return the positions of the last `count` days, which must have no gap."""
    positions = days.argsort()[-count:]
    if len(positions) < count or _days_to(days[positions[:1]], days.max()) >= count:
        raise GraphError(
            f"rule 'weekly' repeats the {count} days up to {day_text(days.max())}, but {what} "
            "lacks some of them. Add those, or choose the rule 'last' or 'mean'."
        )
    return positions


def _until(days: pd.Index, last: Day) -> pd.Index:
    steps = np.arange(1, _days_to(days, last) + 1)
    if not _is_dated(days):
        return days.append(pd.Index(days.max() + steps, name=days.name))
    dates = np.datetime64(days.max().date()) + steps
    return days.append(pd.DatetimeIndex(dates.astype("datetime64[s]"), name=days.name))


def _days_to(days: pd.Index, last: Any) -> int:
    final = days.max()
    return last.toordinal() - final.toordinal() if _is_dated(days) else last - int(final)


def _is_dated(days: pd.Index) -> bool:
    return isinstance(days, pd.DatetimeIndex)

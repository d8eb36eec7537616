"""From lists and indexes to people who travel between the regions of a graph."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import DayLike, progress
from metapop.baidu._figures import (
    CITY,
    IN,
    INDEX,
    OUT,
    PRODUCT,
    PROVINCE,
    SHARE,
    adcodes,
    at_level,
    dates_of,
    list_keys,
    parents,
    people_per_index,
    spans_text,
)
from metapop.baidu._flows._daily_figures import (
    Curves,
    choose_days,
    daily_index,
    nearest_lists,
    usable_curves,
)
from metapop.baidu._flows._selection import SERIES, Selection, select
from metapop.china import Names
from metapop.errors import DataError
from metapop.graph import check_fill

# What subtracting a city from its province can leave of nothing, in units of the index.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Travel:
    """People per day: `flow` is (edges, days), and `unlisted` is (direction, regions, days).

    `covered` is the share of the indexes that the edges account for, if that is known.
    `listed` counts the areas whose move-out lists were used, and then move-in lists.
    `indexed` is (direction, regions): whether a region has an index of its own.
    `one_way` tells whether some area has lists for one direction and not for the other.
    """

    codes: list[str]
    dates: pd.DatetimeIndex
    origin: np.ndarray
    destination: np.ndarray
    flow: np.ndarray
    unlisted: np.ndarray
    covered: float | None
    level: str
    listed: list[int]
    indexed: np.ndarray
    one_way: bool
    k: float

    def only_entered(self) -> list[str]:
        """List the regions that nobody leaves, whose populations set no rate of travel."""
        left = self.unlisted[OUT].any(axis=1)
        left[self.origin] = True
        return [code for code, is_left in zip(self.codes, left, strict=True) if not is_left]

    def table(self) -> pd.DataFrame:
        """Return a row for each date and pair between which somebody travels."""
        day, edge = np.nonzero(self.flow.T)
        codes = np.array(self.codes, dtype=object)
        columns = {
            "date": self.dates[day],
            "origin": codes[self.origin[edge]],
            "destination": codes[self.destination[edge]],
            "flow": self.flow[edge, day],
        }
        return pd.DataFrame(columns)


def travel(
    rows: pd.DataFrame,
    level: str,
    *,
    k: float,
    start: DayLike | None,
    end: DayLike | None,
    fill: str | None,
    apart: Names | None,
) -> Travel:
    """Work out the flows from screened records."""
    people = people_per_index(k)
    check_fill(fill, DataError)
    lists, curves = _shares_and_curves(rows)
    chosen = select(lists, level, apart)
    starts = np.flatnonzero(np.diff(list_keys(lists), prepend=-1))
    heads = lists.iloc[starts].assign(start=starts, stop=np.append(starts[1:], len(lists)))
    heads = heads.merge(chosen.series, on=SERIES)
    needed = list(dict.fromkeys(zip(*(chosen.series[n].tolist() for n in SERIES[:2]), strict=True)))
    days = choose_days(np.unique(heads["day"]), needed, curves, start, end, fill)
    index = _index_table(needed, curves, days, fill)
    nearest = nearest_lists(heads, chosen.series, days)

    nodes = chosen.nodes
    split = _splitting(chosen)
    unlisted = np.zeros((2, len(nodes), len(days)))
    pairs, amounts, missed = [], [], 0.0
    with progress("Working out flows", len(days)) as advance:
        for day, entries in enumerate(_daily_entries(lists, heads, chosen.series, nearest)):
            between = _between_places(entries, index[:, :, day], chosen.level)
            left = _left_out(between, index[:, :, day], chosen)
            missed += sum(left[key] for key in needed)
            unlisted[:, :, day] = _for_nodes(left, index[:, :, day], split, nodes)
            matrix = between[np.ix_(nodes, nodes)] if split is None else split @ between @ split.T
            np.fill_diagonal(matrix, 0)
            pairs.append(np.flatnonzero(matrix > _ROUNDING))
            amounts.append(matrix.ravel()[pairs[-1]] * people)
            advance()
    edges = np.flatnonzero(np.bincount(np.concatenate(pairs)))
    if not len(edges):
        raise DataError(
            f"nobody travels between the regions on {spans_text(days)}: the index is zero, or "
            "the lists stay within one region. Check the files, the dates and the level."
        )
    flow = np.zeros((len(edges), len(days)))
    for day, (pair, amount) in enumerate(zip(pairs, amounts, strict=True)):
        flow[np.searchsorted(edges, pair), day] = amount
    total = sum(index[key].sum() for key in needed)
    covered = 1 - missed / total if not (rows["kind"] == PRODUCT).any() else None
    origin, destination = np.divmod(edges, len(nodes))
    return Travel(
        codes=adcodes()[nodes].tolist(),
        dates=dates_of(days),
        origin=origin,
        destination=destination,
        flow=flow,
        unlisted=unlisted * people,
        covered=covered,
        level=level,
        listed=np.bincount([direction for direction, _ in needed], minlength=2).tolist(),
        indexed=_indexed(index, nodes),
        one_way=any((1 - direction, area) not in needed for direction, area in needed),
        k=float(k),
    )


def _shares_and_curves(rows: pd.DataFrame) -> tuple[pd.DataFrame, Curves]:
    day_key = ["direction", "area", "day"]
    index = rows[rows["kind"] == INDEX].set_index(day_key)["value"]
    lists = rows[(rows["kind"] == SHARE) & (rows["value"] > 0)]
    products = rows[(rows["kind"] == PRODUCT) & (rows["value"] > 0)]
    products = products.assign(kind=np.int8(SHARE))
    if len(products):
        # Where the index is not given, a list's own total stands in for it.
        totals = products.groupby([*day_key, "level"])["value"].sum().groupby(day_key).max()
        index = index[index > 0].combine_first(totals).combine_first(index)
        products["value"] *= 100 / index[pd.MultiIndex.from_frame(products[day_key])].to_numpy()
        lists = pd.concat([lists, products[~np.isin(list_keys(products), list_keys(lists))]])
        lists = lists.take(np.argsort(list_keys(lists), kind="stable"))
    grouped: Any = index.groupby(day_key[:2])
    return lists, {key: curve.droplevel(day_key[:2]).sort_index() for key, curve in grouped}


def _index_table(
    needed: list[tuple[int, int]], curves: Curves, days: np.ndarray, fill: str | None
) -> np.ndarray:
    """Return (direction, place, day), with 0 for an area that has no lists."""
    table = np.zeros((2, len(adcodes()), len(days)))
    # An area with lists one way still gains, or loses, the people of its other index.
    opposite = {(1 - direction, area) for direction, area in needed} - set(needed)
    whole = usable_curves(sorted(opposite & curves.keys()), curves, days, fill)
    for key, values in daily_index([*needed, *whole], curves, days, fill).items():
        table[key] = values
    return table


def _indexed(index: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """A city that is not a region itself counts for its province."""
    places = np.arange(index.shape[1])
    region = np.where(np.isin(places, nodes), places, parents())
    return np.array([np.isin(nodes, region[way.any(axis=1)]) for way in index])


def _daily_entries(
    lists: pd.DataFrame, heads: pd.DataFrame, series: pd.DataFrame, nearest: np.ndarray
) -> Iterator[pd.DataFrame]:
    lists = lists[["direction", "area", "level", "other", "value"]].reset_index(drop=True)
    for stand_ins in nearest.T:
        spans = series.assign(day=stand_ins).merge(heads, on=[*SERIES, "day"])
        yield lists.take(np.concatenate(list(map(np.arange, spans["start"], spans["stop"]))))


def _between_places(entries: pd.DataFrame, index: np.ndarray, level: int) -> np.ndarray:
    """Return (origin, destination) over all places, where provinces overlap their cities."""
    direction, area, other = (entries[name].to_numpy() for name in ("direction", "area", "other"))
    amount = index[direction, area] * entries["value"].to_numpy() / 100
    between = np.zeros((index.shape[1], index.shape[1]))
    # The later source wins: a move-out list over a move-in list.
    for way, origin, destination in ((IN, other, area), (OUT, area, other)):
        for grain in (CITY, PROVINCE):
            taken = (direction == way) & (entries["level"].to_numpy() == grain) & (amount > 0)
            between[origin[taken], destination[taken]] = amount[taken]
    np.fill_diagonal(between, 0)
    return between if level == CITY else _with_sums_of_cities(between)


def _with_sums_of_cities(between: np.ndarray) -> np.ndarray:
    """Where no list gives a flow to or from a province, add up those of its cities."""
    provinces = np.flatnonzero(~at_level(CITY))
    member = ((parents() == provinces[:, None]) & at_level(CITY)).astype(float)
    # Two rounds: the first joins cities to provinces, and the second provinces to each other.
    given = between > 0
    for _ in range(2):
        sums = np.zeros_like(between)
        sums[provinces] = member @ between
        sums[:, provinces] = np.maximum(sums[:, provinces], between @ member.T)
        between = np.where(given, between, sums)
        np.fill_diagonal(between, 0)
    return between


def _left_out(between: np.ndarray, index: np.ndarray, chosen: Selection) -> np.ndarray:
    """Return what no edge carries of each (direction, place)'s index."""
    everywhere = chosen.nodes if chosen.level == CITY else np.flatnonzero(at_level(PROVINCE))
    carried = [between[:, everywhere].sum(axis=1), between[everywhere].sum(axis=0)]
    return np.maximum(index - carried, 0)


def _splitting(chosen: Selection) -> np.ndarray | None:
    """Return (nodes, places) that takes each city apart out of its province."""
    if chosen.level == CITY:
        return None
    nodes = chosen.nodes
    split = np.eye(len(adcodes()))[nodes]
    split[:, nodes] -= (parents()[nodes] == nodes[:, None]) & ~at_level(PROVINCE)[nodes]
    return split


def _for_nodes(
    left: np.ndarray, index: np.ndarray, split: np.ndarray | None, nodes: np.ndarray
) -> np.ndarray:
    if split is None:
        return left[:, nodes]
    of_cities = [np.bincount(parents(), way, len(way)) for way in left]
    left = np.where((index == 0) & at_level(PROVINCE), of_cities, left)
    return np.maximum(left @ split.T, 0)

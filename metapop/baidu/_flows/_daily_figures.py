"""The days of a graph, and for each of them the index and the list to use."""

import numpy as np
import pandas as pd

from metapop._support import DayLike, arguments, listing, warn
from metapop.baidu._figures import (
    DIRECTIONS,
    FIRST_DAY,
    LAST_DAY,
    checked_day,
    days_between,
    place_text,
    spans_text,
)
from metapop.errors import DataError
from metapop.graph import filled

# Values by day number, for each direction and area.
Curves = dict[tuple[int, int], pd.Series]


def choose_days(
    listed: np.ndarray,
    needed: list[tuple[int, int]],
    curves: Curves,
    start: DayLike | None,
    end: DayLike | None,
    fill: str | None,
) -> np.ndarray:
    """Return `start` to `end`, which default to the first and last day with lists and indexes."""
    first = None if start is None else checked_day(start, "start")
    last = None if end is None else checked_day(end, "end")
    absent = [key for key in needed if key not in curves]
    if absent and (fill != "zero" or absent == needed):
        names = (f"[{_curve_text(key)}]" for key in absent)
        raise DataError(
            f"there is no index for {listing(names, 3)}. Shares alone do not "
            "say how many people travelled. Add the files of the index (historycurve)"
            + (
                "."
                if absent == needed
                else f", or leave these lists out with {arguments(fill='zero')}."
            )
        )
    if first is not None and last is not None:
        return days_between(first, last)
    asked = listed[(listed >= (first or FIRST_DAY)) & (listed <= (last or LAST_DAY))]
    indexed = np.array([np.isin(asked, curves[key].index) for key in needed if key in curves])
    complete = indexed.all(axis=0)
    usable = asked[complete if complete.any() and fill is None else indexed.any(axis=0)]
    if not len(usable):
        known = np.concatenate([curves[key].index for key in needed if key in curves])
        raise DataError(
            f"the lists are of {spans_text(listed)} and the index is of {spans_text(known)}, "
            f"so no day{'' if len(asked) == len(listed) else ' asked for'} has both. Add the "
            "missing files, or give start and end to use the nearest day's lists."
        )
    days = days_between(first or usable[0], last or usable[-1])
    if len(dropped := np.setdiff1d(asked, days)):
        warn(f"left out the lists of {spans_text(dropped)}, for which an index is missing.")
    return days


def daily_index(
    needed: list[tuple[int, int]], curves: Curves, days: np.ndarray, fill: str | None
) -> dict[tuple[int, int], np.ndarray]:
    """Return each needed index on every day, with gaps filled as asked."""
    daily, mended, idle = {}, [], []
    for key in needed:
        curve = curves.get(key, pd.Series(dtype=float))
        values = curve.reindex(days).to_numpy(copy=True)
        if (values == 0).any():
            idle.append(f"[{_curve_text(key)}: {spans_text(days[values == 0])}]")
        if (gaps := np.isnan(values)).any():
            values = filled(curve.to_numpy()[None], curve.index, pd.Index(days), fill)[0]
            if len(left := days[np.isnan(values)]):
                advice = (
                    f"or choose {arguments(fill='previous')}, 'interpolate' or 'zero'."
                    if fill is None
                    else f"since fill={fill!r} has no value there to go on."
                )
                if left[0] > curve.index.max():
                    advice = "and for later days use extend_flows (--extend in `metapop arrival`)."
                raise DataError(
                    f"the index of {_curve_text(key)} is missing on {spans_text(left)}; it is "
                    f"known on {spans_text(curve.index)}. Change start and end, {advice}"
                )
            mended.append(f"[{_curve_text(key)}: {spans_text(days[gaps])}]")
        daily[key] = values
    if mended:
        warn(f"filled a missing index by the rule {fill!r}: {listing(mended, 3)}.")
    if idle:
        warn(f"an index of 0 may be a gap, but was taken as no travel: {listing(idle, 3)}.")
    return daily


def usable_curves(
    spare: list[tuple[int, int]], curves: Curves, days: np.ndarray, fill: str | None
) -> list[tuple[int, int]]:
    """Return the indexes that have every day, if need be by `fill`, and name the others."""
    usable, short = [], []
    for key in spare:
        values = filled(curves[key].to_numpy()[None], curves[key].index, pd.Index(days), fill)[0]
        if len(gaps := days[np.isnan(values)]):
            short.append(f"[{_curve_text(key)}: {spans_text(gaps)}]")
        else:
            usable.append(key)
    if short:
        warn(
            f"left out an index that has no lists and lacks some days: {listing(short, 3)}. To "
            f"use it, change start and end, or give {arguments(fill='previous')}."
        )
    return usable


def nearest_lists(listed: pd.DataFrame, series: pd.DataFrame, days: np.ndarray) -> np.ndarray:
    """Return the day whose list stands for each of (series, days). Ties go to the earlier."""
    by_series = listed.groupby(list(series))["day"].unique()
    nearest, borrowed = np.empty((len(series), len(days)), dtype=np.int32), []
    for row, (direction, area, level) in enumerate(series.itertuples(index=False)):
        known = np.sort(by_series[direction, area, level])
        nearest[row] = known[np.searchsorted((known[:-1] + known[1:]) / 2, days)]
        if len(gaps := days[nearest[row] != days]):
            borrowed.append(f"[{_curve_text((direction, area))}: {spans_text(gaps)}]")
    if borrowed:
        away = np.abs(nearest - days)
        warn(
            f"missing lists ({np.count_nonzero(away):,} of {away.size:,}) take the shares of the "
            f"nearest day, at most {away.max()} away, with their own index: {listing(borrowed, 3)}."
        )
    return nearest


def _curve_text(key: tuple[int, int]) -> str:
    return f"{place_text(key[1])}, move-{DIRECTIONS[key[0]]}"

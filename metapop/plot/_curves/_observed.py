"""Match observations to the lines of a picture."""

import numpy as np
import pandas as pd

from metapop._support import listing, warn
from metapop.engine import periods_of
from metapop.errors import DataError
from metapop.plot._common import Outcome, as_numbers


def observations(
    observed: object, outcome: Outcome, asked: list[int] | None
) -> tuple[list[int | None], dict[int | None, pd.Series]]:
    """Return the regions to draw, with None for all together, and the points that each has."""
    if asked == []:
        raise DataError("regions is empty. List the regions to draw, or leave it out.")
    regions = outcome.regions
    chosen: list[int | None] = [*asked] if asked else [0 if len(regions) == 1 else None]
    if observed is None:
        return chosen, {}
    if isinstance(observed, pd.Series):
        named = None if observed.name is None else regions.index.find(observed.name)
        if named is not None and asked is None:  # one region's column is not a total
            chosen = [named]
        elif named is not None and len(chosen) == 1 and chosen != [named]:
            warn(f"observed is named {observed.name!r}, but is drawn with another region's line.")
        if len(chosen) > 1:
            raise DataError(
                f"observed is one Series, but there are {len(chosen)} regions. "
                "Give a DataFrame with a column for each."
            )
        return chosen, {chosen[0]: observed}
    if not isinstance(observed, pd.DataFrame):
        raise DataError(
            f"observed is a {type(observed).__name__}. Give a Series by day, or a DataFrame of "
            "days by regions, such as read_cases returns."
        )
    if asked is None:
        columns = regions.match(observed.columns, "observed")
    else:
        found = ((regions.index.find(name), place) for place, name in enumerate(observed.columns))
        columns = {i: place for i, place in found if i is not None and i in asked}
        if lacking := [regions.index.label(i) for i in asked if i not in columns]:
            warn(f"observed has no column for {listing(lacking)}, so no points are drawn there.")
    return list(asked or columns), {i: observed.iloc[:, place] for i, place in columns.items()}


def on_days(
    points: dict[int | None, pd.Series], outcome: Outcome, quantity: str, period: object
) -> tuple[dict[int | None, pd.Series], bool]:
    """Place the series in time, and tell whether they have become means per day."""
    if not points:
        if period is not None:
            warn("period is not used, since it is about observed, and there is none.")
        return points, False
    first = next(iter(points.values()))
    days, lengths, doubts = periods_of(first, period, outcome.meaning(quantity))
    numbered = pd.api.types.is_numeric_dtype(days)
    if numbered == outcome.dated or not (numbered or isinstance(days, pd.DatetimeIndex)):
        kind = "dates" if outcome.dated else "day numbers"
        raise DataError(
            f"observed is indexed by {listing(first.index, 2)}, but the run counts in {kind}. "
            f"Index it by {kind}."
        )
    lengths = np.ones(len(days)) if lengths is None else lengths
    if not lengths.all() and any(pd.notna(s.iloc[lengths.argmin()]) for s in points.values()):
        doubts.append("the first row of observed is not drawn: no row says when its period began.")
    for doubt in doubts:
        warn(doubt)
    middles = days - ((lengths - 1) / 2 if numbered else pd.to_timedelta((lengths - 1) * 12, "h"))
    lengths = np.where(lengths > 0, lengths, np.nan)
    means = {i: as_numbers(series, "observed")[0] / lengths for i, series in points.items()}
    placed = {i: pd.Series(each, middles).dropna() for i, each in means.items()}
    return placed, bool((lengths > 1).any())

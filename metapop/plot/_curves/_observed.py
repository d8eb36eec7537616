"""Match observations to the lines of a picture."""

import pandas as pd

from metapop._support import as_dates, listing, warn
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
        if asked is None and observed.name is not None:  # one region's column is not a total
            named = regions.index.find(observed.name)
            chosen = chosen if named is None else [named]
        if len(chosen) > 1:
            raise DataError(
                f"observed is one Series, but there are {len(chosen)} regions. "
                "Give a DataFrame with a column for each."
            )
        return chosen, {chosen[0]: _points(observed, outcome)}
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
    points = {i: _points(observed.iloc[:, place], outcome) for i, place in columns.items()}
    return list(asked or columns), dict(points.items())


def _points(series: pd.Series, outcome: Outcome) -> pd.Series:
    numbered = pd.api.types.is_numeric_dtype(series.index)
    days = series.index if numbered else as_dates(series.index)
    if days is None or numbered == outcome.dated:
        kind = "dates" if outcome.dated else "day numbers"
        raise DataError(
            f"observed is indexed by {listing(series.index, 2)}, but the run counts in {kind}. "
            f"Index it by {kind}."
        )
    return pd.Series(as_numbers(series, "observed")[0], days).dropna()

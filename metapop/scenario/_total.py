"""Add up a file's series into one for the whole graph: only people, and each of them once."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize

from metapop._support import listing, warn
from metapop.engine import Meaning
from metapop.errors import DataError
from metapop.graph import RegionIndex
from metapop.tables import hints

_CHOOSE = "List the series to add with regions in [fit]."
_MEASURES = ("other count", "running total", "ratio", "population")
_MOST_SERIES_SEARCHED = 400


def total_of(cases: pd.DataFrame, path: Path, index: RegionIndex, meaning: Meaning) -> pd.Series:
    """Return the sum of the columns, with a warning of any that may not belong in it."""
    if cases.shape[1] > 1 and not meaning.counts_people:
        raise DataError(
            f"total would add up {listing(cases.columns)} in {path}, but {meaning.text!r} is not "
            "a number of people. Give one series for the whole graph, or leave total out."
        )
    places = {name: index.find(name) for name in cases.columns}
    found = [i for i in places.values() if i is not None]
    others = [name for name, i in places.items() if i is None]
    if twice := [name for name, i in places.items() if i is not None and found.count(i) > 1]:
        raise DataError(f"{path} has one region under several names: {listing(twice)}. {_CHOOSE}")
    kinds = {name: _measure(name) for name in cases.columns}
    if len(set(kinds.values())) > 1 and (odd := [name for name in others if kinds[name]]):
        warn(f"total adds up all of {path}, but {listing(odd)} may be no regions. {_CHOOSE}")
    elif sums := _sums_of_others(cases, others):
        warn(
            f"in {path}, {listing(sums)} may be the sum of other series, and then total counts "
            f"those people twice. {_CHOOSE}"
        )
    elif others and len(found) == len(index):
        warn(
            f"{path} has every region of the graph, and total adds {listing(others)} to them. "
            f"{_CHOOSE}"
        )
    elif not others and len(found) < len(index):
        lacking = listing(index.label(i) for i in sorted(set(range(len(index))) - set(found)))
        warn(
            f"the total of {path} is compared with the whole graph, but has no series for "
            f"{lacking}. If it does not count them, leave total out."
        )
    total = cases.sum(axis=1, skipna=False)
    total.attrs = cases.attrs
    return total


def _measure(name: str) -> str:
    """Tell what a header says was counted. Those of "cases_north" and "cases_south" agree."""
    return next((kind for kind in _MEASURES if hints(name, kind)), "")


def _sums_of_others(cases: pd.DataFrame, candidates: list[str]) -> list[str]:
    """Find series that equal all the rest together, nearly, or two or more of them exactly."""
    table = cases.dropna()
    found, everything = [], table.sum(axis=1)
    searched = table.shape[1] - 1 < min(len(table), _MOST_SERIES_SEARCHED)
    for name in candidates if table.shape[1] > 2 and len(table) > 2 else ():
        own = table[name]
        # A national series often holds a few cases of no known region.
        whole = (2 * own - everything).abs().sum() <= 0.01 * own.sum()
        if own.sum() > 20 and (whole or (searched and _is_sum_of_some(table, name))):
            found.append(name)
    return found


def _is_sum_of_some(table: pd.DataFrame, name: str) -> bool:
    own, rest = table[name], table.drop(columns=name)
    smaller = rest.loc[:, rest.le(own, axis=0).all() & rest.ne(own, axis=0).any()].to_numpy()
    if smaller.shape[1] < 2:
        return False
    chosen = optimize.lsq_linear(smaller, own.to_numpy(), (0, 1), "bvls").x > 0.5
    return chosen.sum() > 1 and np.allclose(smaller[:, chosen].sum(axis=1), own)

"""Parameter values, however they are given, as arrays.

A *table* broadcasts to (days, regions): it has one row if it does not change with time, and one
column if it is the same everywhere. NaN marks a value that has not been given.
"""

import contextlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import as_dates, as_days, day_text, is_number
from metapop.engine._inputs._calendar import Calendar
from metapop.errors import GraphError, ModelError, SimulationError
from metapop.graph import Network, RegionIndex
from metapop.model import Model, check_known

Tables = dict[str, np.ndarray]


@dataclass(frozen=True)
class TableReader:
    """Reads values for a run's regions, and for its days in `span`."""

    index: RegionIndex
    calendar: Calendar
    span: slice | None = None
    days_before: int = 0  # the day number of the run's first row, in a Series by day

    def read(self, value: Any, what: str) -> np.ndarray:
        if is_number(value):
            return np.array([[_finite(value, what)]])
        if isinstance(value, pd.DataFrame):
            return self._by_region(list(value.items()), what)
        if isinstance(value, pd.Series) and self._is_by_day(value.index, what):
            return self._by_day(value, what)[:, None]
        if isinstance(value, Mapping | pd.Series):
            return self._by_region(list(value.items()), what)
        raise ModelError(
            f"{what} is {value!r:.60}. Give a number, a mapping or Series by region, a dated "
            "Series, or a DataFrame of dates by regions."
        )

    def _is_by_day(self, labels: pd.Index, what: str) -> bool:
        if labels.name == "day" or isinstance(labels, pd.DatetimeIndex):
            return True
        if all(self.index.find(label) is not None for label in labels):
            # 1, 2, 3 can stand for the keys 01, 02, 03, but are days if they cover the run.
            padded = any(self.index.exact(label) is None for label in labels)
            if padded and labels.name != "region" and self._days().isin(labels).all():
                return True
            self._check_not_days(labels, what)
            return False
        if pd.api.types.is_integer_dtype(labels):
            # Where regions are numbered too, a stray number is likelier a wrong region.
            return not any(map(is_number, self.index.keys))
        return as_dates(labels) is not None

    def _check_not_days(self, regions: pd.Index, what: str) -> None:
        """Refuse numbers that list just some regions, and every day of the run."""
        unclear = regions.name is None and len(regions) < len(self.index)
        if unclear and pd.api.types.is_integer_dtype(regions) and self._days().isin(regions).all():
            raise ModelError(
                f"the index of {what} could be day numbers or regions. "
                "Say which, with .rename_axis('day') or .rename_axis('region')."
            )

    def _days(self) -> pd.Index:
        return pd.RangeIndex(1, len(self.calendar.rows)) + self.days_before

    def _by_region(self, items: list[tuple[Any, Any]], what: str) -> np.ndarray:
        daily = any(isinstance(value, pd.Series) for _, value in items)
        table = np.full((len(self.calendar.steps) if daily else 1, len(self.index)), np.nan)
        for i, value in by_position(self.index, items, what).items():
            where = f"{what} for region {self.index.label(i)}"
            is_daily = isinstance(value, pd.Series)
            table[:, i] = self._by_day(value, where) if is_daily else _finite(value, where)
        return table

    def _by_day(self, series: pd.Series, what: str) -> np.ndarray:
        steps, span = self.calendar.steps, self.span or slice(None)
        labels = as_days(series.index)
        wanted = steps if isinstance(labels, pd.DatetimeIndex) else self._days()
        if labels is None or labels.has_duplicates:
            raise ModelError(f"{what} needs an index of distinct dates or day numbers.")
        if isinstance(labels, pd.DatetimeIndex) and not self.calendar.dated:
            raise SimulationError(f"{what} is dated, but the run is not. Give it a start= date.")
        # An absent day has position -1, which picks the appended NaN.
        found = np.append(series_numbers(series), np.nan)[labels.get_indexer(wanted[span])]
        if not np.isfinite(found).all():
            day = day_text(wanted[span][~np.isfinite(found)][0])
            raise ModelError(f"{what} has no finite value for {day}. Give one for every day.")
        values = np.full(len(steps), np.nan)
        values[span] = found
        return values


def series_numbers(values: pd.Series) -> np.ndarray:
    """Return floats, with NaN for what is not a number. Pandas would count a date's ticks."""
    if values.dtype.kind in "mMc":
        return np.full(len(values), np.nan)
    if values.dtype.kind == "O":  # pandas does not take a Fraction for a number
        values = values.astype(object).map(lambda v: float(v) if is_number(v) else v)
    return pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=np.nan)


def listed_positions(index: RegionIndex, regions: tuple[Any, ...], what: str) -> list[int]:
    """Find some regions, or one whose key is a tuple."""
    with contextlib.suppress(TypeError):  # unhashable
        regions = (regions,) if regions in set(index.keys) else regions
    return [_position(index, region, what) for region in regions]


def by_position(index: RegionIndex, items: Iterable[tuple[Any, Any]], what: str) -> dict[int, Any]:
    """Key each (region, value) pair by the region's position. No region may come twice."""
    found: dict[int, tuple[Any, Any]] = {}
    for region, value in items:
        i = _position(index, region, what)
        if i in found:
            raise GraphError(
                f"{what} names one region twice, as {found[i][0]!r} and {region!r}. Keep one."
            )
        found[i] = region, value
    return {i: value for i, (_, value) in found.items()}


def graph_tables(model: Model, network: Network, reader: TableReader) -> Tables:
    """Return the model's defaults with the nodes' own values on top."""
    # They come along when a run is continued, so their day numbers stay in step with the flows.
    reader = replace(reader, days_before=reader.calendar.elapsed)
    unset = {name: np.array([[np.nan]]) for name in model.params}
    tables = with_values(unset, model.params, model, reader, "the model")
    by_name: dict[str, dict[Any, Any]] = {}
    for i, node in enumerate(network.nodes):
        if node.get("params") is None:
            continue
        where = f"the params of region {network.index.label(i)}"
        for name, value in mapping_items(node["params"], where):
            check_known(name, "parameter", model.params, where)
            by_name.setdefault(name, {})[network.index.keys[i]] = value
    return with_values(tables, by_name, model, reader, "the graph")


def with_values(
    tables: Tables, given: Any, model: Model, reader: TableReader, source: str
) -> Tables:
    """Return the tables with the given values on top. Regions not named keep what they had."""
    tables = dict(tables)
    for name, value in mapping_items(given, source):
        check_known(name, "parameter", model.params, source)
        if value is not None:
            table = reader.read(value, f"parameter {name!r} in {source}")
            tables[name] = overlaid(tables[name], table)
    return tables


def overlaid(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    gaps = np.isnan(above)
    return np.where(gaps, below, above) if gaps.any() else above


def check_given(tables: Tables, index: RegionIndex, calendar: Calendar) -> None:
    """Refuse a parameter that still lacks a value somewhere."""
    for name, table in tables.items():
        if math.isnan(table.min()):
            step, i = np.argwhere(np.isnan(table))[0]
            where = f" for region {index.label(i)}" if table.shape[1] > 1 else ""
            when = f" on {day_text(calendar.steps[step])}" if len(table) > 1 else ""
            raise ModelError(
                f"parameter {name!r} has no value{where}{when}. "
                f"Give it in params=, as in params={{{name!r}: ...}}."
            )


def on_step(tables: Tables, step: int, regions: int) -> Tables:
    """Return each parameter as an array over regions, on one step."""
    return {
        name: np.broadcast_to(table[min(step, len(table) - 1)], regions)
        for name, table in tables.items()
    }


def mapping_items(given: Any, what: str) -> list[tuple[Any, Any]]:
    """Return the pairs of a mapping or Series, and none for None."""
    if given is None:
        return []
    if not isinstance(given, Mapping | pd.Series):
        raise ModelError(f"{what} must be a mapping, such as a dict, but is {given!r:.60}.")
    return list(given.items())


def _position(index: RegionIndex, region: Any, what: str) -> int:
    try:
        i = index.position(region)
    except GraphError as error:
        raise GraphError(f"{what}: {error}") from None
    if isinstance(region, bool | np.bool_) and is_number(index.keys[i]):
        raise GraphError(f"{what}: {region} is not a region. List the regions' keys, not a mask.")
    return i


def _finite(value: Any, what: str) -> float:
    if not is_number(value) or not math.isfinite(value):
        raise ModelError(f"{what} is {value!r:.60}. Give a finite number.")
    return float(value)

"""Observed values, checked and placed on a run's days and regions."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from metapop._support import day_text, listing
from metapop.engine import Inputs, Meaning, Record, by_position, periods_of, series_numbers
from metapop.errors import DataError, GraphError

TOTAL = -1  # in place of a region: all of them together


@dataclass(frozen=True, eq=False)
class Observations:
    """An entry for each observed value, series after series, and each series in order of time."""

    inputs: Inputs
    meaning: Meaning
    rows: np.ndarray
    regions: np.ndarray
    values: np.ndarray
    days: np.ndarray  # how many rows each totals, up to its own
    cumulative: bool
    has_periods: bool  # whether those were stated, by period or by the index

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def follows(self) -> np.ndarray:
        """Mark the entries that have an earlier one in their series."""
        return np.append(False, self.regions[1:] == self.regions[:-1])[: len(self)]

    @cached_property
    def series(self) -> list[np.ndarray]:
        return np.split(np.arange(len(self)), np.flatnonzero(~self.follows)[1:])

    @cached_property
    def is_total(self) -> bool:
        return bool((self.regions == TOTAL).any())

    def predicted(self, record: Record) -> np.ndarray:
        """Return a run's value for each entry."""
        meaning, (rows, regions, starts) = self.meaning, self._cells
        table = meaning.total(record)[:, None] if self.is_total else record.values(meaning.text)
        with np.errstate(all="ignore"):
            return np.add.reduceat(table[rows, regions], starts)

    @cached_property
    def _cells(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """List the row and region of every day that an entry totals, and where each begins."""
        starts = self.days.cumsum() - self.days
        back = np.arange(self.days.sum()) - starts.repeat(self.days)
        return self.rows.repeat(self.days) - back, self.regions.repeat(self.days), starts

    def fresh(self, values: np.ndarray) -> np.ndarray:
        """Return what each entry adds to a cumulative series. Other series stay as they are."""
        if not self.cumulative:
            return values
        return np.where(self.follows, np.diff(values, prepend=0.0), values)

    def carried(self, weights: np.ndarray) -> np.ndarray:
        """Turn rows of weights on the entries into the same sums of `fresh` values."""
        if not self.cumulative:
            return weights
        return np.hstack([weights[:, each[::-1]].cumsum(axis=1)[:, ::-1] for each in self.series])

    def without(self, unwanted: np.ndarray) -> Self:
        kept = ~unwanted
        arrays = ("rows", "regions", "values", "days")
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})

    def describe(self, marked: np.ndarray) -> str:
        """Name the marked entries for a message."""
        index, days = self.inputs.network.index, self.inputs.calendar.rows
        return listing(
            f"{'the total' if i == TOTAL else index.label(i)} on {day_text(days[row])}"
            for row, i in zip(self.rows[marked], self.regions[marked], strict=True)
        )


def read_observations(
    observed: Any, inputs: Inputs, meaning: Meaning, cumulative: bool, period: Any, notes: list[str]
) -> Observations:
    """Check a Series or DataFrame, and add a note for whatever is left out but gaps."""
    if not isinstance(observed, pd.Series | pd.DataFrame):
        raise DataError(
            f"observed is a {type(observed).__name__}. Give a Series by day, or a DataFrame of "
            "days by regions, such as read_cases returns."
        )
    if observed.empty:
        raise DataError("observed is empty. Check the days and regions that were selected.")
    periods = periods_of(observed, period, meaning)
    notes += periods.doubts
    rows, regions = _rows(periods.last, inputs), np.array(_regions(observed, inputs))
    order = np.argsort(rows)
    table, rows = pd.DataFrame(observed).set_axis(periods.last).iloc[order], rows[order]
    days = np.ones(len(rows), dtype=int) if periods.days is None else periods.days[order]
    values = _numbers(table)
    seen = ~np.isnan(values)
    if not seen.any():
        raise DataError("every value in observed is missing. Check the table that it came from.")
    if not seen.any(axis=0).all():
        notes.append(f"observed has no values for {listing(table.columns[~seen.any(axis=0)])}.")
    if days[0] == 0 and seen[0].any():
        notes.append(
            f"the observations of {day_text(table.index[0])} are left out: no row before them says "
            "when their period began. Add a row of NaN for the day before it did."
        )
    seen[days == 0] = False
    earliest = 0 if periods.days is None else days
    outside = seen & ((rows < earliest) | (rows >= len(inputs.calendar.rows)))[:, None]
    if outside.any():
        which = listing(map(day_text, table.index[outside.any(axis=1)]), 5)
        where = f"outside the run, which covers {inputs.calendar}: those of {which}"
        if periods.days is not None:
            where = f"at least partly {where} (the run's first row is no day of it)"
        if (outside == seen).all():
            raise DataError(f"all observations lie {where}. Check the dates of both.")
        notes.append(
            f"{outside.sum():,} of the observations are left out because they lie {where}. "
            "Extend the run, or remove them."
        )
    column, day = np.nonzero((seen & ~outside).T)
    entries = rows[day], regions[column], values[day, column], days[day]
    return Observations(inputs, meaning, *entries, cumulative, periods.days is not None)


def _rows(labels: pd.Index, inputs: Inputs) -> np.ndarray:
    calendar, dated = inputs.calendar, isinstance(labels, pd.DatetimeIndex) and not labels.hasnans
    numbered = pd.api.types.is_any_real_numeric_dtype(labels)
    # A table just read from a file counts its lines from 0, and those are not days.
    if not dated and (not numbered or (calendar.dated and labels.name != "day")):
        wanted = "dates, or by day numbers named 'day'" if calendar.dated else "day numbers"
        raise DataError(
            f"observed is indexed by {listing(labels, 3)}, but the run covers {calendar}. "
            f"Index it by {wanted}."
        )
    if labels.has_duplicates:
        twice = day_text(labels[labels.duplicated()][0])
        raise DataError(f"observed has two rows for {twice}. Give one a day, a column a region.")
    return np.array([calendar.offset(day, "a day in observed") for day in labels])


def _regions(observed: Any, inputs: Inputs) -> list[int]:
    index, lone = inputs.network.index, isinstance(observed, pd.Series)
    names = [observed.name] if lone else list(observed.columns)
    if len(index) == 1 and len(names) == 1:
        return [0]
    if lone and observed.name is None:
        return [TOTAL]
    if lone and index.find(observed.name) is None:
        raise DataError(
            f"observed is one Series, named {observed.name!r}, and the graph has {len(index):,} "
            f"regions: {listing(index.names, 5)}. Name it after its region, or use "
            "observed.rename(None) if it is the total of them all."
        )
    if len(unknown := [name for name in names if index.find(name) is None]) > 1:
        raise GraphError(
            f"observed has columns for {listing(map(repr, unknown))}, which are not in the graph. "
            f"Its regions are {listing(index.names, 5)}. Rename those columns, or drop them."
        )
    return list(by_position(index, ((name, None) for name in names), "observed"))


def _numbers(table: pd.DataFrame) -> np.ndarray:
    values = np.column_stack([series_numbers(column) for _, column in table.items()])
    bad = ~np.isfinite(values) & table.notna().to_numpy()
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise DataError(
            f"observed has '{table.iat[row, column]!s}' for {table.columns[column]!r} on "
            f"{day_text(table.index[row])}. Give a finite number, or NaN for a gap."
        )
    return values

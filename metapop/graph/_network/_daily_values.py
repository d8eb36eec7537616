"""People per day, given as numbers, dated Series or arrays, as one table by day."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import as_days, check_memory, day_literal, day_text, is_number, listing
from metapop.errors import GraphError

# Values converted at a time: enough for speed, few enough to add little to peak memory.
_CHUNK = 2048
_NUMBERS_AT_A_TIME = 500_000


class DailyValues:
    """One value per edge or region. `describe(i)` names the i-th in messages."""

    def __init__(
        self, values: Sequence[Any], dates: pd.Index | None, describe: Callable[[int], str]
    ) -> None:
        self.given = values
        self.describe = describe
        self._constants = np.zeros(len(values))
        # Values that share their days are converted together; -1 marks a constant.
        self.calendar_of = np.full(len(values), -1, dtype=np.int32)
        self.calendars: list[pd.Index] = []
        seen: dict[object, int] = {}
        for i, value in enumerate(values):
            if type(value) is float or (type(value) is not np.ndarray and is_number(value)):
                self._constants[i] = value
                continue
            mark = self._calendar_mark(i, value)
            if mark not in seen:
                seen[mark] = self._register(self._calendar(i, value, dates))
            self.calendar_of[i] = seen[mark]

    def lengths(self) -> np.ndarray:
        """Return how many numbers each value has: one a day, or one if it is constant."""
        return np.array([*map(len, self.calendars), 1])[self.calendar_of]

    def table(self, days: pd.Index | None) -> np.ndarray:
        """Return (days, values), or one row if no value changes with time."""
        rows = len(days) if self.calendars and days is not None else 1
        what = f"a table of {len(self.given):,} flows on {rows:,} days"
        check_memory(8 * rows * len(self.given), what, "Use fewer days or regions.", GraphError)
        table = np.empty((rows, len(self.given)))
        for span, block in self.blocks(days, np.arange(len(self.given))):
            table[:, span] = block
        return table

    def blocks(
        self, days: pd.Index | None, order: np.ndarray
    ) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield the checked columns `order` of the table, a few at a time, each with its span."""
        if not self.calendars or days is None:
            yield slice(0, len(order)), self._checked(self._constants[order][None, :], order, None)
            return
        columns = self.check_days(days)
        for first in range(0, len(order), _CHUNK):
            chosen = order[first : first + _CHUNK]
            block = np.repeat(self._constants[chosen][:, None], len(days), axis=1)
            calendar_of = self.calendar_of[chosen]
            for number in np.unique(calendar_of[calendar_of >= 0]):
                members = calendar_of == number
                block[members] = self._stack(chosen[members])[:, columns[number]]
            yield slice(first, first + len(chosen)), self._checked(block.T, chosen, days)

    def check_days(self, days: pd.Index) -> list[np.ndarray]:
        """Return where each calendar has the days, or refuse those that one lacks."""
        return [self._columns(number, days) for number in range(len(self.calendars))]

    def check_every_day(self) -> None:
        """Check each value on all its own days, where `table` checks only the days asked for."""
        self.means()

    def means(self) -> np.ndarray:
        """Return each value's mean over its own days."""
        means = self._checked(self._constants[None, :], np.arange(len(self.given)), None)[0].copy()
        for _, members, values in self.by_calendar():
            means[members] = values.mean(axis=1)
        return means

    def by_calendar(self) -> Iterator[tuple[pd.Index, np.ndarray, np.ndarray]]:
        """Yield a calendar, the positions of some of its values, and those as (values, days)."""
        for number, days in enumerate(self.calendars):
            own = np.flatnonzero(self.calendar_of == number)
            step = max(1, _NUMBERS_AT_A_TIME // len(days))
            for members in np.split(own, range(step, len(own), step)):
                yield days, members, self._checked(self._stack(members).T, members, days).T

    def _calendar_mark(self, i: int, value: Any) -> object:
        if isinstance(value, pd.Series):
            return "series", id(value.index)
        if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1):
            return len(value)
        raise self._not_numbers(i)

    def _calendar(self, i: int, value: Any, dates: pd.Index | None) -> pd.Index:
        if not len(value):
            raise GraphError(f"{self.describe(i)} is empty. Give people per day.")
        if isinstance(value, pd.Series):
            return checked_days(value.index, f"the index of {self.describe(i)}")
        if dates is None:
            return pd.RangeIndex(1, len(value) + 1)
        if len(value) != len(dates):
            raise GraphError(
                f"{self.describe(i)} has {len(value)} values, but G.graph['dates'] has "
                f"{len(dates)} days. Give one value for each."
            )
        return dates

    def _register(self, calendar: pd.Index) -> int:
        if not (self.calendars and self.calendars[-1].equals(calendar)):
            self.calendars.append(calendar)
        return len(self.calendars) - 1

    def _columns(self, number: int, days: pd.Index) -> np.ndarray:
        calendar = self.calendars[number]
        columns = calendar.get_indexer(days)
        if (columns < 0).any():
            first, lacking = int(np.argmax(self.calendar_of == number)), days[columns < 0]
            raise GraphError(
                f"{self.describe(first)} has no value for {day_text(lacking[0])}; "
                f"its values run from {day_text(calendar.min())} to {day_text(calendar.max())}. "
                + _advice(calendar, lacking)
            )
        return columns

    def _stack(self, members: np.ndarray) -> np.ndarray:
        rows = [self.given[i] for i in members.tolist()]
        # NumPy would also make floats of text and of dates.
        with contextlib.suppress(TypeError, ValueError):
            stack = np.array(rows)
            if stack.ndim == 2 and stack.dtype.kind in "iuf":
                return stack
        for i, row in zip(members, rows, strict=True):
            if not all(is_number(value) or value is None for value in row):
                raise self._not_numbers(i)
        return np.array(rows, dtype=float)

    def _checked(self, block: np.ndarray, chosen: np.ndarray, days: pd.Index | None) -> np.ndarray:
        if block.size and not (block.min() >= 0 and block.max() < np.inf):
            row, column = np.argwhere(~((block >= 0) & np.isfinite(block)))[0]
            when = "" if days is None else f" on {day_text(days[row])}"
            raise GraphError(
                f"{self.describe(chosen[column])} is {block[row, column]:g}{when}. "
                "Give people per day as a finite number, zero or more."
            )
        return block

    def _not_numbers(self, i: int) -> GraphError:
        return GraphError(
            f"{self.describe(i)} is {self.given[i]!r:.80}. Give people per day as a number, "
            "a dated Series or a 1-D array of numbers."
        )


def extension_advice(end: object = "end") -> str:
    """Say how to go on past the last day of the flows, until `end` if that is known."""
    day = day_literal(end)
    return (
        f"To repeat the flows' last week, use G = extend_flows(G, {day}); in `metapop arrival`, "
        '--extend weekly; or at the top of a scenario, extend = "weekly".'
    )


def _advice(calendar: pd.Index, lacking: pd.Index) -> str:
    if isinstance(calendar, pd.DatetimeIndex) != isinstance(lacking, pd.DatetimeIndex):
        return "Give a day of that kind."
    if lacking[0] > calendar.max():
        return f"Stop by then, or extend them. {extension_advice(lacking[-1])}"
    if lacking[0] < calendar.min():
        return "Add the earlier days, or start later: a run's travel begins the day after start."
    return "Add the missing days: region_graph(fill=) does so for the flows that it is given."


def checked_days(labels: Any, what: str) -> pd.Index:
    """Return labels as distinct dates or day numbers."""
    try:
        labels = pd.Index(labels)
    except TypeError:
        raise GraphError(f"{what} is {labels!r}. Give a list of dates.") from None
    days = as_days(labels)
    if days is None:
        raise GraphError(
            f"{what} does not hold dates or day numbers throughout: it has {listing(labels, 3)}. "
            "Fill any gaps, and convert text with pandas.to_datetime."
        )
    if days.has_duplicates:
        repeated = day_text(days[days.duplicated()][0])
        raise GraphError(f"{what} has {repeated} twice. Keep one value for each day.")
    return days

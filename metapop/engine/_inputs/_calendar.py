"""Which days a run covers, or an analysis asks for."""

import datetime
import functools
from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

from metapop._support import Day, DayLike, as_day, day_text, is_whole
from metapop.errors import GraphError, SimulationError
from metapop.graph import Network, extension_advice

MAX_DAYS = 100_000
ONE_DAY = pd.Timedelta(days=1).as_unit("s")  # finer units would narrow the range of dates


@dataclass(frozen=True, eq=False)
class Calendar:
    """The rows of a result. Step k leads from row k to row k + 1, and bears that row's date."""

    rows: pd.Index
    elapsed: int = 0  # days already run, when a result's graph is continued

    @property
    def dated(self) -> bool:
        return isinstance(self.rows, pd.DatetimeIndex)

    @functools.cached_property
    def steps(self) -> pd.Index:
        return self.rows[1:]

    @functools.lru_cache(maxsize=8)  # noqa: B019 (a fit asks once a trial, and calendars are small)
    def lasting(self, days: int) -> Self:
        """Return the calendar with the same start and another length."""
        if days < len(self.rows):
            return self if days == len(self.steps) else replace(self, rows=self.rows[: days + 1])
        return replace(self, rows=rows_from(self.rows[0] if self.dated else None, days))

    def offset(self, day: object, what: str) -> int:
        """Count the days from the start to a date or day number, which may be outside the run."""
        day = as_day(day, what, SimulationError)
        if isinstance(day, int):
            return day
        if not self.dated:
            raise SimulationError(
                f"{what} is the date {day_text(day)}, but the run has no dates. "
                "Give the run a start= date, or use day numbers."
            )
        return (day.date() - self.rows[0].date()).days

    def row(self, day: object, what: str) -> int:
        """Return the row of a date or day number within the run."""
        row = self.offset(day, what)
        if not 0 <= row < len(self.rows):
            raise SimulationError(f"{what} is {day}, but the run covers {self}. Choose such a day.")
        return row

    def steps_between(self, start: DayLike | None, end: DayLike | None, what: str) -> slice:
        """Return the steps of the days from `start` to `end` inclusive, which may be none."""
        first = 0 if start is None else self.offset(start, f"the start of {what}")
        last = len(self.steps) if end is None else self.offset(end, f"the end of {what}")
        if start is not None and end is not None and last < first:
            raise backwards(start, end, what)
        steps = range(len(self.steps))[max(first - 1, 0) : max(last, 0)]
        return slice(steps.start, max(steps.start, steps.stop))

    def flow_days(self, network: Network) -> pd.Index:
        """Label each step as the graph's flows do."""
        if isinstance(network.days, pd.DatetimeIndex):
            return self.steps
        return pd.RangeIndex(self.elapsed + 1, self.elapsed + len(self.rows))

    def __str__(self) -> str:
        return f"{day_text(self.rows[0])} to {day_text(self.rows[-1])}"


def backwards(start: object, end: object, what: str) -> SimulationError:
    return SimulationError(
        f"{what} ends on {day_text(end)}, before it starts on {day_text(start)}. "
        "Swap or correct the two."
    )


def make_calendar(network: Network, start: object, end: object, days: object) -> Calendar:
    """Fill in what the caller left out from the graph."""
    first = None if start is None else as_day(start, "start", SimulationError)
    last = None if end is None else as_day(end, "end", SimulationError)
    if isinstance(first, int) and first != 0:
        raise SimulationError(f"start is {first}. Give a date, or leave it out to begin at day 0.")
    if days is not None and not is_whole(days):
        raise SimulationError(f"days is {days!r}. Give a whole number.")
    count = None if days is None else _checked_length(int(days))
    state_date, elapsed = state_time(network)
    if not isinstance(first, pd.Timestamp):
        first = _default_start(network, state_date, last, count)
    if first is not None and state_date is not None and first != state_date:
        # The end of one day is the morning of the next, so that date continues the run too.
        elapsed = elapsed + 1 if elapsed and first.toordinal() == state_date.toordinal() + 1 else 0
    return Calendar(rows_from(first, _length(network, first, last, count, elapsed)), elapsed)


def days_run(network: Network) -> int:
    """Count the days that led to the state of a result's graph. Any other graph has none."""
    return state_time(network)[1]


def rows_from(first: pd.Timestamp | None, days: int) -> pd.Index:
    """Label the rows of a run by date, or by day number if it has no first date."""
    return pd.RangeIndex(days + 1, name="day") if first is None else dates_from(first, days)


def dates_from(day: pd.Timestamp, days: int) -> pd.DatetimeIndex:
    """List the dates between a day and another so many days later, or earlier."""
    try:
        # Python's own dates end with the years 1 and 9999, past which pandas cannot print them.
        other = pd.Timestamp(day.to_pydatetime() + datetime.timedelta(days))
        return pd.date_range(min(day, other), periods=abs(days) + 1, name="date")
    except (ValueError, OverflowError) as error:
        raise SimulationError(
            f"pandas cannot date {abs(days):,} days from {day_text(day)}. Use day numbers."
        ) from error


def state_time(network: Network) -> tuple[pd.Timestamp | None, int]:
    """Return the date of the nodes' states, if they have one, and the days that led to them."""
    date, elapsed = network.attributes.get("date"), network.attributes.get("elapsed", 0)
    date = None if date is None else as_day(date, "G.graph['date']", SimulationError)
    if isinstance(date, int) or not is_whole(elapsed):
        raise SimulationError(
            "G.graph['date'] must be a date and G.graph['elapsed'] a whole number: they say "
            "when the nodes' states were taken."
        )
    return date, int(elapsed)


def _default_start(
    network: Network, state_date: pd.Timestamp | None, last: Day | None, count: int | None
) -> pd.Timestamp | None:
    if state_date is not None:
        return state_date
    if isinstance(last, pd.Timestamp) and count is not None:
        return dates_from(last, -count)[0]
    if isinstance(network.days, pd.DatetimeIndex):
        return pd.Timestamp(as_day(network.days[0] - ONE_DAY, "start", SimulationError))
    return None


def _length(
    network: Network, first: pd.Timestamp | None, last: Day | None, count: int | None, elapsed: int
) -> int:
    if last is None and count is not None:
        return count
    if last is None and network.days is None:
        raise SimulationError("the flows do not say how long to run. Give days=, or end=.")
    if last is None:
        final = network.days[-1]  # type: ignore[index]
        last = final if isinstance(final, pd.Timestamp) else int(final) - elapsed
        if (last <= 0) if isinstance(last, int) else (first is not None and last <= first):
            raise SimulationError(
                f"the flows stop on {day_text(final)}, which leaves no day after the start. "
                f"Start earlier, or give a later end and extend them. {extension_advice()}"
            )
    if isinstance(last, int):
        length = last
    elif first is None:
        raise SimulationError("end is a date, but nothing dates the start. Give start= too.")
    else:
        length = (last.date() - first.date()).days
    span = f"{day_text(0 if first is None else first)} to {day_text(last)}"
    if length < 1:
        raise SimulationError(f"the run would go from {span}. Give an end after the start.")
    if count is not None and count != length:
        raise SimulationError(f"{span} is {length} days, but days is {count}. Leave one out.")
    return _checked_length(length)


def _checked_length(days: int) -> int:
    if not 1 <= days <= MAX_DAYS:
        raise SimulationError(f"the run would last {days:,} days. Give from 1 to {MAX_DAYS:,}.")
    return days


def days_between(first: Day, last: Day, start: Any, end: Any) -> pd.Index:
    """Return every day of a graph's flows from `start` to `end`, by default `first` to `last`."""
    start, end = _like(first, start, "start"), _like(last, end, "end")
    if end < start:
        raise GraphError(
            f"there are no days from {day_text(start)} to {day_text(end)}. Check that start "
            "comes before end, and that the flows cover them: extend_flows adds later days."
        )
    if isinstance(start, int):
        return pd.RangeIndex(start, end + 1, name="day")
    return dates_from(start, (end - start).days)


def _like(default: Day, given: object, what: str) -> Any:
    default = as_day(default, what, GraphError)
    day = default if given is None else as_day(given, what, GraphError)
    if isinstance(day, int) != isinstance(default, int):
        raise GraphError(
            f"{what} is {given!r}. Give a day of the same kind as {day_text(default)}."
        )
    return day

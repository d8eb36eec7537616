"""The days of a graph's flows that a call asks for."""

import pandas as pd

from metapop._support import Day, as_day, day_text
from metapop.engine import dates_from
from metapop.errors import GraphError


def days_between(first: Day, last: Day, start: object, end: object) -> pd.Index:
    """Return every day from `start` to `end`, which default to `first` and `last`."""
    start, end = _like(first, start, "start"), _like(last, end, "end")
    if end < start:
        raise GraphError(
            f"there are no days from {day_text(start)} to {day_text(end)}. Check that start "
            "comes before end, and that the flows cover them."
        )
    if isinstance(start, int):
        return pd.RangeIndex(start, end + 1, name="day")
    return dates_from(start, (end - start).days)


def _like(default: Day, given: object, what: str) -> Day:
    default = as_day(default, what, GraphError)
    day = default if given is None else as_day(given, what, GraphError)
    if isinstance(day, int) != isinstance(default, int):
        raise GraphError(
            f"{what} is {given!r}. Give a day of the same kind as {day_text(default)}."
        )
    return day

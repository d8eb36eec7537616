"""Days as callers write them: a calendar date, or a number of days since the start."""

import datetime
import numbers
import re
from decimal import Decimal
from typing import Any, TypeAlias, TypeGuard

import numpy as np
import pandas as pd

from metapop.errors import MetapopError

Day: TypeAlias = pd.Timestamp | int
DayLike = str | int | datetime.date | np.datetime64

# Only year-first text: 01/02/2020 is two different days in two countries.
_YEAR_FIRST = re.compile(r"\s*(\d{4}[-/.]\d{1,2}[-/.]\d{1,2}([ T].*)?|\d{8})\s*")


def as_day(value: Any, what: str, error: type[MetapopError]) -> Day:
    """Return a date at midnight or a whole number, or raise `error` about `what`."""
    if is_whole(value):
        return int(value)
    if _looks_like_date(value):
        try:
            stamp = pd.Timestamp(value)
            return pd.Timestamp(stamp.year, stamp.month, stamp.day)
        except (ValueError, TypeError, OverflowError):
            pass
    raise error(
        f"{what} is {value!r:.60}. Give a date such as '2020-01-23', or a whole day number."
    )


def as_dates(labels: pd.Index) -> pd.DatetimeIndex | None:
    """Return the labels as dates at midnight, or None if they are not all dates."""
    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    if not isinstance(labels, pd.DatetimeIndex):
        if not len(labels) or not all(_looks_like_date(label) for label in labels):
            return None
        try:
            labels = _index_of([_local(label) for label in labels])
        except (ValueError, TypeError, OverflowError):
            return None
    return None if labels.hasnans else labels.tz_localize(None).normalize()


def as_days(labels: pd.Index) -> pd.Index | None:
    """Return the labels as day numbers or as dates, or None if they are neither."""
    if labels.dtype.kind in "iu" and not labels.hasnans:
        return labels
    if len(labels) and all(is_whole(label) and abs(label) < 2**53 for label in labels):
        return pd.Index(list(map(int, labels)), name=labels.name)
    return as_dates(labels)


def day_text(day: object) -> str:
    """Write a day for a message: "2020-01-23" or "day 5"."""
    return day.isoformat()[:10] if isinstance(day, datetime.date) else f"day {day}"


def day_literal(day: object) -> str:
    """Write a day as a caller would type it in Python: "'2020-01-23'" or "5"."""
    return repr(day_text(day)) if isinstance(day, datetime.date) else str(day)


def is_number(value: object) -> TypeGuard[float]:
    """Tell whether the value is a real number that `float` can take.

    True, False and NumPy's durations count as integers in Python, but are not meant as numbers.
    A Decimal does not count as real, but is what a database returns. It does not mix with floats,
    so convert a number before reckoning with it.
    """
    if isinstance(value, Decimal):
        return value.is_finite()
    if not isinstance(value, numbers.Real) or isinstance(value, bool | np.timedelta64):
        return False
    try:
        float(value)
    except OverflowError:
        return False
    return True


def is_whole(value: object) -> TypeGuard[float]:
    return is_number(value) and float(value).is_integer()


def _local(label: Any) -> pd.Timestamp:
    """Keep the time on the clock: offsets differ from label to label when summer time begins."""
    return pd.Timestamp(label).tz_localize(None)


def _index_of(stamps: list[pd.Timestamp]) -> pd.DatetimeIndex:
    try:
        return pd.DatetimeIndex(stamps)
    except pd.errors.OutOfBoundsDatetime:  # pandas 2 counts nanoseconds unless told otherwise
        return pd.DatetimeIndex(stamps, dtype="datetime64[s]")


def _looks_like_date(value: object) -> bool:
    if isinstance(value, str):
        return _YEAR_FIRST.fullmatch(value) is not None
    return isinstance(value, datetime.date | np.datetime64) and not pd.isna(value)

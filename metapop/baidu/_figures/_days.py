"""Dates that callers give, as day numbers within the life of Baidu's service."""

import numpy as np

from metapop._support import as_day, is_whole
from metapop.baidu._figures._records import date_text, day_numbers
from metapop.errors import DataError
from metapop.tables import cell_text

# The service began in 2014. A date far outside its life is a slip of the hand.
FIRST_DAY, LAST_DAY = day_numbers(["2010-01-01", "2099-12-31"])
_MOST_DAYS = 20 * 366


def checked_day(value: object, what: str) -> int:
    """Return the day number of a date argument."""
    eight_digits = is_whole(value) and 10**7 <= value < 10**8
    date = as_day(cell_text(value) if eight_digits else value, what, DataError)
    if isinstance(date, int) or not FIRST_DAY <= (day := int(day_numbers(date.date()))) <= LAST_DAY:
        raise DataError(f"{what} is {value!r}. Give a date of Baidu's data, such as '2020-01-23'.")
    return day


def days_between(first: int, last: int) -> np.ndarray:
    """Return the day numbers from `first` to `last` inclusive."""
    span = f"start is {date_text(first)} and end is {date_text(last)}"
    if last < first:
        raise DataError(f"{span}. The end must not come before the start.")
    if last - first >= _MOST_DAYS:
        raise DataError(f"{span}. Ask for at most {_MOST_DAYS:,} days.")
    return np.arange(first, last + 1)

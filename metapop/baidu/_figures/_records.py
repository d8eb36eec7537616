"""Baidu's figures as compact rows of integers, whatever file they came from."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from metapop.china import LEVELS, divisions, is_at, label, province_of
from metapop.errors import DataError

DIRECTIONS = ("out", "in")
OUT, IN = range(2)
PROVINCE, CITY = map(LEVELS.index, ("province", "city"))

# A place is its position in `adcodes()`, or one of these.
COUNTRY, NOWHERE = -1, -2

# A value is an index, a percent of one, or the product of the two in units of the index.
INDEX, SHARE, PRODUCT = range(3)

# `day` counts from 1970-01-01. `level` is that of the list, whose entries are the `other` places.
_COLUMNS = {
    "kind": np.int8,
    "day": np.int32,
    "direction": np.int8,
    "area": np.int16,
    "level": np.int8,
    "other": np.int16,
    "value": np.float64,
    "row": np.int32,
}


class NoFigures(DataError):
    """A file is whole, but holds none of the figures. Among other files it is passed over."""


@dataclass(frozen=True)
class Part:
    """What one file or sheet held: its `records`, and in words what it was taken to be."""

    source: str
    records: pd.DataFrame
    layout: str
    unit: str | None = None  # of a table's figures, and None for the service's replies


def records(**columns: Any) -> pd.DataFrame:
    """Return rows of figures. A single number stands for a whole column."""
    columns = {"level": 0, "other": NOWHERE, "row": 0, **columns}
    shape = np.shape(columns["value"])
    arrays = {
        name: np.broadcast_to(columns[name], shape).astype(dtype).ravel()
        for name, dtype in _COLUMNS.items()
    }
    return pd.DataFrame(arrays, copy=False)


def list_keys(rows: pd.DataFrame) -> np.ndarray:
    """Return a number that rows share if they are of one list, and that sorts by kind and day."""
    key = rows["kind"].to_numpy(np.int64) << 24
    key += rows["day"].to_numpy() + (1 << 23)
    for name, bits, offset in (("direction", 1, 0), ("area", 10, 2), ("level", 1, 0)):
        key <<= bits
        key += rows[name].to_numpy() + offset
    return key


@functools.cache
def adcodes() -> np.ndarray:
    """Return the adcode of each place."""
    return np.array(list(divisions()), dtype=object)


def place_of(code: str) -> int:
    """Return the place that has this adcode."""
    return int(np.searchsorted(adcodes(), code))


@functools.cache
def at_level(level: int) -> np.ndarray:
    """Tell for each place whether it is at this level. A municipality is at both."""
    return np.array([is_at(code, LEVELS[level]) for code in adcodes()])


@functools.cache
def parents() -> np.ndarray:
    """Return each place's province, which for a province is itself."""
    return np.searchsorted(adcodes(), [province_of(code) for code in adcodes()])


def place_text(place: int) -> str:
    """Name a place for a message."""
    return "the whole country" if place == COUNTRY else label(adcodes()[place])


def day_numbers(dates: Any) -> np.ndarray:
    """Return dates as days since 1970-01-01."""
    return np.asarray(dates, dtype="datetime64[D]").astype(np.int32)


def dates_of(days: Any) -> pd.DatetimeIndex:
    """Return days since 1970-01-01 as dates."""
    return pd.DatetimeIndex(np.asarray(days).astype("datetime64[D]").astype("datetime64[ns]"))


def date_text(day: int) -> str:
    """Write a day number as an ISO date."""
    return str(np.datetime64(int(day), "D"))


def spans_text(days: Any, most: int = 4) -> str:
    """Write day numbers as runs of dates: "2020-01-01 to 2020-01-05, 2020-01-09"."""
    days = np.unique(days)
    runs = np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)
    texts = [" to ".join(map(date_text, sorted({run[0], run[-1]}))) for run in runs[:most]]
    return ", ".join(texts) + (
        f" and {sum(map(len, runs[most:]))} more days" if runs[most:] else ""
    )


def list_text(day: int, direction: int, area: int) -> str:
    """Name an area's figures of one day for a message."""
    return f"{place_text(area)}, move-{DIRECTIONS[direction]}, {date_text(day)}"

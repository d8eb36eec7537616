"""Keys and attributes as JSON, with a tag on each type that JSON lacks."""

import datetime
import math
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from metapop._support import is_whole

_TAG = "$type"


def encode(value: Any) -> Any:
    """Return plain JSON data, or raise TypeError for a type that cannot be saved."""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.generic):
        value = value.item()
    elif value is pd.NA:
        value = math.nan
    elif isinstance(value, pd.Period) and value.freqstr == "D":
        value = value.start_time
    elif isinstance(value, Decimal | Fraction):
        value = int(value) if is_whole(value) else float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return _tagged("float", repr(value))
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list):
        return [encode(item) for item in value]
    if isinstance(value, Mapping):
        if all(isinstance(key, str) and key != _TAG for key in value):
            return {key: encode(item) for key, item in value.items()}
        return _tagged("mapping", [[encode(key), encode(item)] for key, item in value.items()])
    if isinstance(value, datetime.date):
        kind = "timestamp" if isinstance(value, datetime.datetime) else "date"
        return _tagged(kind, value.isoformat().removesuffix("T00:00:00"))
    return _encode_collection(value)


def decode(data: Any) -> Any:
    """Undo `encode`. Damaged data can raise any error."""
    if isinstance(data, list):
        return [decode(item) for item in data]
    if not isinstance(data, dict):
        return data
    if _TAG in data:
        return _DECODERS[data[_TAG]](decode(data["value"]))
    return {key: decode(item) for key, item in data.items()}


def _tagged(kind: str, value: Any) -> dict[str, Any]:
    return {_TAG: kind, "value": value}


def _encode_collection(value: Any) -> Any:
    for kind in (tuple, set, frozenset):
        if isinstance(value, kind):
            return _tagged(kind.__name__, encode(list(value)))
    if isinstance(value, pd.DatetimeIndex):
        return _tagged("dates", [day.isoformat().removesuffix("T00:00:00") for day in value])
    if isinstance(value, pd.Index):
        return _tagged("index", encode(value.tolist()))
    if isinstance(value, pd.Series):
        parts = [value.index, value.tolist()]
        if value.index.name is not None and not isinstance(value.index, pd.DatetimeIndex):
            parts.append(value.index.name)  # "day" tells day numbers from numbered regions
        return _tagged("series", encode(parts))
    if isinstance(value, np.ndarray) and value.dtype.kind != "M":
        return _tagged("array", encode(value.tolist()))
    raise TypeError(type(value).__name__)


def _dates(days: list[str]) -> pd.DatetimeIndex:
    offsets = [re.search(r"T.*([-+].*)", day) for day in days]
    if len({offset and offset[1] for offset in offsets}) > 1:  # as when summer time begins
        return pd.DatetimeIndex([pd.Timestamp(day).tz_localize(None) for day in days], name="date")
    return pd.DatetimeIndex(days, name="date")


def _series(index: pd.Index, values: list[Any], name: Any = None) -> pd.Series:
    return pd.Series(values, index=index if name is None else index.rename(name))


_DECODERS: dict[str, Callable[[Any], Any]] = {
    "float": float,
    "mapping": dict,
    "timestamp": pd.Timestamp,
    "date": datetime.date.fromisoformat,
    "tuple": tuple,
    "set": set,
    "frozenset": frozenset,
    "dates": _dates,
    "index": pd.Index,
    "series": lambda parts: _series(*parts),
    "array": np.array,
}
